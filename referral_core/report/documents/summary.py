"""The one-page summary, in plain words. Everything here is plain text."""

from dataclasses import dataclass

import numpy as np

from referral_core.checks.finding import Verdict
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.design import Term
from referral_core.community.mix import is_indicator
from referral_core.community.projection import GROUPS
from referral_core.inference.fitted_model import Fit, is_trusted
from referral_core.intervals import Estimate
from referral_core.report.charts.effects import contrasts, time_ratios
from referral_core.report.charts.style import SERIES
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.projection import (
    YEARS_AHEAD,
    Projected,
    projected,
    projection_caveat,
    projection_in_words,
)
from referral_core.report.words.numbers import count, percent, rounded, span, years
from referral_core.report.words.sentences import clinic_sentence, direction, finding, first_row, size_sentence
from referral_core.report.words.tables import WrittenTable, written

_FACTORS_NAMED = 3
_MEANING = {
    "down": "The clinic's figure is too high because people who progress slowly are less often referred "
    "in time to be counted.",
    "up": "So the clinic's figure understates how quickly people progress.",
    "negligible": "The two figures are close, so the way people are referred matters little at this horizon.",
    "unclear": "That range includes the clinic's own figure, so the data cannot say whether the two differ.",
}


@dataclass(frozen=True, eq=False)
class Section:
    heading: str
    text: str
    table: WrittenTable | None = None
    footnote: str = ""


def title(briefing: Briefing) -> str:
    if briefing.results.main_fit is None:
        return "No corrected figure could be estimated from this data"
    if briefing.standing == "doubtful":
        failed = len(briefing.with_verdict("failed"))
        why = "it failed a check" if failed == 1 else f"it failed {failed} checks"
        return f"Treat the corrected figure with caution: {why if failed else 'there is a serious warning'}"
    return finding(briefing.results, briefing.horizon)


def subject(briefing: Briefing) -> str:
    wording = briefing.analysis.wording
    return f"From {wording.onset} to {wording.event}, at {wording.place}"


def natural_frequency(share: float) -> str:
    """Such as "about 12 in 100", with a larger crowd where 100 would round to nobody or everybody."""
    for crowd in (100, 1_000, 10_000):
        if min(share, 1 - share) * crowd >= 0.95 or share in (0, 1):
            return f"about {share * crowd:,.0f} in {crowd:,}"
    return "fewer than 1 in 10,000" if share < 0.5 else "more than 9,999 in 10,000"


def opening(briefing: Briefing) -> str:
    """What the clinic's data seems to say, and what the correction makes of it."""
    results, horizon, fit = briefing.results, briefing.horizon, briefing.quotable_fit
    clinic = clinic_sentence(results, briefing.analysis.wording, horizon)
    if fit is None:
        return (
            f"{clinic} People seen at a clinic are rarely typical, so that figure may mislead, and this data "
            "cannot give a corrected one that should be relied on. This summary therefore quotes no rate, "
            "size or forecast for the community."
        )
    rate = first_row(fit.progression(horizon))
    when = f" by {years(horizon)}, which is an extrapolation," if horizon > results.last_time else ""
    meaning = _MEANING[direction(results, horizon)]
    if horizon > results.last_time:
        meaning = "The two figures are for different times, so compare them on the chart of progression."
    if briefing.standing == "doubtful":
        meaning += " All this, and all that follows, holds only if the model is right: see the warning above."
    return (
        f"{clinic} Allowing for who gets referred, the figure for the whole community{when} is "
        f"{percent(rate.estimate)}, or "
        f"{natural_frequency(rate.estimate)} (95% interval {span(rate, percent)}). {meaning}"
    )


def sections(briefing: Briefing) -> list[Section]:
    fit, checks = briefing.quotable_fit, Section("What the checks found", _checks(briefing))
    if fit is None:
        return [checks]
    wording, events = briefing.analysis.wording, projected(fit)
    return [
        Section("How many people", size_sentence(fit, wording)),
        Section("Main risk factors", _risk_factors(fit, wording.event)),
        Section(
            "What to plan for",
            _outlook(events, wording.event),
            written(projection_in_words(events), text_as_numbers=True),
            f"Brackets hold 95% intervals. {projection_caveat(wording)}",
        ),
        checks,
    ]


def _other_estimator(briefing: Briefing) -> str:
    other = next(
        (one for one in briefing.results.fits.values() if one is not briefing.results.main_fit), None
    )
    if other is None or not is_trusted(other):
        return ""
    rate, size = first_row(other.progression(briefing.horizon)), other.community_size()
    return (
        f"A second method, the {SERIES[other.method].name.lower()}, gives "
        f"{percent(rate.estimate)} ({span(rate, percent)}) and a community of about "
        f"{count(size.estimate)} ({span(size, count)}). "
    )


def _risk_factors(fit: Fit, event: str) -> str:
    if not fit.cohort.terms:
        return "No risk factors were included in this analysis."
    ratios = time_ratios(fit.coefficients, contrasts(fit.cohort))
    clear = ratios[(ratios.lower > 1) | (ratios.upper < 1)]
    if clear.empty:
        return f"None of the risk factors studied has a clear effect on the time to {event}."
    who = {one.label: _comparison(fit.cohort, one.term, step) for one, step in contrasts(fit.cohort).items()}
    strongest = clear.sort_values("estimate", key=lambda ratio: -np.log(ratio).abs())[:_FACTORS_NAMED]
    sentences = [
        f"{who[name]}, the time to {event} is {_change(Estimate(*row))}."
        for name, row in strongest.iterrows()
    ]
    if more := len(clear) - len(strongest):
        sentences.append(f"Smaller clear effects, in the tables: {more}.")
    if unclear := list(ratios.index.difference(clear.index, sort=False)):
        named = ", ".join(f"“{name}”" for name in unclear) if len(unclear) <= _FACTORS_NAMED else "the others"
        sentences.append(f"There is no clear effect of {named}.")
    return " ".join([*sentences, "These are associations, and need not be causes."])


def _comparison(cohort: Cohort, term: Term, step: float) -> str:
    """Who is being compared with whom."""
    if term.level is not None:
        return f"Where “{term.covariate}” is “{term.level}” rather than “{term.reference}”"
    if is_indicator(cohort.covariates[term.covariate]):
        return f"For people with “{term.covariate}”"
    return f"For every {step:,.10g} added to “{term.covariate}”"


def _change(ratio: Estimate) -> str:
    if ratio.estimate < 1:
        cut = Estimate(1 - ratio.estimate, 1 - ratio.upper, 1 - ratio.lower)
        return f"{percent(cut.estimate)} shorter ({span(cut, percent)})"
    return f"{rounded(ratio.estimate)} times as long ({span(ratio, rounded)})"


def _outlook(events: Projected, event: str) -> str:
    ahead = YEARS_AHEAD[1]
    everyone, _, unseen = (events[ahead][group].estimate for group in GROUPS)
    when = f"In the {years(ahead)} after the study closed"
    if everyone < 1.5:
        return f"{when}, hardly anyone else is expected to progress to {event}."
    return (
        f"{when}, about {count(everyone)} more people are expected to progress to {event}. The clinic had "
        f"not yet seen {percent(unseen / everyone)} of them."
    )


def _checks(briefing: Briefing) -> str:
    if not briefing.findings:
        return "No checks could be run, because there is no fit to check."
    outcomes: dict[Verdict, str] = {
        "passed": "passed",
        "failed": "failed",
        "caution": "called for caution",
        "information": "only gave information",
        "not applicable": "did not apply",
    }
    tally = [
        f"{n} {words}" for verdict, words in outcomes.items() if (n := len(briefing.with_verdict(verdict)))
    ]
    listed = " and ".join(filter(None, [", ".join(tally[:-1]), tally[-1]]))
    return (
        f"Of the checks, {listed}. {_other_estimator(briefing)}No check can test the method's main "
        "assumptions: that everyone is referred by the time of the event, and that nobody dies of "
        "something else first. The intervals allow for chance only."
    )

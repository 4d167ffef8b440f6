"""Results in plain words, for the pages and the briefing alike. Everything returned is plain text."""

from collections.abc import Callable
from typing import Literal

import pandas as pd

from referral_core.analysis.by_size import events_by
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.bootstrap import Bootstrap
from referral_core.inference.comparisons import Fits
from referral_core.inference.fitted_model import Fit, cautions_of, has_bounds, is_trusted
from referral_core.inference.known_community import KnownCommunity
from referral_core.intervals import Estimate
from referral_core.model.families import FAMILIES
from referral_core.report.words.numbers import count, percent, span, years

Direction = Literal["down", "up", "negligible", "unclear", "untrusted"]

# A correction is negligible when it moves the smaller of the rate and its complement by less than this share.
_NEGLIGIBLE = 0.1
_DELAYED_ENTRY_FINDINGS = {
    "negligible": "Allowing for delayed entry changes little here",
    "unclear": "The delayed-entry figure is too uncertain to tell from the clinic's own",
    "untrusted": "The delayed-entry curve cannot be relied on for this data",
}
SEARCH_NOTE = (
    "Intervals take the cut points as given. They ignore the search that chose them, so they may be a little "
    "too narrow."
)


def first_row(table: pd.DataFrame) -> Estimate:
    return Estimate(*(float(table[column].iloc[0]) for column in ("estimate", "lower", "upper")))


def direction(results: Results, horizon: float) -> Direction:
    """Which way the correction moves the clinic's own figure, and whether the data can tell."""
    if results.headline is None or not results.headline.trusted:
        return "untrusted"
    # Compared where the clinic still has a figure of its own.
    time = min(horizon, results.last_time)
    naive = first_row(results.kaplan_meier.progression(time)).estimate
    corrected = first_row(results.headline.curve.progression(time))
    if abs(corrected.estimate - naive) < max(_NEGLIGIBLE * min(naive, 1 - naive), 0.005):
        return "negligible"
    if corrected.lower <= naive <= corrected.upper:
        return "unclear"
    return "down" if corrected.estimate < naive else "up"


def finding(results: Results, horizon: float) -> str:
    way = direction(results, horizon)
    if results.model.event_first_is_lost and way in _DELAYED_ENTRY_FINDINGS:
        return _DELAYED_ENTRY_FINDINGS[way]
    return {
        "down": "The clinic's data makes progression look faster than it is",
        "up": "The clinic's data makes progression look slower than it is",
        "negligible": "Correcting for referral changes little here",
        "unclear": "The corrected figure is too uncertain to tell from the clinic's own",
        "untrusted": "The correction cannot be relied on for this data",
    }[way]


def clinic_sentence(results: Results, wording: Wording, horizon: float) -> str:
    time = min(horizon, results.last_time)
    naive = percent(first_row(results.kaplan_meier.progression(time)).estimate)
    end = ", where its follow-up ends" if time < horizon else ""
    return (
        f"At {wording.place}, {naive} seem to progress to {wording.event} within {years(time)} of "
        f"{wording.onset}{end}."
    )


def with_interval(value: Estimate, show: Callable[[float], str] = percent) -> str:
    return f"{show(value.estimate)} (95% interval {span(value, show)})"


def stated_size(known: KnownCommunity) -> str:
    """As the user gave it, unrounded."""
    size = known.community_size()
    return f"{size.lower:,.0f}" + ("" if size.lower == size.upper else f" to {size.upper:,.0f}")


def headline(results: Results, wording: Wording, horizon: float) -> str:
    return f"{clinic_sentence(results, wording, horizon)} {answer_sentence(results, horizon)}"


def answer_sentence(results: Results, horizon: float) -> str:
    """The figure to quote and whom it describes, to follow `clinic_sentence`."""
    answer, fit = results.headline, results.main_fit
    if answer is None:
        return "No corrected figure could be estimated."
    if not answer.trusted:
        if is_trusted(fit):
            return "The stated size conflicts with the model, so no corrected figure should be relied on."
        return "This data cannot give a corrected figure that should be relied on."
    if isinstance(answer.curve, KaplanMeier):
        return _delayed_entry_answer(answer.curve, min(horizon, results.last_time))
    assert fit is not None
    rate = with_interval(first_row(answer.curve.progression(horizon)))
    when = f" by {years(horizon)}, an extrapolation," if horizon > results.last_time else ""
    if results.known is not None:
        alone = percent(first_row(fit.progression(horizon)).estimate)
        return (
            f"In the whole community of {stated_size(results.known)} people, the figure{when} is {rate}. "
            f"Without that size, the correction gives {alone}."
        )
    return (
        f"Allowing for who gets referred, the figure{when} is {rate}, among the "
        f"{count(fit.community_size().estimate)} or so people whom the clinic's data can account for. "
        "It is lower if others never progress."
    )


def _delayed_entry_answer(curve: KaplanMeier, time: float) -> str:
    if time <= curve.start:
        return f"The delayed-entry curve starts only at {years(curve.start)}, so it has no figure by then."
    among = f", among people still event-free at {years(curve.start)}" if curve.start else ""
    return (
        "Counting each person only from their referral (delayed entry), the figure is "
        f"{with_interval(first_row(curve.progression(time)))}{among}."
    )


def whom_it_describes(results: Results, wording: Wording) -> str:
    """More on the headline's people. Empty if there is no headline."""
    if results.headline is None:
        return ""
    if results.model.event_first_is_lost:
        return (
            f"The figure describes people like those who come to {wording.place}, counted from "
            f"{wording.onset}. It assumes that when someone is referred says nothing about their outlook."
        )
    if (known := results.known) is None:
        return (
            f"The corrected figure describes the people seen at {wording.place}, and those like them who had "
            "not been referred yet. People who never progress and are never referred leave no trace at a "
            "clinic. If there are any, the real community is larger, and its rate is lower."
        )
    whom = (
        f"The figure describes all {stated_size(known)} people whose {wording.onset} came before the study "
        "closed"
    )
    if known.reaching < 1:
        whom += f", given that {100 * known.reaching:g}% of their events reach {wording.place}"
    share = known.unaccounted()
    if share.estimate == 0:
        return f"{whom}. The clinic's data accounts for all of them."
    return (
        f"{whom}. The clinic's data cannot account for {with_interval(share)} of them, who are taken "
        "never to progress."
    )


def events_sentence(results: Results, wording: Wording, horizon: float) -> str:
    """The number of events, which a clinic pins down better than the rate. Empty if not to be trusted."""
    if results.headline is None or not results.headline.trusted:
        return ""
    if (events := events_by(results, horizon)) is None:
        return ""
    expected = (
        f"About {count(events.estimate)} people (95% interval {span(events, count)}) are expected to "
        f"progress to {wording.event} within {years(horizon)} of {wording.onset}."
    )
    if results.known is not None:
        return expected
    return f"{expected} That number is firmer than the rate: people who never progress do not change it."


def why_no_correction(wording: Wording) -> str:
    return (
        f"People who progress to {wording.event} before coming to {wording.place} are not in this file. The "
        "referral correction assumes that the event brings them in, so here it would move the figure the "
        "wrong way. Delayed entry, which counts each person only from their referral, is used instead."
    )


def life_table_sentence(results: Results, wording: Wording, horizon: float) -> str:
    """What the known onsets say, and whether the model agrees. Empty without them."""
    if (table := results.life_table) is None:
        return ""
    time = min(horizon, table.last_time)
    rate, end = first_row(table.progression(time)), ", where the table ends" if time < horizon else ""
    said = (
        f"From the known onsets, with no model of referral, {with_interval(rate)} progress to "
        f"{wording.event} within {years(time)} of {wording.onset}{end}."
    )
    if results.headline is None or not results.headline.trusted:
        return said
    model = first_row(results.headline.curve.progression(time))
    name = "the corrected figure" if results.known is None else "the figure with the known size"
    if model.lower <= rate.upper and rate.lower <= model.upper:
        return f"{said} That agrees with {name}, {percent(model.estimate)}: their intervals overlap."
    why = "Check the onsets, and the model's checks."
    if results.known is None and rate.estimate < model.estimate:
        why = "The community may hold people who never progress, whom the model cannot see."
    return f"{said} That disagrees with {name}, {percent(model.estimate)}. {why}"


def size_sentence(results: Results, wording: Wording) -> str:
    seen = f"The {len(results.cohort):,} people seen at {wording.place}"
    fit, known = results.main_fit, results.known
    if results.model.event_first_is_lost:
        return f"{seen} cannot give the community's size, since those who had the event first left no record."
    if fit is None or not is_trusted(fit):
        return f"{seen} cannot give a reliable size for the community that they came from."
    size = with_interval(fit.community_size(), count)
    if known is None:
        return f"{seen} stand for a community of about {size}, not counting any who never progress."
    return f"{seen} come from a community of {stated_size(known)}. Their data accounts for about {size}."


def whom_the_model_describes(results: Results, subject: str = "These figures") -> str:
    """For any figure that does not use a stated size. Empty if none is stated."""
    if results.known is None:
        return ""
    return (
        f"{subject} describe only the people whom the clinic's data can account for, and not the whole "
        f"community of {stated_size(results.known)}."
    )


def ancillary_meanings(family: str) -> str:
    return "; ".join(f"{a.name}: {a.meaning}" for a in FAMILIES[family].ancillaries)


def bootstrap_note(fit: Fit, resampled: Bootstrap) -> str:
    opened = "" if has_bounds(fit) else ", except for the limits that the data cannot set"
    return (
        f"Limits and quartiles are percentiles of the resamples{opened}. "
        f"Failed: {resampled.failed} of {resampled.resamples}."
    )


def failed_resamples(resampled: Bootstrap) -> str:
    return " ".join(f"{reason} ({number})" for reason, number in resampled.failures.items())


def named_warnings(fitted: Fits) -> list[str]:
    """What to say about each of several fits, those with no fit first."""
    failures = [f"{name} has no fit. {reason}" for name, reason in fitted.failures.items()]
    return failures + [f"{name}: {one.text}" for name, fit in fitted.fits.items() for one in cautions_of(fit)]

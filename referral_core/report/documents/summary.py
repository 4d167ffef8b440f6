"""The one-page summary, in plain words. Everything here is plain text.

Its `short` form is for when the whole would not fit on a page. That drops explanations, and no caveat.
"""

from referral_core.analysis.settings import Wording
from referral_core.community.projection import GROUPS, TREATED
from referral_core.errors import FitError
from referral_core.inference.contained import contained
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.hiding.warnings import death_rate, life_table_warnings
from referral_core.report.documents.projection import (
    HOW_TO_READ,
    YEARS_AHEAD,
    Projected,
    projected,
    projection_caveat,
    projection_in_words,
)
from referral_core.report.documents.regions import region_section
from referral_core.report.documents.risk_factors import risk_factors
from referral_core.report.documents.section import Section
from referral_core.report.documents.summary_checks import checks_paragraph
from referral_core.report.words import allowances, community, sentences
from referral_core.report.words.community import size_sentence
from referral_core.report.words.events import reach
from referral_core.report.words.numbers import count, percent, years
from referral_core.report.words.planning import by_when, calendar_close, rate_in_words
from referral_core.report.words.sentences import direction, finding
from referral_core.report.words.tables import written

_DELAYED_ENTRY_MEANING = (
    "The clinic's own figure counts the years before each person arrived, although nobody who had the event "
    "in those years could be on file."
)
_THE_PAPER = (
    "The paper is Tom, Farewell and Bird (2014), on cohorts that people join as their illness worsens."
)
_HARDLY_ANYONE = 1.5
_MEANING = {
    "down": "The clinic's figure is too high because people who progress slowly are less often referred "
    "in time to be counted.",
    "up": "So the clinic's figure understates how quickly people progress.",
    "negligible": "The two figures are close, so the way people are referred matters little at this horizon.",
    "unclear": "That range includes the clinic's own figure, so the data cannot say whether the two differ.",
}


def title(briefing: Briefing) -> str:
    if briefing.results.headline is None:
        return "No corrected figure could be estimated from this data"
    if briefing.standing == "doubtful":
        failed = len(briefing.with_verdict("failed"))
        who = "it" if briefing.results.known is None else "its model"
        why = f"{who} failed a check" if failed == 1 else f"{who} failed {failed} checks"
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


def opening(briefing: Briefing, short: bool = False) -> str:
    """What the clinic's data seems to say, and what the correction makes of it."""
    said = sentences.headline(briefing.results, briefing.analysis.wording, briefing.horizon)
    if short and briefing.quotable is not None:
        return said
    return f"{said} {meaning(briefing)}".strip()


def meaning(briefing: Briefing) -> str:
    if briefing.is_delayed_entry:
        return "" if briefing.quotable is None else _DELAYED_ENTRY_MEANING
    if briefing.quotable is None:
        return (
            "People seen at a clinic are rarely typical, so its own figure may mislead too. This summary "
            "quotes no rate, size or forecast from the model."
        )
    said = _MEANING[direction(briefing.results, briefing.horizon)]
    if briefing.horizon > briefing.results.last_time:
        said = "The two figures are for different times, so compare them on the chart of progression."
    if briefing.standing == "doubtful" and briefing.results.known is None:
        said += " All this, and all that follows, holds only if the model is right: see the warning above."
    return said


def sections(briefing: Briefing, short: bool = False) -> list[Section]:
    if briefing.is_delayed_entry:
        return [section for section in _delayed_entry_sections(briefing) if section.text]
    results, fit = briefing.results, briefing.quotable_fit
    checks = Section("What the checks found", checks_paragraph(briefing, short))
    if fit is None:
        return [*community_sections(briefing), checks]
    # The opening says whom it describes too, but not that only a share of the events is on file.
    whom = [] if short and results.outside.reaching == 1 else [Section("Whom this describes", briefing.scope)]
    return [
        *whom,
        *community_sections(briefing, short),
        Section(
            "Main risk factors",
            risk_factors(briefing),
            footnote=community.whom_the_model_describes(results) if fit.cohort.terms else "",
        ),
        planning_section(briefing),
        *filter(None, [region_section(briefing)]),
        checks,
    ]


def _delayed_entry_sections(briefing: Briefing) -> list[Section]:
    return [
        Section("Why this method", briefing.scope, footnote=_THE_PAPER),
        Section(
            "Whom this describes", community.whom_it_describes(briefing.results, briefing.analysis.wording)
        ),
        Section("How many people", no_forecast(briefing)),
        Section("Main risk factors", risk_factors(briefing)),
        *filter(None, [region_section(briefing)]),
        Section("What the checks found", checks_paragraph(briefing, short=False)),
    ]


def no_forecast(briefing: Briefing) -> str:
    """For delayed entry."""
    nor_rates = "" if briefing.analysis.report.population is None else " or rate per 100,000"
    return f"{size(briefing)} So there is no forecast{nor_rates} either."


def community_sections(briefing: Briefing, short: bool = False) -> list[Section]:
    """The community's size and events, and the life table, which stands whatever becomes of the model."""
    results, wording, horizon, found = briefing.results, briefing.analysis.wording, briefing.horizon, []
    if briefing.quotable_fit is not None:
        events = "" if short else community.events_sentence(results, wording, horizon)
        referral = "" if short else allowances.referral_sentences(results)
        counts = f"{size(briefing)} {events}".strip()
        found.append(Section("How many people", counts, footnote=referral))
        if deaths := allowances.deaths_sentence(results, wording, horizon):
            found.append(Section("Counting deaths", f"{deaths} {death_rate(results, briefing.small)}"))
    if results.life_table is not None:
        found.append(life_table_section(briefing))
    return found


def life_table_section(briefing: Briefing) -> Section:
    said = sentences.life_table_sentence(briefing.results, briefing.analysis.wording, briefing.horizon)
    caveats = life_table_warnings(briefing.results, briefing.small)
    return Section("A second estimate: the life table", said, footnote=caveats)


def size(briefing: Briefing) -> str:
    results, left_out = briefing.results, briefing.small.left_out(briefing.results.cohort)
    counted = left_out.in_all is not None and left_out.scaled_for is not None
    said = size_sentence(results, briefing.analysis.wording, counted)
    if (population := briefing.population) is None or briefing.quotable_fit is None:
        return said
    people = (results.known or briefing.quotable_fit).community_size()
    return (
        f"{said} The community is {rate_in_words(people, population)} per 100,000 of a population of "
        f"{population:,.0f}, counting any who have since died."
    )


def planning_section(briefing: Briefing) -> Section:
    """Needs a `quotable_fit`."""
    results, wording, fit = briefing.results, briefing.analysis.wording, briefing.quotable_fit
    assert fit is not None
    try:
        with contained():
            events, close = projected(results.known or fit), calendar_close(results.cohort)
    except FitError as error:
        return Section("What to plan for", f"There is no forecast. {error}")
    return Section(
        "What to plan for",
        _outlook(events, wording, close),
        written(projection_in_words(events, close, briefing.population), text_as_numbers=True),
        f"{HOW_TO_READ} {projection_caveat(results, wording)}",
    )


def _outlook(events: Projected, wording: Wording, close: float | None) -> str:
    ahead = YEARS_AHEAD[1]
    everyone = events[ahead][GROUPS[0]].estimate
    when = f"In the {years(ahead)} after the study closed" + (f" ({by_when(close, ahead)})" if close else "")
    who = "untreated people" if TREATED in events[ahead] else "people"
    if everyone < _HARDLY_ANYONE:
        return f"{when}, hardly anyone else is expected to {reach(wording)}."
    return (
        f"{when}, about {count(everyone)} more {who} are expected to {reach(wording)}. {not_yet_seen(events)}"
    )


def not_yet_seen(events: Projected) -> str:
    everyone, _, unseen = (events[YEARS_AHEAD[1]][group].estimate for group in GROUPS)
    return (
        ""
        if everyone < _HARDLY_ANYONE
        else f"The clinic had not yet seen {percent(unseen / everyone)} of them."
    )

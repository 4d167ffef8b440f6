"""New events after the close, as a planner reads them: by calendar year, and per 100,000."""

import math

import numpy as np

from referral_core.analysis.answer import Answer
from referral_core.cohort.cohort import Cohort
from referral_core.community.projection import GROUPS, TREATED
from referral_core.intervals import Estimate
from referral_core.report.tables.columns import estimates
from referral_core.typeset.cells import Count, Number, Share
from referral_core.typeset.small_counts import is_small, released
from referral_core.typeset.time_units import DAYS, WEEKS, TimeUnit
from referral_core.unavailable import Unavailable

TITLE = "New events expected after the study closed"
Expected = dict[float, dict[str, Estimate]]
"""By years ahead, then by group."""
_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
# Years of 365.25 days drift by a day or two from the calendar's.
_DRIFT = 3 / 365.25
_HARDLY_ANYONE = 1.5


def expected(answer: Answer) -> Expected | Unavailable:
    """The headline's own forecast."""
    if isinstance(forecasts := answer.forecasts, Unavailable):
        return forecasts
    assert answer.headline
    tables = {ahead: forecasts[answer.headline.key].loc[ahead] for ahead in answer.times_ahead}
    return {ahead: dict(zip(table.index, estimates(table), strict=True)) for ahead, table in tables.items()}


def group_name(answer: Answer, group: str) -> str:
    is_split = answer.cohort.treatment is not None
    return "Everyone untreated" if group == GROUPS[0] and is_split else group.capitalize()


def title(answer: Answer, found: Expected) -> str:
    ahead, close = answer.times_ahead[1], calendar_close(answer.cohort)
    everyone, when = found[ahead][GROUPS[0]].estimate, by_when(close, ahead, answer.unit)
    when = when if close else f"{when} of the close"
    if everyone < _HARDLY_ANYONE:
        return f"Hardly anyone else is expected to {answer.wording.reach} {when}"
    who = "untreated people" if TREATED in found[ahead] else "people"
    return f"About {Count(everyone)} more {who} are expected to {answer.wording.reach} {when}"


def not_yet_seen(found: Expected) -> str:
    _, middle, _ = found.values()
    everyone, _, unseen = (middle[group].estimate for group in GROUPS)
    if everyone < _HARDLY_ANYONE:
        return ""
    return f"The clinic had not yet seen {Share(unseen / everyone)} of them."


def notes(answer: Answer) -> list[str]:
    wording = answer.wording
    whom = f"Each figure counts from the close, among people whose {wording.onset} came before it and who"
    if answer.with_deaths:
        said = [
            f"{whom} were then alive and event-free. They allow for later deaths, and assume no treatment."
        ]
    else:
        others = "" if wording.is_any_death else " and no deaths from other causes"
        said = [f"{whom} had not yet {wording.reached}. They assume no treatment{others}."]
        if wording.is_any_death and answer.unaccounted:
            said.append("They count no deaths among those whom the model cannot account for.")
    if answer.cohort.treatment is not None:
        said.append(
            "The already treated are counted apart, with the events that they would have had untreated."
        )
    if people := population(answer):
        said.append(f"Rates are for the whole period, out of a population of {people:,.0f}.")
    return said


def population(answer: Answer) -> float | None:
    """What rates per 100,000 are out of. None if there is no count to divide by it, or it is too small."""
    stated = answer.analysis.report.population
    return stated if answer.risk and answer.size and not population_refused(answer) else None


def population_refused(answer: Answer) -> str:
    size, who = float(len(answer.cohort)), f"the {Count(len(answer.cohort))} people analysed"
    if answer.risk and answer.size:
        size = answer.size.estimate
        who = f"the community of about {Count(size)} people with the disease"
    if (stated := answer.analysis.report.population) is None or stated >= size:
        return ""
    return (
        f"The population of {stated:,.0f} is smaller than {who}. Give everyone who lives in the area, with "
        "the disease or not."
    )


def per_100_000(count: Estimate, people: float) -> Number | Unavailable:
    """From the count as it is shown, which the rate would otherwise give away."""
    if is_small(count.estimate):
        return Unavailable("A dash is a rate that would tell a small count.")
    counts = (0 if is_small(one) else released(one) for one in vars(count).values())
    return Number(Estimate(*(100_000 * one / people for one in counts)))


def calendar_close(cohort: Cohort) -> float | None:
    """The close as a decimal year. None without a calendar, or where people have different closes.

    It is None for an illness of days or weeks too, as a month's name would not tell its forecasts apart.
    """
    if cohort.onset_year is None or cohort.time_unit in (DAYS, WEEKS):
        return None
    closes = cohort.onset_year + cohort.close
    return float(np.median(closes)) if np.ptp(closes) < 2 * _DRIFT else None


def calendar_year(close: float, ahead: float) -> int:
    return math.floor(close + ahead - _DRIFT)


def by_when(close: float | None, ahead: float, unit: TimeUnit) -> str:
    """Such as "by the end of 2029" or "by June 2029" or, without a calendar, "within 10 years"."""
    if close is None:
        return f"within {unit.words(ahead)}"
    month = _MONTHS[math.floor(12 * (close + ahead - _DRIFT)) % 12]
    return f"by {'the end of' if month == _MONTHS[-1] else month} {calendar_year(close, ahead)}"

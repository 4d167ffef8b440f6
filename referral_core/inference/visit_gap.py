"""Who dropped out of the clinic, as against being between two visits when the study ended."""

import math
from numbers import Real

import numpy as np
from scipy import special

from referral_core.arrays import Flags, Floats
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.dates.periods import DAYS_PER_YEAR
from referral_core.errors import DataError
from referral_core.model.people import deaths_watched
from referral_core.typeset.time_units import TIED_DECIMALS

LONGEST_GAP = 10.0
_LONGEST_PROPOSED = 5.0
# Six calendar months can be 184 days, which is 1% over half a year.
_CALENDAR_SLACK = 1.01
# A time rounded to the last recorded year or month may have been at the close.
_ROUNDING = 0.6
# The pile lasts while last contacts come this many times as fast as earlier drop-out. Visits g years apart
# make them come at 1/g a year or more, so a slower rate than the second is never a pile.
_TIMES_THE_BACKGROUND, _SLOWEST_PILE = 1.5, 0.5 / _LONGEST_PROPOSED
# The pile's edge is picked from many, so its test is a strict one.
_SIGNIFICANCE = 1e-4
# With this many expected, a count at four times the rate falls below twice the rate about once in 50.
_ENOUGH_TO_TELL = 3.0


def checked_visit_gap(gap: object) -> float:
    if isinstance(gap, bool) or not isinstance(gap, Real) or not 0 <= float(gap) <= LONGEST_GAP:
        raise DataError(
            f"The usual gap between visits must be from 0 to {LONGEST_GAP:g} years.", setting="visit_gap"
        )
    return float(gap)


def proposed_visit_gap(cohort: Cohort) -> float:
    """How far back from the end of follow-up the event-free people's last contacts pile up. 0 if they do not.

    Drop-out ends follow-up at a steady rate for each year in care. The pile is the last stretch in which
    last contacts most exceed that rate.
    """
    unseen = (cohort.follow_up_end - cohort.exit)[_alive_and_untreated(cohort)]
    unseen = np.sort(unseen[unseen > max(_ROUNDING * cohort.recording_unit, 10.0**-TIED_DECIMALS)])
    edges = np.unique(unseen[unseen <= _LONGEST_PROPOSED])
    all_years = float(np.sum(cohort.exit - cohort.referral))
    if not len(edges) or all_years <= 0:
        return 0.0
    contacts, years = np.searchsorted(unseen, edges, side="right"), _years_in_care_within(cohort, edges)

    # The background is first taken from the earlier half of the years in care, then from before the pile.
    edge = max(int(np.searchsorted(years, all_years / 2)) - 1, 0)
    for _ in range(3):
        earlier_years = all_years - years[edge]
        background = (len(unseen) - contacts[edge]) / earlier_years if earlier_years > 0 else 0.0
        edge = int(np.argmax(contacts - max(_TIMES_THE_BACKGROUND * background, _SLOWEST_PILE) * years))
    by_chance = special.bdtrc(contacts[edge] - 1, len(unseen), min(years[edge] / all_years, 1.0))
    return _rounded_up(float(edges[edge])) if by_chance < _SIGNIFICANCE else 0.0


def staying(cohort: Cohort, gap: float, since_referral: Floats) -> Floats:
    """G: the Kaplan–Meier chance of being still followed, and untreated, at each time since referral.

    Nobody can be seen to leave in the last gap, so it is no part of the time at risk of dropping out.
    """
    rounding, allowed = _ROUNDING * cohort.recording_unit, _CALENDAR_SLACK * gap
    unseen, candidates = cohort.follow_up_end - cohort.exit, _alive_and_untreated(cohort)
    attending = candidates & (unseen <= allowed)
    lag = _years_to_leaving(cohort, candidates & ~attending, unseen[attending])
    exit = np.where(candidates & ~attending, cohort.exit + lag, cohort.exit)
    exit = np.where(attending, cohort.follow_up_end, exit)
    left_early = exit < cohort.close - rounding
    lost, treated = candidates & left_early, _treated(cohort) & left_early

    def since(end: Floats) -> Floats:
        return np.round(np.minimum(end, cohort.close) - cohort.referral, TIED_DECIMALS)

    # Those with an event stay at risk up to it, so that no event's G is 0.
    last_stretch = np.where(cohort.event, np.inf, cohort.follow_up_end - allowed + lag)
    followed, watched = since(exit), since(np.minimum(exit, last_stretch))
    times, place = np.unique(followed[lost | treated], return_inverse=True)
    leaving, hazard = np.bincount(place, minlength=len(times)), np.zeros(len(times))
    for who, at_risk_until in ((lost, watched), (treated, followed)):
        # Someone whose event falls on that day could not drop out on it as well.
        longer = len(cohort) - np.searchsorted(np.sort(at_risk_until), times, side="right")
        hazard += np.bincount(place, who[lost | treated], len(times)) / (longer + leaving)
    steps = np.append(1.0, np.cumprod(1 - hazard))
    return steps[np.searchsorted(times, np.round(since_referral, TIED_DECIMALS))]


def gap_in_words(gap: float) -> str:
    months, days = 12 * gap, DAYS_PER_YEAR * gap
    count, unit = (days, "day") if months < 0.999 else (months, "month") if months < 23.99 else (gap, "year")
    return f"1 {unit}" if f"{count:.3g}" == "1" else f"{count:.3g} {unit}s"


def _years_to_leaving(cohort: Cohort, lost: Flags, unseen_while_attending: Floats) -> float:
    """How long after their last contact the lost would still have had an event recorded.

    Someone who misses a visit left between that one and the last, as long after it as those still attending
    had typically gone unseen. Then all who left before a second visit are last seen at referral, which makes
    drop-out look four times as fast over the first half of that time. Where it clearly does not, the file
    gives the day of leaving itself.
    """
    lag = float(np.median(unseen_while_attending)) if len(unseen_while_attending) else 0.0
    followed = cohort.exit - cohort.referral
    if cohort.last_clear is not None or not followed.any():
        return lag
    expected = lost.sum() * np.minimum(followed, lag / 2).sum() / followed.sum()
    no_pile = expected >= _ENOUGH_TO_TELL and np.sum(followed[lost] <= lag / 2) < 2 * expected
    return 0.0 if no_pile else lag


def _treated(cohort: Cohort) -> Flags:
    """Their follow-up ended for good, at a known time."""
    if cohort.treatment is None:
        return np.zeros(len(cohort), dtype=bool)
    return _event_free_and_alive(cohort) & (cohort.treatment <= cohort.follow_up_end)


def _alive_and_untreated(cohort: Cohort) -> Flags:
    return _event_free_and_alive(cohort) & ~_treated(cohort)


def _event_free_and_alive(cohort: Cohort) -> Flags:
    """Death is not drop-out."""
    return ~cohort.event if cohort.death is None else ~cohort.event & ~deaths_watched(cohort)[0]


def _years_in_care_within(cohort: Cohort, spans: Floats) -> Floats:
    """Everyone's years from referral to exit that fall within each span of the end of follow-up."""

    def capped_sum(time: Floats) -> Floats:
        before_end = np.sort(cohort.follow_up_end - time)
        shorter = np.searchsorted(before_end, spans)
        return np.append(0.0, np.cumsum(before_end))[shorter] + spans * (len(before_end) - shorter)

    return np.maximum(capped_sum(cohort.referral) - capped_sum(cohort.exit), 0.0)


def _rounded_up(gap: float) -> float:
    """To whole months or, below one, to whole days."""
    per_year = 12 if gap > 1 / 12 else DAYS_PER_YEAR
    return math.ceil(gap * per_year / _CALENDAR_SLACK) / per_year

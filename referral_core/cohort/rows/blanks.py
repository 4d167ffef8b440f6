"""The blanks among a person's rows that could change their referral, their exit or their event.

Many files leave cells blank by design: a status or a referral given once, or a form with no time of its own.
Each function flags rows, in the order of `Visits`.
"""

from __future__ import annotations

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.rows.visits import Visits


def after_last_status(visits: Visits, known: Flags, event: Flags) -> Flags:
    """Visits with no status, of people who were event-free when they last had one."""
    # A status in a row with no time is about the whole of follow-up.
    latest = _highest(visits, np.where(np.isnan(visits.stop), np.inf, visits.stop), known)
    return ~known & (visits.stop > latest) & ~visits.of_owner(event)


def just_before_event(visits: Visits, known: Flags, event: Flags) -> Flags:
    """Visits with no status, after the last without the event and before the first with it."""
    if not len(visits.neighbours(known)[0]):
        return np.zeros_like(known)
    earlier = visits.stop < -_highest(visits, -visits.stop, event)
    return ~known & earlier & ~(visits.stop <= _highest(visits, visits.stop, known & earlier))


def visits_without_time(visits: Visits, signs: list[Flags], event: Flags) -> Flags:
    """Rows with no exit, though they have one of the `signs` of a visit, as the person's timed rows do."""
    timed = ~np.isnan(visits.stop)
    if not _changes(visits, visits.stop):
        return np.zeros_like(timed)
    untimed = ~timed & np.any([sign & visits.of_owner(sign & timed) for sign in signs], axis=0)
    before, after = visits.neighbours(timed)
    place = visits.position.astype(float)
    if ((place[after] < place[before]) & (visits.stop[after] > visits.stop[before])).any():
        return untimed
    # The file is in order of time, so a row's place shows whether its time matters.
    between = (place > -_highest(visits, -place, timed)) & (place < _highest(visits, place, timed))
    after_event = place > -_highest(visits, -place, timed & event)
    return untimed & ~(between & ~event) & ~after_event


def has_intervals(visits: Visits) -> bool:
    """Whether rows have starts of their own, and do not just repeat the referral."""
    return _changes(visits, visits.start)


def first_interval_without_start(visits: Visits) -> Flags:
    earliest = -_highest(visits, -visits.start, ~np.isnan(visits.start))
    return np.isnan(visits.start) & (visits.stop <= earliest) & has_intervals(visits)


def _highest(visits: Visits, values: Floats, among: Flags) -> Floats:
    """For each row, the highest value in these rows of the same person, or NaN."""
    return np.fmax.reduceat(np.where(among, values, np.nan), visits.firsts)[visits.person]


def _changes(visits: Visits, times: Floats) -> bool:
    return bool((times < _highest(visits, times, ~np.isnan(times))).any())

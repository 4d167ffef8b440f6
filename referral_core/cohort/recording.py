"""The unit in which a file's times were recorded, found once as the cohort is built."""

from __future__ import annotations

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, Periods

DAY = 1 / DAYS_PER_YEAR
# Each unit in years, and how far from a whole number of them the calendar can put two such dates.
_CALENDAR_UNITS = ((1.0, 2 * DAY), (1 / 4, 3 * DAY), (1 / 12, 3 * DAY), (7 * DAY, 1e-6), (DAY, 1e-6))
# A few finer entries, such as half a year for "within the first year", do not change a file's unit.
_NEARLY_ALL = 0.9
_FEWEST_GAPS = 8


def recording_unit(written: float, referral: Floats, event_time: Floats) -> float:
    """In years: the unit that the times are `written` in, unless they keep to a coarser one. 0 if exact.

    They do where, say, every month was entered as its first day. The times are those of people with the
    event, since the others' exits often fall on the close.
    """
    gaps = event_time - referral
    for unit, slack in _CALENDAR_UNITS:
        if unit <= written:
            break
        # Referrals within a unit of onset or the event may have been moved off the grid.
        inside = gaps[(gaps > unit / 2) & ((referral > unit / 2) | (referral == 0))]
        on_grid = np.abs(inside - unit * np.round(inside / unit)) <= slack
        if len(inside) >= _FEWEST_GAPS and on_grid.mean() >= _NEARLY_ALL:
            return unit
    return written


def unit_of_dates(referral: Periods, exit: Periods, valid: Flags) -> float:
    """A year or a month, if nearly everyone's two dates say no more than that. Otherwise a day."""
    finer_days = np.minimum(referral.days, exit.days)[valid]
    for unit, fewest_days in ((1.0, 365), (1 / 12, 28)):
        if np.count_nonzero(finer_days >= fewest_days) >= _NEARLY_ALL * len(finer_days):
            return unit
    return DAY


def unit_of_durations(years: Floats) -> float:
    """The coarsest usual unit of which every time is a whole number. Otherwise 0."""

    def whole(counts: Floats) -> bool:
        return bool(np.all(np.abs(counts - counts.round()) < 1e-6))

    for per_year in (1.0, 10.0, 12.0, DAYS_PER_YEAR / 7, 100.0, DAYS_PER_YEAR):
        if whole(years[-50:] * per_year) and whole(years * per_year):
            return 1 / per_year
    return 0.0

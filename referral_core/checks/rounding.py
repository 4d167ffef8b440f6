"""Times recorded in whole years or months, spread back over their units so that ties fail no test."""

from dataclasses import replace

import numpy as np

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.dates.periods import DAYS_PER_YEAR
from referral_core.parallel import stream

_DAY = 1 / DAYS_PER_YEAR
# Each unit in years, and how far from a whole number of them the calendar can put two such dates.
_UNITS = ((1.0, 2 * _DAY), (1 / 4, 3 * _DAY), (1 / 12, 3 * _DAY), (7 * _DAY, 1e-6), (_DAY, 1e-6))
_ON_GRID = 0.9
_FEWEST_GAPS = 8
# A unit below this share of the typical time makes no difference to any test.
_NEGLIGIBLE = 0.002


def recording_unit(cohort: Cohort) -> float:
    """The unit in which the time from referral to the event was recorded, or 0 if it is fine enough."""
    referral, exit = cohort.referral[cohort.event], cohort.exit[cohort.event]
    for unit, slack in _UNITS:
        # Referrals within a unit of onset or the event may have been moved off the grid.
        inside = (exit - referral > unit / 2) & ((referral > unit / 2) | (referral == 0))
        gaps = (exit - referral)[inside]
        on_grid = np.abs(gaps - unit * np.round(gaps / unit)) <= slack
        if len(gaps) >= _FEWEST_GAPS and on_grid.mean() >= _ON_GRID:
            return unit if unit > _NEGLIGIBLE * np.median(exit) else 0.0
    return 0.0


def unrounded(cohort: Cohort, unit: float) -> Cohort:
    """Each referral and exit at a random place in its unit, the same every time. Point masses stay."""
    rng, end = stream(0), cohort.follow_up_end
    first = np.zeros(len(cohort)) if cohort.records_begin is None else np.maximum(cohort.records_begin, 0.0)

    def spread(time: Floats, last: Floats) -> Floats:
        high = np.minimum(time + unit / 2, last)
        return rng.uniform(np.minimum(np.maximum(time - unit / 2, first), high), high)

    same_unit = cohort.exit - cohort.referral < unit / 2
    referral = spread(np.where(same_unit, cohort.exit, cohort.referral), cohort.close)
    # Someone last seen in the final unit was followed through it, as its events were counted throughout.
    exit = np.where(~cohort.event & (end - cohort.exit < 0.6 * unit), end, spread(cohort.exit, end))
    referral[cohort.referral == 0] = 0.0
    at_event = cohort.event & (cohort.referral == cohort.exit)
    exit[at_event] = referral[at_event]
    return replace(cohort, referral=np.minimum(referral, exit), exit=np.maximum(referral, exit))

"""Times recorded in whole years or months, spread back over their units so that ties fail no test."""

from dataclasses import replace

import numpy as np

from referral_core.arrays import Floats, Ints
from referral_core.cohort.cohort import Cohort
from referral_core.parallel import stream

# A unit below this share of the typical time makes no difference to any test.
_NEGLIGIBLE = 0.002


def recording_unit(cohort: Cohort) -> float:
    """The unit in which the cohort's times were recorded, or 0 if it is fine enough."""
    unit, event_times = cohort.recording_unit, cohort.exit[cohort.event]
    if not (len(event_times) and unit > _NEGLIGIBLE * np.median(event_times)):
        return 0.0
    if cohort.last_clear is None:
        return unit
    # Visits at fixed intervals look like rounding, but leave the referrals themselves off any grid.
    return (
        unit if any(_on_a_grid(t / unit) for t in (cohort.referral, cohort.close - cohort.referral)) else 0.0
    )


def _on_a_grid(units: Floats) -> bool:
    """Whether most have the same fractional part."""
    return bool(np.abs(np.exp(2j * np.pi * units).mean()) > 0.5)


def unrounded(cohort: Cohort, unit: float) -> Cohort:
    """Each referral and exit at a random place in its unit, the same every time. Point masses stay."""
    rng, end, rank = stream(0), cohort.follow_up_end, _rank(cohort)
    first = np.zeros(len(cohort)) if cohort.records_begin is None else np.maximum(cohort.records_begin, 0.0)

    def spread(time: Floats, last: Floats) -> Floats:
        high = np.minimum(time + unit / 2, last)
        low = np.minimum(np.maximum(time - unit / 2, first), high)
        return low + (high - low) * rng.random(len(rank))[rank]

    same_unit = cohort.exit - cohort.referral < unit / 2
    referral = spread(np.where(same_unit, cohort.exit, cohort.referral), cohort.close)
    # Someone last seen in the final unit was followed through it, as its events were counted throughout.
    exit = np.where(~cohort.event & (end - cohort.exit < 0.6 * unit), end, spread(cohort.exit, end))
    referral[cohort.referral == 0] = 0.0
    at_event = cohort.event & (cohort.referral == cohort.exit)
    exit[at_event] = referral[at_event]
    referral, exit = np.minimum(referral, exit), np.maximum(referral, exit)
    last_clear = cohort.last_clear
    if last_clear is not None:
        last_clear = np.where(
            last_clear < cohort.exit, np.minimum(np.maximum(last_clear, referral), exit), exit
        )
    return replace(cohort, referral=referral, exit=exit, last_clear=last_clear)


def _rank(cohort: Cohort) -> Ints:
    """Each person's place in an order that the rows do not affect. Only people alike in everything tie."""
    times = [value for value in vars(cohort).values() if isinstance(value, np.ndarray) and value.ndim == 1]
    keys = [*cohort.design.T, *(value for value in times if value is not cohort.rows)]
    if cohort.group is not None:
        keys.append(np.asarray(cohort.group, dtype=str))
    return np.argsort(np.lexsort(keys[::-1]))

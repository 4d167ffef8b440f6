"""The time since onset at which progression is quoted, when the user has not chosen one."""

import math

import numpy as np

from referral_core.cohort.cohort import Cohort

_ROUND_NUMBERS = (1.0, 2.0, 3.0, 5.0)


def default_horizon(cohort: Cohort) -> float:
    """A round number of years by which about a fifth are still being followed."""
    time = float(np.quantile(cohort.exit[cohort.exit > 0], 0.8))
    power = 10.0 ** math.floor(math.log10(time))
    return max(number * power for number in _ROUND_NUMBERS if number * power <= time * (1 + 1e-9))

"""Log-logistic event times with median e^η: S(t) = 1 / (1 + (t e^(−η))^shape)."""

import math

import numpy as np

from referral_core.arrays import Floats
from referral_core.model.families.family import Ancillary, Family, Values


def _log_density(s: Floats, values: Values) -> Floats:
    (shape,) = values
    # The logistic density is symmetric, and on this side of it nothing overflows.
    w = -shape * np.abs(s)
    return math.log(shape) + w - 2 * np.log1p(np.exp(w))


LOGLOGISTIC = Family(
    "loglogistic",
    "Log-logistic",
    (Ancillary("shape", "above 1, risk rises and then falls"),),
    _log_density,
)

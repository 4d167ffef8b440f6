"""Log-normal event times with median e^η. The hazard rises, then falls."""

import math

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.model.families.family import Ancillary, ClosedForms, Family, Values


def _log_density(s: Floats, values: Values) -> Floats:
    (sigma,) = values
    return -0.5 * (s / sigma) ** 2 - math.log(sigma * math.sqrt(2 * math.pi))


def _log_tail(s: Floats, values: Values, power: int, upper: bool) -> Floats:
    (sigma,) = values
    w = s / sigma + power * sigma
    return 0.5 * (power * sigma) ** 2 + special.log_ndtr(-w if upper else w)


def _peak(values: Values, power: int) -> float:
    return -power * values[0] ** 2


def _bulk(values: Values) -> tuple[float, float]:
    # Midway between the two peaks, since both tails are tabulated on one grid.
    return -0.5 * values[0] ** 2, values[0]


def _draw(rng: np.random.Generator, values: Values, size: int) -> Floats:
    return values[0] * rng.standard_normal(size)


def _near_weibull(shape: float) -> tuple[float, Values]:
    return math.log(math.log(2)) / shape, (math.pi / (math.sqrt(6) * shape),)


LOGNORMAL = Family(
    "lognormal",
    "Log-normal",
    (Ancillary("sigma", "spread of log time"),),
    _log_density,
    ClosedForms(_log_tail, _peak, _bulk, _draw, _near_weibull),
)

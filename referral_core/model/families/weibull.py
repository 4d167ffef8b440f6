"""Weibull event times: S(t) = exp(−(t e^(−η))^shape). The hazard rises when the shape is above 1."""

import math

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.model.families.family import Ancillary, ClosedForms, Family, Values
from referral_core.model.families.numerical import SLOWEST_LOWER_TAIL
from referral_core.model.numerics.log_integrals import log_gamma_tail, saturating_exp


def _log_density(s: Floats, values: Values) -> Floats:
    (shape,) = values
    return math.log(shape) + shape * s - saturating_exp(shape * s)


def _log_tail(s: Floats, values: Values, power: int, upper: bool) -> Floats:
    (shape,) = values
    if power == 0 and upper:
        return -saturating_exp(shape * s)
    if power == 0:
        return shape * s + np.log(special.exprel(-saturating_exp(shape * s)))
    return log_gamma_tail(1 - power / shape, shape * s, upper)


def _peak(values: Values, power: int) -> float:
    (shape,) = values
    exponent = 1 - power / shape
    return math.log(exponent) / shape if exponent > SLOWEST_LOWER_TAIL else -math.inf


def _bulk(values: Values) -> tuple[float, float]:
    return 0.0, 1 / values[0]


def _draw(rng: np.random.Generator, values: Values, size: int) -> Floats:
    return np.log(rng.standard_exponential(size)) / values[0]


def _near_weibull(shape: float) -> tuple[float, Values]:
    return 0.0, (shape,)


WEIBULL = Family(
    "weibull",
    "Weibull",
    (Ancillary("shape", "above 1, risk rises with time"),),
    _log_density,
    ClosedForms(_log_tail, _peak, _bulk, _draw, _near_weibull),
    proportional_hazards=True,
)

"""Gamma event times with scale e^η: the total of `shape` exponential stages."""

import math

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.model.families.family import Ancillary, ClosedForms, Family, Values
from referral_core.model.families.numerical import SLOWEST_LOWER_TAIL
from referral_core.model.numerics.log_integrals import log_gamma_share, log_gamma_tail, saturating_exp


def _log_density(s: Floats, values: Values) -> Floats:
    (shape,) = values
    return shape * s - saturating_exp(s) - math.lgamma(shape)


def _log_tail(s: Floats, values: Values, power: int, upper: bool) -> Floats:
    (shape,) = values
    if power == 0:
        return log_gamma_share(shape, s, upper)
    if shape > 2:
        return log_gamma_share(shape - 1, s, upper) - math.log(shape - 1)
    return log_gamma_tail(shape - 1, s, upper) - math.lgamma(shape)


def _peak(values: Values, power: int) -> float:
    (shape,) = values
    return math.log(shape - power) if 1 - power / shape > SLOWEST_LOWER_TAIL else -math.inf


def _bulk(values: Values) -> tuple[float, float]:
    stages = max(values[0], 1.0)
    return math.log(stages), stages**-0.5


def draw_log_gamma(rng: np.random.Generator, shape: float, size: int) -> Floats:
    """Logs of gamma variates, drawn so that a small shape cannot underflow."""
    return np.log(rng.standard_gamma(shape + 1, size)) - rng.standard_exponential(size) / shape


def _draw(rng: np.random.Generator, values: Values, size: int) -> Floats:
    return draw_log_gamma(rng, values[0], size)


def _near_weibull(shape: float) -> tuple[float, Values]:
    # The variance of log T is about 1/k + 1/(2k²) here, and π²/6γ² for the Weibull.
    variance = math.pi**2 / (6 * shape**2)
    stages = (1 + math.sqrt(1 + 2 * variance)) / (2 * variance)
    return -np.euler_gamma / shape - float(special.digamma(stages)), (stages,)


GAMMA = Family(
    "gamma",
    "Gamma",
    (Ancillary("shape", "above 1, risk rises with time"),),
    _log_density,
    ClosedForms(_log_tail, _peak, _bulk, _draw, _near_weibull),
)

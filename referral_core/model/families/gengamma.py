"""The generalized gamma in Prentice's form: Weibull at Q = 1, gamma at Q = σ, log-normal at Q = 0.

With w = s/σ and k = Q⁻², the variable k·e^(Qw) has a gamma distribution of shape k.
"""

import math

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.model.families.family import Ancillary, ClosedForms, Family, Values
from referral_core.model.families.gamma import GAMMA, draw_log_gamma
from referral_core.model.families.lognormal import LOGNORMAL
from referral_core.model.families.numerical import SLOWEST_LOWER_TAIL
from referral_core.model.families.weibull import WEIBULL
from referral_core.model.numerics.log_integrals import (
    log_gamma_share,
    log_gamma_tail,
    saturating_exp,
    stirling_remainder,
)

# Closer to Q = 0 than this, k is too large for the incomplete gamma functions to keep their digits.
_NEARLY_NORMAL = 0.02
_LEGENDRE_NODES, _LEGENDRE_WEIGHTS = special.roots_sh_legendre(24)
_EXCESS_SERIES = 1 / special.factorial(np.arange(10, 1, -1))


def _excess(y: Floats) -> Floats:
    """(e^y − 1 − y) / y², which is ½ at 0."""
    large = np.abs(y) > 0.1
    result = np.polyval(_EXCESS_SERIES, y)
    result[large] = (saturating_exp(y[large]) - 1 - y[large]) / y[large] ** 2
    return result


def _log_density(s: Floats, values: Values) -> Floats:
    sigma, q = values
    w = s / sigma
    return -(w**2) * _excess(q * w) - stirling_remainder(q**2) - math.log(sigma * math.sqrt(2 * math.pi))


def _log_moment(values: Values, power: int) -> float:
    """log E[e^(−power·s)] = log[k^c Γ(k − c) / Γ(k)] with c = power·σ/Q, smooth through Q = 0."""
    sigma, q = values
    tilt = power * sigma
    log_share = math.log1p(-tilt * q)
    stretch = -log_share / (tilt * q) if tilt * q else 1.0
    leading = (tilt * stretch) ** 2 * (1 - tilt * q) * _excess(np.array([-log_share]))[0]
    return leading - log_share / 2 + stirling_remainder(q**2 / (1 - tilt * q)) - stirling_remainder(q**2)


def _log_tail(s: Floats, values: Values, power: int, upper: bool) -> Floats:
    sigma, q = values
    if abs(q) < _NEARLY_NORMAL and sigma * q < 0.5:
        return _log_tail_nearly_normal(s, values, power, upper)
    k, c = q**-2, power * sigma / q
    log_x, above = math.log(k) + q * s / sigma, upper == (q > 0)
    if k - c > 0.1:
        return log_gamma_share(k - c, log_x, above) + (_log_moment(values, power) if power else 0.0)
    return log_gamma_tail(k - c, log_x, above) + c * math.log(k) - math.lgamma(k)


def _log_tail_nearly_normal(s: Floats, values: Values, power: int, upper: bool) -> Floats:
    """Integrate outwards from s until the integrand has fallen by e^36; the other tail is the rest."""
    sigma, q = values
    w = s / sigma
    slope = -w * special.exprel(q * w) - power * sigma
    curvature = np.exp(q * w)
    reach = -np.copysign(72 / (np.abs(slope) + np.sqrt(slope**2 + 72 * curvature)), slope)
    steps = reach[:, None] * _LEGENDRE_NODES
    fall = slope[:, None] * steps - curvature[:, None] * steps**2 * _excess(q * steps)
    outward = (
        _log_density(s, values)
        - power * s
        + np.log(sigma * np.abs(reach) * (np.exp(fall) @ _LEGENDRE_WEIGHTS))
    )
    inward = (reach > 0) != upper
    whole = _log_moment(values, power)
    outward[inward] = whole + np.log1p(-np.exp(outward[inward] - whole))
    return outward


def _peak(values: Values, power: int) -> float:
    sigma, q = values
    if 1 - power * sigma * q <= SLOWEST_LOWER_TAIL:
        return -math.inf
    return sigma * math.log1p(-power * sigma * q) / q if q else -power * sigma**2


def _bulk(values: Values) -> tuple[float, float]:
    sigma, q = values
    if abs(q) <= 1:
        return 0.0, sigma
    return sigma * math.log(q**2) / q, sigma / abs(q)


def _draw(rng: np.random.Generator, values: Values, size: int) -> Floats:
    sigma, q = values
    if abs(q) < 1e-6:
        return sigma * rng.standard_normal(size)
    return sigma * (draw_log_gamma(rng, q**-2, size) + math.log(q**2)) / q


def _near_weibull(shape: float) -> tuple[float, Values]:
    return 0.0, (1 / shape, 1.0)


def _from_weibull(values: Values) -> tuple[float, Values]:
    return _near_weibull(values[0])


def _from_gamma(values: Values) -> tuple[float, Values]:
    return math.log(values[0]), (values[0] ** -0.5,) * 2


def _from_lognormal(values: Values) -> tuple[float, Values]:
    return 0.0, (values[0], 0.0)


GENGAMMA = Family(
    "gengamma",
    "Generalized gamma",
    (
        Ancillary("sigma", "spread of log time"),
        Ancillary("Q", "1 is Weibull, 0 is log-normal", positive=False, limit=4.0),
    ),
    _log_density,
    ClosedForms(_log_tail, _peak, _bulk, _draw, _near_weibull),
    special_cases=(
        (WEIBULL, _from_weibull),
        (GAMMA, _from_gamma),
        (LOGNORMAL, _from_lognormal),
    ),
)

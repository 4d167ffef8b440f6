"""Integrals on the log scale, which keep their digits over hundreds of orders of magnitude.

The incomplete gamma functions take any first argument. Any other integrand goes by adaptive quadrature.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Legendre
from scipy import special

from referral_core.arrays import Floats

_LAGUERRE_NODES, _LAGUERRE_WEIGHTS = special.roots_laguerre(48)
_SERIES_POWERS = np.arange(26.0)
_SERIES_FACTORS = (-1.0) ** _SERIES_POWERS / special.factorial(_SERIES_POWERS)
_SERIES_BELOW = 2.0
_NEAR_UNDERFLOW = 1e-250


def saturating_exp(x: Floats) -> Floats:
    """exp(x), for results that end up in exp(−·), where anything past e^600 gives exactly 0."""
    return np.exp(np.minimum(x, 600.0))


def log_gamma_tail(a: float, log_x: Floats, upper: bool) -> Floats:
    """log Γ(a, x) for any real a, or log γ(a, x) for a > 0."""
    if a > 0.1 or not upper:
        return log_gamma_share(a, log_x, upper) + math.lgamma(a)
    result = np.empty_like(log_x)
    small = log_x < math.log(_SERIES_BELOW)
    result[small] = _log_upper_by_series(a, log_x[small])
    result[~small] = _log_upper_by_laguerre(a, log_x[~small])
    return result


def log_gamma_share(a: float, log_x: Floats, upper: bool) -> Floats:
    """The log of the regularised function, for a > 0. SciPy's values are continued where they underflow."""
    x = saturating_exp(log_x)
    share = _upper_share(a, x) if upper else special.gammainc(a, x)
    deep = np.minimum(share, x) < _NEAR_UNDERFLOW
    if not deep.any():
        return np.log(share)
    result = np.log(share, where=~deep, out=np.empty_like(share))
    low, high = deep & (x < a), deep & (x >= a)
    log_lower = a * log_x[low] - x[low] + np.log(special.hyp1f1(1, a + 1, x[low])) - math.lgamma(a + 1)
    result[low] = np.log1p(-np.exp(log_lower)) if upper else log_lower
    result[high] = _log_upper_by_laguerre(a, log_x[high]) - math.lgamma(a)
    return result


def _upper_share(a: float, x: Floats) -> Floats:
    """SciPy's upper function is far slower than its lower one, so it serves only where digits need it."""
    share = 1 - special.gammainc(a, x)
    small = share < 0.15
    share[small] = special.gammaincc(a, x[small])
    return share


def _log_upper_by_laguerre(a: float, log_x: Floats) -> Floats:
    """Γ(a, x) = x^(a−1) e^(−x) ∫ (1 + t/x)^(a−1) e^(−t) dt, for x well above a − 1 and at least 2."""
    x = saturating_exp(log_x)
    rate = 1 - (a - 1) / x
    t = _LAGUERRE_NODES / rate[:, None]
    remainder = np.exp((a - 1) * np.log1p(t / x[:, None]) - t + _LAGUERRE_NODES)
    return (a - 1) * log_x - x + np.log(remainder @ _LAGUERRE_WEIGHTS / rate)


def _log_upper_by_series(a: float, log_x: Floats) -> Floats:
    """Γ(a, 2) plus the integral from x to 2, term by term.

    Written with exprel, no term has a pole at a = 0, −1, …, where the usual recurrence loses its digits.
    """
    log_edge = math.log(_SERIES_BELOW)
    span = log_edge - log_x
    powers = a + _SERIES_POWERS
    # Each term is taken relative to its larger end, and all to the largest, so that nothing overflows.
    log_scale = np.maximum(a * log_x, a * log_edge)
    log_ends = np.maximum(np.outer(log_x, powers), powers * log_edge) - log_scale[:, None]
    terms = np.exp(log_ends) * special.exprel(-np.outer(span, np.abs(powers)))
    at_edge = np.exp(_log_upper_by_laguerre(a, np.array([log_edge])) - log_scale)
    return log_scale + np.log(at_edge + span * (terms @ _SERIES_FACTORS))


def stirling_remainder(inverse: float) -> float:
    """log Γ(k) less Stirling's approximation, as a function of 1/k so that k may be infinite."""
    if inverse > 1 / 20:
        k = 1 / inverse
        return math.lgamma(k) - (k - 0.5) * math.log(k) + k - 0.5 * math.log(2 * math.pi)
    square = inverse**2
    return inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square * (1 / 1680 - square / 1188))))


LogFunction = Callable[[Floats], Floats]

# Gauss's rule gives each panel's value. Lobatto's, which is rougher but sees the panel's ends, checks it.
_GAUSS_NODES, _GAUSS_WEIGHTS = special.roots_sh_legendre(8)
_LEGENDRE = Legendre.basis(6, domain=[0, 1])
# The roots are all real, but NumPy 2.5 gives them a complex type.
_LOBATTO_NODES = np.array([0.0, *_LEGENDRE.deriv().roots().real, 1.0])
_LOBATTO_WEIGHTS = 1 / (7 * 6 * _LEGENDRE(_LOBATTO_NODES) ** 2)
_NODES = np.concatenate([_GAUSS_NODES, _LOBATTO_NODES])[:, None]
_RULES = np.array([[*_GAUSS_WEIGHTS, *np.zeros(7)], [*np.zeros(8), *_LOBATTO_WEIGHTS]])

# The tables take second differences of these integrals, which magnify any jump in the error 10⁷ times.
_TOLERANCE = 1e-12
_PARTS = 6
_MOST_ROUNDS = 30
_MOST_PANELS_PER_GAP = 1000
_LOG_ZERO = -1e300


def log_running_integral(log_function: LogFunction, edges: Floats) -> Floats:
    """The log of the integral from the first of the increasing `edges` up to each of them.

    A panel is split until its error is negligible in the smallest integral that it is part of.
    """
    start, width, gap = edges[:-1], np.diff(edges), np.arange(1, len(edges))
    settled = np.full(len(edges), -np.inf)
    for _ in range(_MOST_ROUNDS):
        log_value, log_error = _panels(log_function, start, width)
        by_gap = settled.copy()
        np.logaddexp.at(by_gap, gap, log_value)
        running = np.logaddexp.accumulate(by_gap)
        # A large log has fewer digits after its point, so less can be asked of it.
        rough = log_error > running[gap] + np.log(_TOLERANCE * (1 + np.abs(running[gap])))
        if not rough.any():
            return running
        if rough.sum() > _MOST_PANELS_PER_GAP * len(edges):
            break
        np.logaddexp.at(settled, gap[~rough], log_value[~rough])
        start = (start[rough, None] + width[rough, None] * np.arange(_PARTS) / _PARTS).ravel()
        width, gap = np.repeat(width[rough] / _PARTS, _PARTS), np.repeat(gap[rough], _PARTS)
    raise FloatingPointError("The density is too rough to integrate.")


def _panels(log_function: LogFunction, start: Floats, width: Floats) -> tuple[Floats, Floats]:
    """The logs of each panel's integral and of a bound on its error."""
    logs = log_function((start + width * _NODES).ravel()).reshape(len(_NODES), -1)
    top = np.maximum(logs.max(axis=0), _LOG_ZERO)
    if not np.isfinite(top).all():
        raise FloatingPointError("The density is not a finite number everywhere.")
    gauss, lobatto = _RULES @ np.exp(logs - top)
    # The smallest float stands in for 0, so that every log is finite.
    value_and_error = np.array([gauss, np.abs(gauss - lobatto)]) + np.finfo(float).tiny
    log_value, log_error = top + np.log(width) + np.log(value_and_error)
    return log_value, log_error

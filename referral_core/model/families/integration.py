"""Adaptive quadrature on the log scale, for integrands that span hundreds of orders of magnitude."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Legendre
from scipy import special

from referral_core.arrays import Floats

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

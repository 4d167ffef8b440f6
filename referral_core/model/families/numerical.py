"""What a family would otherwise supply in closed form, worked out from its log density alone.

Each function takes `log_g`, the log density of s at fixed ancillary values. It need not be smooth or have
one mode, but it must be a number or −∞ everywhere.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.model.numerics.log_integrals import LogFunction, log_running_integral

# A lower tail whose exponent is below this share of its untilted one converges too slowly to be of use.
SLOWEST_LOWER_TAIL = 0.15

# A fall in the log of an integrand past which the rest is lost in rounding.
_NEGLIGIBLE_FALL = 45.0
_EVERYWHERE = 1e-4 * np.sinh(np.linspace(-22, 22, 221))
_DISTANCES = np.geomspace(1e-7, 1e6, 261)
_DOUBLINGS = 2.0 ** np.arange(24)
_ZOOM = np.linspace(0, 1, 65)
_WIDTHS_FROM_MODE = np.sinh(np.linspace(-12, 12, 49))
_LOG_SHAPE_STEP = 0.25
_FAR_BELOW = np.array([400.0, 200.0])


@dataclass(frozen=True)
class Bulk:
    """The mode of g, and the width of its steeper side: for a normal density, the mean and the SD."""

    mode: float
    width: float


def bulk(log_g: LogFunction) -> Bulk:
    mode = _highest(log_g)
    top = log_g(np.array([mode]))[0]
    widths = []
    for side in (-1, 1):
        fall = np.maximum.accumulate(top - _probe(log_g, mode + side * _DISTANCES))
        # A normal density has fallen by ½ at one SD, and by 2 at two.
        one, two = np.interp([0.5, 2.0], fall, _DISTANCES)
        widths.append(float(two - one))
    if not min(widths) > 0:
        raise FloatingPointError("The density does not fall away on both sides of its mode.")
    return Bulk(mode, min(widths))


def peak(log_g: LogFunction, around: Bulk, power: int) -> float:
    """Where e^(−power·s) g(s) is largest, or −∞ when its lower tail diverges or barely converges."""
    if power == 0:
        return around.mode
    s = around.mode - around.width * _FAR_BELOW
    farther, nearer = _probe(log_g, s)
    exponent = (nearer - farther) / (s[1] - s[0]) if farther > -math.inf else math.inf
    if exponent * (1 - SLOWEST_LOWER_TAIL) <= power:
        return -math.inf
    return _highest(lambda v: log_g(v) - power * v)


def log_tail(log_g: LogFunction, around: Bulk, s: Floats, power: int, upper: bool) -> Floats:
    """log ∫ e^(−power·v) g(v) dv above each s, or below it. It is +∞ if the tail diverges.

    The integral is added up from the far end of the tail inwards, so small tails keep all their digits.
    """
    if not s.size:
        return np.empty(s.shape)
    # In terms of y = ±v, every tail is a lower one.
    sign = -1.0 if upper else 1.0
    limits, mode = sign * s, sign * around.mode

    def log_integrand(y: Floats) -> Floats:
        return _probe(log_g, sign * y) - power * sign * y

    outskirts = _steps_to_nothing(log_integrand, min(limits.min(), mode), -around.width)
    if outskirts is None:
        return np.full(s.shape, math.inf)
    landmarks = np.concatenate([outskirts, mode + around.width * _WIDTHS_FROM_MODE])
    edges = np.union1d(limits, landmarks[(landmarks >= outskirts[-1]) & (landmarks < limits.max())])
    return log_running_integral(log_integrand, edges)[np.searchsorted(edges, limits)]


def draw(log_g: LogFunction, around: Bulk, rng: np.random.Generator, size: int) -> Floats:
    """By inversion: the log odds of F(s) have a logistic distribution."""
    from scipy.interpolate import PchipInterpolator

    ends = []
    for step in (-around.width, around.width):
        steps = _steps_to_nothing(lambda s: _probe(log_g, s), around.mode, step)
        if steps is None:
            raise FloatingPointError("The density's tails are too heavy to draw from.")
        ends.append(math.asinh((steps[-1] - around.mode) / around.width))
    s = around.mode + around.width * np.sinh(np.linspace(ends[0], ends[1], 800))
    log_odds = log_tail(log_g, around, s, 0, False) - log_tail(log_g, around, s, 0, True)
    reachable = np.abs(log_odds) < 2 * _NEGLIGIBLE_FALL
    distinct, first = np.unique(log_odds[reachable], return_index=True)
    return PchipInterpolator(distinct, s[reachable][first])(rng.logistic(size=size))


def near_weibull(
    log_density: Callable[[Floats, Floats], Floats], limits: list[float], shape: float
) -> tuple[float, Floats]:
    """The shift of η and the unconstrained ancillaries whose log density is nearest this Weibull's.

    `log_density` takes those ancillaries, then s. With them all at 0 it must be a density.
    """
    from scipy.optimize import minimize

    w = np.arange(-12.0, 3.0, 0.25)
    weibull = w - np.exp(w)
    emphasis = np.sqrt(special.softmax(weibull))

    def misfit(point: Floats, shape: float) -> float:
        # The search may try values that give no density, and must only turn back from them.
        with np.errstate(invalid="ignore"):
            ours = _probe(partial(log_density, point[1:]), (w - point[0]) / shape)
        distance = math.hypot(*emphasis * (ours - math.log(shape) - weibull))
        return math.inf if math.isnan(distance) else distance

    bounds = [(-limit, limit) for limit in (math.inf, *limits)]
    best, simplex = np.zeros(len(bounds)), 0.3 * np.eye(len(bounds) + 1, len(bounds), -1)
    # Several ancillaries allow false minima, so the shape is then approached from 1 in small steps.
    steps = math.ceil(abs(math.log(shape)) / _LOG_SHAPE_STEP) + 1 if len(limits) > 1 else 1
    for on_the_way in np.geomspace(shape, 1.0, steps)[::-1]:
        # Each search starts with the two modes together. The Weibull's is at 0.
        best[0] = -on_the_way * _highest(partial(log_density, best[1:]))
        options = {"initial_simplex": best + simplex, "xatol": 0.01, "fatol": 1e-3}
        best = minimize(misfit, best, (on_the_way,), "Nelder-Mead", bounds=bounds, options=options).x
    return float(best[0]) / shape, best[1:]


def _probe(log_g: LogFunction, s: Floats) -> Floats:
    # So far out, a term such as −e^s may overflow to −∞, which is the right log of no density.
    with np.errstate(over="ignore", divide="ignore"):
        return log_g(s)


def _highest(log_function: LogFunction) -> float:
    points = _EVERYWHERE
    for _ in range(4):
        best = int(np.argmax(_probe(log_function, points)))
        low, high = points[max(best - 1, 0)], points[min(best + 1, len(points) - 1)]
        points = low + (high - low) * _ZOOM
    return float(low + high) / 2


def _steps_to_nothing(log_function: LogFunction, start: float, step: float) -> Floats | None:
    """Points ever farther from `start`, until the function is negligible for good. None if it never is."""
    points = start + step * np.append(0.0, _DOUBLINGS)
    logs = log_function(points)
    matters = np.flatnonzero(logs > logs.max() - _NEGLIGIBLE_FALL)
    last = matters[-1] if len(matters) else 0
    return points[: last + 2] if last + 1 < len(points) else None

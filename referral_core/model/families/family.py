"""What the likelihood needs to know about a distribution of event times."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats

Values = tuple[float, ...]

# A lower tail whose exponent is below this share of its untilted one converges too slowly to be of use.
SLOWEST_LOWER_TAIL = 0.15
# A drawn time this late means never, and a later one could overflow.
LATEST_LOG_TIME = 50.0


@dataclass(frozen=True)
class Ancillary:
    """A parameter other than the coefficients. A positive one is estimated on the log scale.

    One with a `limit` may settle at ±limit, where the family has all but reached a limiting form.
    """

    name: str
    meaning: str
    positive: bool = True
    limit: float = math.inf


@dataclass(frozen=True)
class Family:
    """A distribution for s = log T − η, with density g, in closed form.

    Every function takes the ancillary values. A family supplies no derivatives: `Tails` works them out.
    """

    name: str
    label: str
    ancillaries: tuple[Ancillary, ...]
    log_density: Callable[[Floats, Values], Floats]
    """log g(s)."""
    log_tail: Callable[[Floats, Values, int, bool], Floats]
    """(s, values, power, upper) → log ∫ e^(−power·v) g(v) dv, above s or below it.

    Power 0 gives S and F. Power 1, above s, gives e^η H(t), where H(t) = ∫_t^∞ f(v)/v dv.
    """
    peak: Callable[[Values, int], float]
    """Where e^(−power·s) g(s) is largest, or −∞ when its lower tail is of no use."""
    bulk: Callable[[Values], tuple[float, float]]
    """The centre and width of g's sharpest feature."""
    draw: Callable[[np.random.Generator, Values, int], Floats]
    near_weibull: Callable[[float], tuple[float, Values]]
    """The shift of η and the values that resemble a Weibull of the given shape."""
    proportional_hazards: bool = False
    special_cases: tuple[tuple["Family", Callable[[Values], tuple[float, Values]]], ...] = ()
    """Simpler families within this one, each with a map from its values to a shift of η and ours."""

    def values(self, free: Floats) -> Values:
        """Ancillary values from their unconstrained form."""
        return tuple(
            float(np.exp(v) if a.positive else v) for a, v in zip(self.ancillaries, free, strict=True)
        )

    def free(self, values: Values) -> Floats:
        """The unconstrained form of ancillary values."""
        return np.array(
            [np.log(v) if a.positive else v for a, v in zip(self.ancillaries, values, strict=True)]
        )

"""What the likelihood needs to know about a distribution of event times."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from referral_core.arrays import Floats
from referral_core.model.families import numerical
from referral_core.model.numerics.log_integrals import LogFunction

Values = tuple[float, ...]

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
class ClosedForms:
    """Faster routes to the `Family` methods of the same names. Any of them may be left out."""

    log_tail: Callable[[Floats, Values, int, bool], Floats] | None = None
    peak: Callable[[Values, int], float] | None = None
    bulk: Callable[[Values], tuple[float, float]] | None = None
    draw: Callable[[np.random.Generator, Values, int], Floats] | None = None
    near_weibull: Callable[[float], tuple[float, Values]] | None = None


@dataclass(frozen=True)
class Family:
    """A distribution for s = log T − η, with density g. The log density is all that it needs.

    Every function takes the ancillary values. A family supplies no derivatives: the tables work them out.
    Its functions must be hashable and picklable: those of a module, or instances of a frozen dataclass.
    """

    name: str
    label: str
    ancillaries: tuple[Ancillary, ...]
    log_density: Callable[[Floats, Values], Floats]
    """log g(s)."""
    closed_forms: ClosedForms = ClosedForms()
    proportional_hazards: bool = False
    special_cases: tuple[tuple["Family", Callable[[Values], tuple[float, Values]]], ...] = ()
    """Simpler families within this one, each with a map from its values to a shift of η and ours."""
    knots: tuple[float, ...] = ()
    """Values of s where the log density is not smooth. The tables' panels have edges there."""

    def log_densities(self, s: Floats, many: Sequence[Values]) -> Floats:
        """`log_density` with a row for each set of values."""
        return np.array([self.log_density(s, values) for values in many])

    def log_tails(self, s: Floats, many: Sequence[Values], power: int, upper: bool) -> Floats:
        """`log_tail` for a table: a row for each of some nearby sets of values, at closely spaced s."""
        return np.array([self.log_tail(s, values, power, upper) for values in many])

    def log_tail(self, s: Floats, values: Values, power: int, upper: bool) -> Floats:
        """log ∫ e^(−power·v) g(v) dv, above s or below it.

        Power 0 gives S and F. Power 1, above s, gives e^η H(t), where H(t) = ∫_t^∞ f(v)/v dv.
        """
        if self.closed_forms.log_tail:
            return self.closed_forms.log_tail(s, values, power, upper)
        return numerical.log_tail(*_surveyed(self, tuple(values)), s, power, upper)

    def peak(self, values: Values, power: int) -> float:
        """Where e^(−power·s) g(s) is largest, or −∞ when its lower tail is of no use."""
        if self.closed_forms.peak:
            return self.closed_forms.peak(values, power)
        return numerical.peak(*_surveyed(self, tuple(values)), power)

    def bulk(self, values: Values) -> tuple[float, float]:
        """The centre and width of g's sharpest feature."""
        if self.closed_forms.bulk:
            return self.closed_forms.bulk(values)
        _, bulk = _surveyed(self, tuple(values))
        return bulk.mode, bulk.width

    def draw(self, rng: np.random.Generator, values: Values, size: int) -> Floats:
        """Random values of s."""
        if self.closed_forms.draw:
            return self.closed_forms.draw(rng, values, size)
        return numerical.draw(*_surveyed(self, tuple(values)), rng, size)

    def near_weibull(self, shape: float) -> tuple[float, Values]:
        """The shift of η and the values that resemble a Weibull of the given shape."""
        if self.closed_forms.near_weibull:
            return self.closed_forms.near_weibull(shape)
        limits = [ancillary.limit for ancillary in self.ancillaries]
        shift, free = numerical.near_weibull(
            lambda free, s: self.log_density(s, self.values(free)), limits, shape
        )
        return shift, self.values(free)

    def with_knots_left_behind(self, shift: float, values: Values) -> "Family":
        """The family to use with η + shift, so that any knots stay at the same times."""
        return self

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


@lru_cache(maxsize=64)
def _surveyed(family: Family, values: Values) -> tuple[LogFunction, numerical.Bulk]:
    """log g at these values, and where its bulk lies. One table asks for the same values many times."""

    def log_g(s: Floats) -> Floats:
        return family.log_density(s, values)

    return log_g, numerical.bulk(log_g)

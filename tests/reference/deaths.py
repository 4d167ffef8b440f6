"""Deaths before the event, from a yearly rate at each age."""

import numpy as np
from scipy import interpolate, optimize

from tests.reference.quadrature import nodes

# Every age at which a table's rate bends must be on this grid.
_AGES = np.arange(-30 * 20, 250 * 20) / 20


class Deaths:
    def __init__(self, rate, bends=()):
        self.rate, self.bends = rate, bends
        ages, weights = nodes(_AGES[:-1], _AGES[1:], [])
        so_far = np.append(0.0, np.cumsum(np.sum(rate(ages) * weights, axis=0)))
        self._cumulative = interpolate.CubicHermiteSpline(_AGES, so_far, rate(_AGES))

    @classmethod
    def gompertz(cls, rate, ratio_per_decade=1.0, at_age=0.0):
        return cls(lambda age: rate * ratio_per_decade ** ((age - at_age) / 10))

    @classmethod
    def from_bands(cls, starts, rates):
        """The log rate is linear between the bands' middles, and level beyond. The last two are as wide."""
        edges = np.append(starts, 2 * starts[-1] - starts[-2])
        middles = (edges[:-1] + edges[1:]) / 2
        return cls(lambda age: np.exp(np.interp(age, middles, np.log(rates))), middles)

    def survival(self, age, years):
        """S_D: the chance that someone of this age lives so many years more."""
        return np.exp(self._cumulative(age) - self._cumulative(age + years))


def fitted_gompertz(first_age, last_age, died, at_age):
    """The rate at that age and its ratio per decade: where the Poisson likelihood's score is 0."""
    ages, weights = nodes(first_age, last_age, [])

    def score(logs):
        decades = (ages - at_age) / 10
        expected = np.exp(logs[0] + logs[1] * decades) * weights
        return died.sum() - expected.sum(), np.sum(last_age[died] - at_age) / 10 - np.sum(decades * expected)

    return np.exp(optimize.fsolve(score, [np.log(died.sum() / weights.sum()), 0.0], xtol=1e-12))

"""A known truth: a community, how its people are referred, and how the clinic records them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from referral_core.arrays import Floats, checked_times
from referral_core.community.people import log_normal
from referral_core.errors import DataError
from referral_core.model.families import family_named
from referral_core.model.mixture import DEFAULT_NU, Mixture, checked_nu

_HERMITE_NODES, _HERMITE_WEIGHTS = special.roots_hermitenorm(60)
# Each factor multiplies the points of η. Condensing them into cells this fine moves a rate by under 1e-9.
_FEW_POINTS = 4000
_CELLS_PER_WIDTH = 40
_NO_WEIGHT = 1e-18


@dataclass(frozen=True)
class RiskFactor:
    """A covariate and its effect on log time: log-normal with this mean and SD or, with no SD, 0/1."""

    name: str
    effect: float
    mean: float
    sd: float | None = None

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        if self.sd is None:
            return (rng.random(size) < self.mean).astype(float)
        return log_normal(self.mean, self.sd, rng.standard_normal(size))

    def quadrature(self) -> tuple[Floats, Floats]:
        if self.sd is None:
            return np.array([0.0, 1.0]), np.array([1 - self.mean, self.mean])
        return log_normal(self.mean, self.sd, _HERMITE_NODES), _HERMITE_WEIGHTS / _HERMITE_WEIGHTS.sum()


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The defaults are the hepatitis C example, from the hybrid column of the paper's Table 4."""

    size: int = 4196
    family: str = "weibull"
    intercept: float = 4.380
    ancillaries: tuple[float, ...] = (5.256,)
    factors: tuple[RiskFactor, ...] = (
        RiskFactor("age", -0.023, 20.3, 6.3),
        RiskFactor("alcohol", -0.494, 0.067),
    )
    nu: tuple[float, ...] = DEFAULT_NU
    shares: tuple[float, ...] = (0.011, 0.093, 0.060, 0.139, 0.062, 0.635)
    """The pieces' probabilities, among people in neither point mass."""
    at_onset: float = 0.0
    at_event: float = 0.0
    study_years: float = 50.0
    onset_spread: tuple[float, float] | None = (2.0, 4.5)
    """Years from onset to the close are study_years × Beta(a, b), or study_years for all if None."""
    further_follow_up: float = 0.0
    drop_out_years: float | None = None
    """The mean of an exponential time from referral to dropping out."""
    years_of_records: float | None = None
    onset_window: float | None = None
    onset_weighting: Literal["uniform", "early"] = "uniform"

    def __post_init__(self) -> None:
        pieces = len(checked_nu(self.nu)) - 1
        if len(self.shares) != pieces or min(self.shares) < 0 or not math.isclose(sum(self.shares), 1):
            raise DataError(f"The shares must be {pieces} probabilities, one for each piece, adding up to 1.")
        if min(self.at_onset, self.at_event) < 0 or self.at_onset + self.at_event > 1:
            raise DataError("The point masses must be probabilities that add up to 1 at most.")
        names = [ancillary.name for ancillary in family_named(self.family).ancillaries]
        if len(self.ancillaries) != len(names) or self.ancillaries[0] <= 0:
            raise DataError(f"The {self.family} family needs these ancillaries: {', '.join(names)}.")
        if self.size < 1 or self.study_years <= 0:
            raise DataError("The community's size and the study's length must be positive.")

    @property
    def label(self) -> str:
        return "Simulated truth"

    @property
    def coefficients(self) -> pd.Series:
        """The truth, labelled as in `Fit.coefficients`."""
        names = [ancillary.name for ancillary in family_named(self.family).ancillaries]
        effects = {factor.name: factor.effect for factor in self.factors}
        return pd.Series(
            {"Intercept": self.intercept} | effects | dict(zip(names, self.ancillaries, strict=True))
        )

    def progression(self, times: Iterable[float] | float) -> pd.Series:
        """The true share with the event by each time since onset."""
        when = checked_times(times)
        family, rates = family_named(self.family), np.zeros(len(when))
        cell = family.bulk(self.ancillaries)[1] / _CELLS_PER_WIDTH
        eta, weights = np.array([self.intercept]), np.ones(1)
        for factor in self.factors:
            values, chances = factor.quadrature()
            eta = np.add.outer(eta, factor.effect * values).ravel()
            weights = np.outer(weights, chances).ravel()
            if len(eta) > _FEW_POINTS:
                eta, weights = _condensed(eta, weights, cell)
        for position in np.flatnonzero(when):
            log_survival = family.log_tail(math.log(when[position]) - eta, self.ancillaries, 0, True)
            rates[position] = -np.expm1(log_survival) @ weights
        return pd.Series(rates, index=pd.Index(when, name="time"), name="truth")


def _condensed(points: Floats, weights: Floats, cell: float) -> tuple[Floats, Floats]:
    """The same distribution on fewer points: two for each cell, with its weight, mean, SD and skewness."""
    points, weights = points[weights > _NO_WEIGHT], weights[weights > _NO_WEIGHT]
    _, owner = np.unique(np.floor(points / cell), return_inverse=True)
    total = np.bincount(owner, weights)
    mean = np.bincount(owner, weights * points) / total
    variance, third = (np.bincount(owner, weights * (points - mean[owner]) ** k) / total for k in (2, 3))
    sd = np.sqrt(variance)
    skewness = np.divide(third, sd**3, out=np.zeros_like(sd), where=sd > 0)
    # Points z SDs above the mean and 1/z below it have skewness z − 1/z.
    z = np.exp(np.arcsinh(skewness / 2))
    return np.append(mean + sd * z, mean - sd / z), np.append(total / (1 + z**2), total / (1 + z**-2))


def true_mixture(scenario: Scenario) -> tuple[Mixture, Floats]:
    masses = (scenario.at_onset, scenario.at_event)
    shares = np.array([masses[0], *np.multiply(scenario.shares, 1 - sum(masses)), masses[1]])
    mixture = Mixture(checked_nu(scenario.nu), bool(masses[0]), bool(masses[1]))
    return mixture, shares[int(not mixture.at_onset) :][: len(mixture)]

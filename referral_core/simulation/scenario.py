"""A known truth: a community, how its people are referred, and how the clinic records them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import special

from referral_core.arrays import Floats, checked_times
from referral_core.community.hypothetical import log_normal
from referral_core.errors import DataError
from referral_core.model.families import family_named
from referral_core.model.referral.mixture import DEFAULT_NU, Mixture, checked_nu

_HERMITE_NODES, _HERMITE_WEIGHTS = special.roots_hermitenorm(60)
_RULES: dict[str, tuple[Callable[[float], bool], str]] = {
    "death_rate": (lambda value: 0 <= value < 1, "a yearly rate below 1"),
    "death_ratio_per_decade": (lambda value: 1 <= value <= 10, "from 1 to 10"),
    "treated_share": (lambda value: 0 <= value <= 1, "from 0 to 1"),
    "treatment_delay": (lambda value: value > 0, "positive"),
    "treatment_slowing": (lambda value: value > 0, "positive"),
    "routine_rate": (lambda value: value >= 0, "0 or more"),
    "intake_growth": (lambda value: value >= 0, "0 or more"),
    "backlog": (lambda value: value >= 0, "0 or more"),
    "years_between_visits": (lambda value: value > 0, "positive"),
}
AGE = "age"
"""The risk factor that is the age at onset."""
_AGE_OF_STATED_RATE = 50.0
# Each factor multiplies the points of η. Condensing them into cells this fine moves a rate by under 1e-9.
_FEW_POINTS = 4000
_CELLS_PER_WIDTH = 40
_NO_WEIGHT = 1e-18
_ROOTS, _WEIGHTS = special.roots_sh_legendre(100)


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
    death_rate: float = 0.0
    """The yearly rate of death. If it rises with age, this is the rate at 50."""
    death_ratio_per_decade: float = 1.0
    """What ten years of age multiply it by. Age at onset is the risk factor called "age"."""
    treated_share: float = 0.0
    """The share of the clinic who start treatment, unless the event or their last contact comes first."""
    treatment_delay: float = 1.0
    """The mean of an exponential time from referral to treatment."""
    treatment_slowing: float = 4.0
    """What treatment multiplies the time still left to the event by."""
    referral_by: str | None = None
    """A 0/1 risk factor. People who have it follow `shares_with_factor`, and the rest follow `shares`."""
    shares_with_factor: tuple[float, ...] | None = None
    routine_rate: float = 0.0
    """The yearly rate of referral by screening or chance."""
    intake_growth: float = 0.0
    """The proportion by which the chance that a referral is on file grew each year, to 1 at the close."""
    backlog: float = 0.0
    """The years, from the start of the records, in which those already due and still event-free came in."""
    years_between_visits: float | None = None
    """Events are then found only at a test: at referral, so often after it, and before treatment."""

    def __post_init__(self) -> None:
        pieces = len(checked_nu(self.nu)) - 1
        for shares in (self.shares, self.shares_with_factor):
            if shares is None:
                continue
            if len(shares) != pieces or min(shares) < 0 or not math.isclose(sum(shares), 1):
                raise DataError(
                    f"The shares must be {pieces} probabilities, one for each piece, adding up to 1."
                )
        if min(self.at_onset, self.at_event) < 0 or self.at_onset + self.at_event > 1:
            raise DataError("The point masses must be probabilities that add up to 1 at most.")
        names = [ancillary.name for ancillary in family_named(self.family).ancillaries]
        if len(self.ancillaries) != len(names) or self.ancillaries[0] <= 0:
            raise DataError(f"The {self.family} family needs these ancillaries: {', '.join(names)}.")
        if self.size < 1 or self.study_years <= 0:
            raise DataError("The community's size and the study's length must be positive.")
        self._check_clinic()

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

    @property
    def fit_options(self) -> dict[str, Any]:
        """The arguments of `fit` that this clinic calls for. Its cohort carries the rest."""
        return {
            "referral_by": self.referral_by,
            "routine_referral": self.routine_rate > 0,
            "intake_trend": self.intake_growth > 0,
        }

    def progression(self, times: Iterable[float] | float, *, with_deaths: bool = False) -> pd.Series:
        """The true share with the event by each time since onset, without treatment.

        By default it is the share if nobody died. `with_deaths` counts only events that come before death.
        """
        when = checked_times(times)
        if with_deaths and self.death_rate:
            rates = before_death(self, when)
        else:
            rates = _progression(self, when, *_eta(self, self.factors))
        return pd.Series(rates, index=pd.Index(when, name="time"), name="truth")

    def _check_clinic(self) -> None:
        for name, (allowed, rule) in _RULES.items():
            if (value := getattr(self, name)) is not None and not (math.isfinite(value) and allowed(value)):
                raise DataError(f"The scenario's {name} must be {rule}.")
        is_flag = {factor.name: factor.sd is None for factor in self.factors}
        if self.death_ratio_per_decade != 1 and (not self.death_rate or is_flag.get(AGE, True)):
            raise DataError(f'death_ratio_per_decade needs a death_rate, and a risk factor called "{AGE}".')
        if (self.referral_by is None) != (self.shares_with_factor is None):
            raise DataError("Give both referral_by and shares_with_factor, or neither.")
        if self.referral_by is not None and not is_flag.get(self.referral_by):
            raise DataError("referral_by must name one of the scenario's 0/1 risk factors.")
        if self.backlog > (self.years_of_records or 0):
            raise DataError("A backlog needs years_of_records, and cannot last longer than they do.")


def true_mixture(scenario: Scenario, with_factor: bool = False) -> tuple[Mixture, Floats]:
    pieces = scenario.shares_with_factor if with_factor else None
    masses = (scenario.at_onset, scenario.at_event)
    shares = np.array(
        [masses[0], *np.multiply(scenario.shares if pieces is None else pieces, 1 - sum(masses)), masses[1]]
    )
    mixture = Mixture(checked_nu(scenario.nu), bool(masses[0]), bool(masses[1]))
    return mixture, shares[int(not mixture.at_onset) :][: len(mixture)]


def death_hazard(scenario: Scenario, age: Floats | float) -> Floats:
    return scenario.death_rate * np.exp(_yearly_rise(scenario) * (age - _AGE_OF_STATED_RATE))


def still_alive(scenario: Scenario, age_at_onset: float, time: Floats) -> Floats:
    years_at_first_rate = time * special.exprel(_yearly_rise(scenario) * time)
    return np.exp(-death_hazard(scenario, age_at_onset) * years_at_first_rate)


def draw_deaths(scenario: Scenario, rng: np.random.Generator, factors: dict[str, Floats]) -> Floats:
    """Years from onset to each person's death."""
    if not scenario.death_rate:
        return np.full(scenario.size, np.inf)
    hazards, rise = rng.standard_exponential(scenario.size), _yearly_rise(scenario)
    if not rise:
        return hazards / scenario.death_rate
    return np.log1p(rise * hazards / death_hazard(scenario, factors[AGE])) / rise


def _yearly_rise(scenario: Scenario) -> float:
    return math.log(scenario.death_ratio_per_decade) / 10


def before_death(scenario: Scenario, times: Floats) -> Floats:
    """∫ f S_D = F(t) S_D(t) + ∫ F f_D, at each age at onset if the rate of death depends on it."""
    ages, chances, effect, others = np.zeros(1), np.ones(1), 0.0, list(scenario.factors)
    if scenario.death_ratio_per_decade != 1:
        factor = others.pop([other.name for other in others].index(AGE))
        (ages, chances), effect = factor.quadrature(), factor.effect
    eta, weights = _eta(scenario, others)
    rates = np.zeros(len(times))
    for age, chance in zip(ages[chances > _NO_WEIGHT], chances[chances > _NO_WEIGHT], strict=True):
        for position, time in enumerate(times):
            s = np.append(time * _ROOTS**2, time)
            dying_or_alive = np.append(2 * time * _ROOTS * _WEIGHTS * death_hazard(scenario, age + s[:-1]), 1)
            progressed = _progression(scenario, s, eta + effect * age, weights)
            rates[position] += chance * progressed @ (dying_or_alive * still_alive(scenario, age, s))
    return rates


def _progression(scenario: Scenario, times: Floats, eta: Floats, weights: Floats) -> Floats:
    family, rates = family_named(scenario.family), np.zeros(len(times))
    for position in np.flatnonzero(times):
        log_survival = family.log_tail(math.log(times[position]) - eta, scenario.ancillaries, 0, True)
        rates[position] = -np.expm1(log_survival) @ weights
    return rates


def _eta(scenario: Scenario, factors: Iterable[RiskFactor]) -> tuple[Floats, Floats]:
    """The values of the intercept plus these factors' effects, and their chances."""
    cell = family_named(scenario.family).bulk(scenario.ancillaries)[1] / _CELLS_PER_WIDTH
    eta, weights = np.array([scenario.intercept]), np.ones(1)
    for factor in factors:
        values, chances = factor.quadrature()
        eta = np.add.outer(eta, factor.effect * values).ravel()
        weights = np.outer(weights, chances).ravel()
        if len(eta) > _FEW_POINTS:
            eta, weights = _condensed(eta, weights, cell)
    return eta, weights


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

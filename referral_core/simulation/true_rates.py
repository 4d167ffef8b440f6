"""A scenario's true share with the event, by quadrature over its risk factors."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.model.families import family_named
from referral_core.simulation.deaths import AGE, death_hazard, still_alive

if TYPE_CHECKING:
    from referral_core.simulation.scenario import RiskFactor, Scenario

# Each factor multiplies the points of η. Condensing them into cells this fine moves a rate by under 1e-9.
_FEW_POINTS = 4000
_CELLS_PER_WIDTH = 40
_NO_WEIGHT = 1e-18
_ROOTS, _WEIGHTS = special.roots_sh_legendre(100)


def if_nobody_died(scenario: Scenario, times: Floats) -> Floats:
    return _progression(scenario, times, *_eta(scenario, scenario.factors))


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

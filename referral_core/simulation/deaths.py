"""A scenario's deaths: at a constant rate, or one that rises exponentially with age (Gompertz)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from referral_core.arrays import Floats

if TYPE_CHECKING:
    from referral_core.simulation.scenario import Scenario

AGE = "age"
"""The risk factor that is the age at onset."""
_AGE_OF_STATED_RATE = 50.0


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

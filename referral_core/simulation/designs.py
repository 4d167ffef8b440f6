"""Ready-made scenarios: those of the paper's section 3.3, and several regions that share one clinic."""

import math
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from referral_core.parallel import stream
from referral_core.simulation.scenario import RiskFactor, Scenario
from referral_core.simulation.simulate import Simulation, simulate_with

WORKING_NU = (0.0, 0.5, 0.625, 0.75, 0.875, 1.0)
# The continuous covariate's log has mean 3 and SD 0.3.
_MEAN = math.exp(3 + 0.3**2 / 2)

TABLE_1 = Scenario(
    size=5000,
    intercept=4.6,
    ancillaries=(4.0,),
    factors=(
        RiskFactor("z1", -0.03, _MEAN, _MEAN * math.sqrt(math.expm1(0.3**2))),
        RiskFactor("z2", -0.4, 1 / 3),
    ),
    nu=WORKING_NU,
    shares=(0.1, 0.06, 0.12, 0.24, 0.48),
    study_years=15.0,
    onset_spread=None,
)
TABLE_1_GAMMA = replace(TABLE_1, family="gamma", intercept=1.96, ancillaries=(12.71,))
TABLE_1_LOGNORMAL = replace(TABLE_1, family="lognormal", intercept=4.464, ancillaries=(0.275,))
TABLE_2 = replace(TABLE_1, nu=(0.0, 1.0), shares=(1.0,))
TABLE_3 = replace(
    TABLE_1, nu=tuple(k / 8 for k in range(9)), shares=(0.025, 0.05, 0.1, 0.1, 0.125, 0.15, 0.2, 0.25)
)


SIX_UNEVEN = {"Central": 0.35, "North": 0.25, "East": 0.15, "South": 0.12, "West": 0.08, "Islands": 0.05}
"""Each region's share of the community."""
_PACES = (0.0, 0.1, -0.15, 0.05, -0.1, 0.15)
_EXPOSED = (0.05, 0.04, 0.07, 0.15, 0.1, 0.06)


def divided(scenario: Scenario) -> dict[str, Scenario]:
    """One community, as regions that differ only in size."""
    return {name: replace(scenario, size=round(share * scenario.size)) for name, share in SIX_UNEVEN.items()}


def unlike_regions(scenario: Scenario) -> dict[str, Scenario]:
    """They also differ in their pace of progression, and in how many have the last risk factor, a 0/1 one."""
    *others, last = scenario.factors
    return {
        name: replace(one, intercept=one.intercept + pace, factors=(*others, replace(last, mean=exposed)))
        for (name, one), pace, exposed in zip(divided(scenario).items(), _PACES, _EXPOSED, strict=True)
    }


def simulate_regions(scenarios: Mapping[str, Scenario], seed: int = 0) -> Simulation:
    """All as one, with a column `region`. Its `scenario` is the first's, so keep their clinics alike."""
    parts = [
        simulate_with(scenario, stream(seed, number)).community.assign(region=name)
        for number, (name, scenario) in enumerate(scenarios.items())
    ]
    return Simulation(next(iter(scenarios.values())), pd.concat(parts, ignore_index=True))


def regions_on_file(simulation: Simulation) -> pd.Categorical:
    """The region of each person in its cohort."""
    everyone = simulation.community
    return pd.Categorical(
        everyone.region[everyone.in_clinic], everyone.region.unique()
    ).remove_unused_categories()

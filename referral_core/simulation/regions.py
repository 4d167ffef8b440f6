"""Several simulated communities that share one clinic, each with a known truth."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from referral_core.parallel import stream
from referral_core.simulation.scenario import Scenario
from referral_core.simulation.simulate import Simulation, simulate_with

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

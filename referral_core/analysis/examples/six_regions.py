"""A simulated clinic that serves six regions, to show figures by region. It is made when asked for."""

from dataclasses import replace
from functools import cache

from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.settings import SIMULATED_CREDIT, Analysis, Source
from referral_core.community.groups import REGION
from referral_core.simulation.regions import regions_on_file, simulate_regions, unlike_regions
from referral_core.simulation.scenario import Scenario
from referral_core.simulation.simulate import dated_table


@cache
def six_regions() -> tuple[Source, Analysis]:
    simulation = simulate_regions(unlike_regions(Scenario(size=9000)))
    names = {"onset": "infected", "referral": "first_seen", "exit": "last_seen", "event": "cirrhosis"}
    table = dated_table(simulation).rename(columns=names).assign(region=regions_on_file(simulation))
    table["alcohol"] = table.alcohol.map({0: "not heavy", 1: "heavy"})
    source = Source(
        "simulated_six_regions.csv",
        table.to_csv(index=False, lineterminator="\n").encode(),
        credit=SIMULATED_CREDIT,
    )
    usual = HEPATITIS.analysis
    return source, replace(
        usual, data=replace(usual.data, group="region"), model=replace(usual.model, referral_by=REGION)
    )

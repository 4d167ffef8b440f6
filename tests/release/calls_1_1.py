"""Calls that release 1.1.0 added, on a simulated clinic with deaths."""

from functools import cache

import referral_core as rc
from benchmarks.departures import onsets_by_period

PATIENT, TIMES = {"age": 45, "alcohol": 1}, [0, 10, 15, 20, 30]


@cache
def simulation():
    return rc.simulate(rc.Scenario(death_rate=0.02, drop_out_years=10, treated_share=0.3), seed=1)


@cache
def fit():
    return rc.fit(simulation().cohort, "full")


def with_and_without_deaths(curve):
    return {"net": curve(TIMES), "with deaths": curve(TIMES, with_deaths=True)}


CALLS_1_1 = {
    "risk": lambda: with_and_without_deaths(lambda *times, **how: fit().risk(PATIENT, *times, **how)),
    "progression with deaths": lambda: with_and_without_deaths(fit().progression),
    "known size": lambda: with_and_without_deaths(fit().with_community(6000).progression),
    "life table": lambda: rc.life_table(simulation().cohort, onsets_by_period(simulation())).progression(
        TIMES
    ),
}

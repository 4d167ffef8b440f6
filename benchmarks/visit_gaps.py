"""The life table in simulated clinics whose event-free patients were last seen at a routine visit.

python -m benchmarks.visit_gaps [cohorts] [seed]
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.departures import onsets_by_period
from benchmarks.markdown import print_table, run_time
from referral_core.inference.visit_gap import gap_in_words
from referral_core.parallel import stream
from referral_core.simulation.simulate import Simulation, simulate_with

HORIZON = 25.0
GAPS = (1 / 365.25, 0.5, 2.0)
CLINIC = rc.Scenario(
    size=2600, intercept=3.52, ancillaries=(2.5,), factors=(), study_years=40, onset_spread=(1, 1),
    nu=(0, 0.25, 0.5, 0.75, 1), shares=(0.2, 0.3, 0.3, 0.2),
)  # fmt: skip
# Each visit comes early or late by up to this share of the gap.
_UNPUNCTUAL = 0.15


def at_visits(
    simulation: Simulation, gap: float, rng: np.random.Generator, exact_leaving: bool = False
) -> Simulation:
    """The event-free are last seen at their last visit before they leave, or before the close.

    With `exact_leaving`, a drop-out's last contact is instead the very day on which they left.
    """
    people = simulation.community
    due = np.round((people.exit - people.referral) / gap)
    nearest, previous = (
        people.referral + gap * visit + gap * rng.uniform(-1, 1, len(people)) * _UNPUNCTUAL * (visit > 0)
        for visit in (due, due - 1)
    )
    exact = people.event | ~people.in_clinic | (exact_leaving & (people.exit < people.close))
    last_visit = nearest.where(nearest <= people.exit, previous)
    return replace(simulation, community=people.assign(exit=people.exit.where(exact, last_visit)))


def one_cohort(scenario: rc.Scenario, gap: float, exact_leaving: bool, rng: np.random.Generator) -> dict:
    simulation = simulate_with(scenario, rng)
    if scenario.years_between_visits is None:
        simulation = at_visits(simulation, gap, rng, exact_leaving)
    cohort, onsets = simulation.cohort, onsets_by_period(simulation, 1)
    table, ignoring = rc.life_table(cohort, onsets), rc.life_table(cohort, onsets, visit_gap=0)
    without = ignoring.progression(min(HORIZON, ignoring.last_time)).estimate.item()
    return dict(table.progression(HORIZON).iloc[0], gap=table.visit_gap, without=without)


def main(cohorts: int = 500, seed: int = 0) -> None:
    truth = CLINIC.progression(HORIZON).item()
    leaving = replace(CLINIC, drop_out_years=10)
    designs = [
        (name, one, gap, False) for gap in GAPS for name, one in (("none", CLINIC), ("10% a year", leaving))
    ]
    designs += [
        ("10% a year, on a recorded day", leaving, 2.0, True),
        ("none; events found at visits", replace(CLINIC, years_between_visits=2.0), 2.0, False),
        ("10% a year; events found at visits", replace(leaving, years_between_visits=2.0), 2.0, False),
    ]

    def row(number: int, name: str, scenario: rc.Scenario, gap: float, exact: bool) -> dict[str, str]:
        runs = pd.DataFrame(
            one_cohort(scenario, gap, exact, stream(seed + number, run)) for run in range(cohorts)
        )
        return {
            "visits every": gap_in_words(gap),
            "drop-out": name,
            "median gap proposed": gap_in_words(runs.gap.median()),
            "mean estimate": f"{runs.estimate.mean():.1%}",
            "covered": f"{((runs.lower <= truth) & (truth <= runs.upper)).mean():.1%}",
            "with a gap of 0": f"{runs.without.mean():.1%}",
        }

    print(f"The truth is {truth:.1%} by {HORIZON:g} years.\n")
    print_table(row(number, *design) for number, design in enumerate(designs))


if __name__ == "__main__":
    with run_time():
        main(*map(int, sys.argv[1:]))

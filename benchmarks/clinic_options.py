"""How often the intervals cover the truth, in simulated clinics that each need an option of the fit.

Run with `python -m benchmarks.clinic_options [COHORTS] [WORKERS] [DESIGN ...]`.
"""

import sys
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.markdown import print_table, run_time
from referral_core.estimation.estimator import Method
from referral_core.inference.fitted_model import is_trusted
from referral_core.parallel import repeat, stream
from referral_core.simulation.simulate import Simulation, simulate_with

HORIZON = 30
_METHODS: tuple[Method, ...] = ("full", "hybrid")
_EXAMPLE = rc.Scenario()


@dataclass(frozen=True)
class Design:
    scenario: rc.Scenario
    options: dict[str, Any] = field(default_factory=dict)
    """Arguments of `fit` beyond those that the scenario calls for."""
    grew_evenly: bool = False
    """The chance of being on file falls evenly, from 1 at the close to 0.1 from 13.5 years before it."""

    def cohort(self, rng: np.random.Generator) -> rc.Cohort:
        people = simulate_with(self.scenario, rng).community
        if self.grew_evenly:
            chance = np.maximum(1 - (people.close - people.referral) / 15, 0.1)
            people = people.assign(in_clinic=people.in_clinic & (rng.random(len(people)) < chance))
        return Simulation(self.scenario, people).cohort


DESIGNS = {
    "deaths, from the clinic": Design(rc.Scenario(death_rate=0.02)),
    "deaths, stated": Design(rc.Scenario(death_rate=0.02), {"death_rate": 0.02}),
    "treated": Design(rc.Scenario(treated_share=0.5)),
    "drinkers late": Design(
        rc.Scenario(
            factors=(_EXAMPLE.factors[0], replace(_EXAMPLE.factors[1], mean=0.25)),
            shares=(0.15, 0.25, 0.15, 0.15, 0.1, 0.2),
            referral_by="alcohol",
            shares_with_factor=_EXAMPLE.shares,
        )
    ),
    "routine": Design(rc.Scenario(routine_rate=0.01)),
    "grew 10% a year": Design(rc.Scenario(intake_growth=0.1)),
    "grew evenly": Design(_EXAMPLE, {"intake_trend": True}, grew_evenly=True),
    "backlog": Design(rc.Scenario(years_of_records=9, backlog=1)),
    "visits": Design(rc.Scenario(years_between_visits=3)),
    "four together": Design(
        rc.Scenario(death_rate=0.02, treated_share=0.5, years_of_records=9, backlog=1, routine_rate=0.01)
    ),
    "spline": Design(_EXAMPLE, {"family": "spline"}),
    "spline, few on file": Design(rc.Scenario(size=8000, study_years=41), {"family": "spline"}),
}


def trial(name: str, run: int) -> list[dict[str, object]]:
    """A row for each estimator that gives a fit."""
    design, rows = DESIGNS[name], []
    scenario, cohort = design.scenario, design.cohort(stream(0, run))
    truth = scenario.progression(HORIZON).iloc[0]
    for method in _METHODS:
        try:
            fit = rc.fit(cohort, method, **scenario.fit_options | design.options)
        except rc.FitError:
            continue
        rate, size = fit.progression(HORIZON).iloc[0], fit.community_size()
        rows.append(
            {
                "method": method,
                "rate": rate.estimate,
                "size": size.estimate / scenario.size,
                "rate_covered": rate.lower <= truth <= rate.upper,
                "size_covered": size.lower <= scenario.size <= size.upper,
                "warned": not is_trusted(fit),
            }
        )
    return rows


def summary(name: str, cohorts: int, workers: int) -> list[dict[str, object]]:
    fits = pd.DataFrame(
        [row for rows in repeat(partial(trial, name), cohorts, workers, None) for row in rows]
    )
    return [
        {
            "design": name,
            "estimator": method,
            "true rate": f"{DESIGNS[name].scenario.progression(HORIZON).iloc[0]:.1%}",
            "median rate": f"{own.rate.median():.1%}",
            "rate covered": f"{own.rate_covered.mean():.1%}",
            "median size / truth": f"{own['size'].median():.2f}",
            "size covered": f"{own.size_covered.mean():.1%}",
            "warned": own.warned.sum(),
            "refused": cohorts - len(own),
        }
        for method, own in fits.groupby("method")
    ]


def main(cohorts: str = "300", workers: str = "-1", *names: str) -> None:
    print_table(row for name in names or DESIGNS for row in summary(name, int(cohorts), int(workers)))


if __name__ == "__main__":
    with run_time():
        main(*sys.argv[1:])

"""How often the checks fail on simulated cohorts, when the model is right and when it is wrong.

Run as `python -m benchmarks.check_power`. Prints the Markdown tables of docs/checks.md.
"""

import argparse
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.departures import ordinary_entry
from benchmarks.markdown import run_time
from referral_core.checks import report
from referral_core.checks.basis import Basis
from referral_core.checks.richer_models import search_cut_points
from referral_core.estimation.estimator import Method
from referral_core.model.referral.mixture import DEFAULT_NU
from referral_core.parallel import repeat, stream
from referral_core.simulation import designs
from referral_core.simulation.simulate import Simulation, simulate_with

Row = dict[str, object]
TESTS = {
    report.RIGHT_METHOD: "method",
    report.BACKLOG: "backlog",
    report.REFERRAL_TIMES: "referral times",
    report.INTAKE: "intake",
    report.ROUTINE: "routine",
    report.PATTERN: "pattern",
    report.EVENT_TIMES: "event times",
    report.CUT_POINTS: "cut points",
    report.FAMILY: "family",
    report.AGREEMENT: "estimators",
}
EXAMPLE = rc.Scenario()
MASSES = replace(EXAMPLE, at_onset=0.03, at_event=0.2)
HALVED_NU = tuple(np.interp(np.arange(11) / 2, np.arange(6), designs.WORKING_NU).tolist())


def as_recorded(simulation: Simulation) -> rc.Cohort:
    return simulation.cohort


def without(simulation: Simulation, **unstated: Any) -> rc.Cohort:
    return replace(simulation.cohort, **unstated)


def treatment_unrecorded(simulation: Simulation) -> rc.Cohort:
    """Follow-up runs on through treatment."""
    return Simulation(simulation.scenario, simulation.community.drop(columns="treatment")).cohort


def dated_to(unit: str, simulation: Simulation) -> rc.Cohort:
    """The clinic's file with every date cut to its year ("%Y") or month ("%Y-%m")."""
    clinic = simulation.community[simulation.community.in_clinic].assign(onset=0.0)
    close = pd.Timestamp("1999-12-31 23:59")
    dates = {
        name: (close + pd.to_timedelta(365.25 * (clinic[name] - clinic.close), "D")).dt.strftime(unit)
        for name in ("onset", "referral", "exit")
    }
    return rc.Cohort.from_dates(
        clinic.assign(**dates).reset_index(drop=True), onset="onset", referral="referral", exit="exit",
        event="event", close="1999-12-31", covariates=["age", "alcohol"], invalid="exclude",
    )  # fmt: skip


@dataclass(frozen=True)
class Design:
    """A truth, how it is recorded, and the Weibull model that is fitted to it."""

    truth: rc.Scenario | Callable[[np.random.Generator], rc.Cohort]
    nu: tuple[float, ...] = DEFAULT_NU
    record: Callable[[Simulation], rc.Cohort] = field(default=as_recorded)
    method: Method = "hybrid"
    cohorts: int = 100
    uses_options: bool = True
    """Whether the fit is given the options that the truth calls for."""


_LATE = replace(EXAMPLE, years_of_records=10)
_BACKLOG = replace(EXAMPLE, years_of_records=9, backlog=1)
_DEATHS = replace(EXAMPLE, death_rate=0.02)
_VISITS = replace(EXAMPLE, years_between_visits=3)
_ROUTINE = replace(EXAMPLE, routine_rate=0.01)
_GREW = replace(EXAMPLE, intake_growth=0.1)
_DRINKERS_LATE = replace(
    EXAMPLE,
    factors=(EXAMPLE.factors[0], replace(EXAMPLE.factors[1], mean=0.25)),
    referral_by="alcohol",
    shares=(0.15, 0.25, 0.15, 0.15, 0.1, 0.2),
    shares_with_factor=EXAMPLE.shares,
)
_LOGNORMAL = replace(EXAMPLE, family="lognormal", intercept=4.27, ancillaries=(0.244,))
CORRECT = {
    "Example": Design(EXAMPLE, cohorts=200),
    "Example, drop-out and point masses": Design(replace(MASSES, drop_out_years=10), cohorts=200),
    "Table 1": Design(designs.TABLE_1, designs.WORKING_NU),
    "5 more years of follow-up": Design(replace(EXAMPLE, further_follow_up=5, drop_out_years=10)),
    "10 years of records": Design(_LATE, method="full", cohorts=50),
    "Dates to the year": Design(EXAMPLE, record=partial(dated_to, "%Y")),
    "A fifth of the size": Design(replace(EXAMPLE, size=840)),
    "Deaths": Design(_DEATHS, cohorts=50),
    "Treatment": Design(replace(EXAMPLE, treated_share=0.5)),
    "A backlog": Design(_BACKLOG),
    "A pattern for each group": Design(_DRINKERS_LATE, cohorts=50),
    "Routine referral": Design(_ROUTINE, cohorts=50),
    "A growing intake": Design(_GREW, cohorts=50),
    "Events found at visits": Design(_VISITS),
    "Deaths, treatment, a backlog and routine referral": Design(
        replace(_BACKLOG, death_rate=0.02, treated_share=0.5, routine_rate=0.01), cohorts=40
    ),
    "Ten times the size, dates to the year": Design(
        replace(EXAMPLE, size=41_960), record=partial(dated_to, "%Y"), cohorts=40
    ),
}
WRONG = {
    "Ordinary delayed entry": Design(ordinary_entry, cohorts=200),
    "A backlog, with no start given": Design(
        _BACKLOG, record=partial(without, records_begin=None, backlog=0.0), cohorts=40
    ),
    "A backlog, with only its start given": Design(
        _BACKLOG, record=partial(without, backlog=0.0), method="full", cohorts=40
    ),
    "10 years of records, not stated": Design(
        _LATE, record=partial(without, records_begin=None), method="full", cohorts=40
    ),
    "A growing intake, ignored": Design(_GREW, uses_options=False),
    "Routine referral, ignored": Design(_ROUTINE, uses_options=False),
    "A pattern for each group, ignored": Design(_DRINKERS_LATE, uses_options=False, cohorts=40),
    "Deaths, ignored": Design(_DEATHS, record=partial(without, death=None), cohorts=40),
    "Visits, ignored": Design(_VISITS, record=partial(without, last_clear=None), cohorts=40),
    "Treatment, ignored": Design(
        replace(EXAMPLE, treated_share=0.5), record=treatment_unrecorded, cohorts=40
    ),
    "Table 3: cut points too coarse": Design(designs.TABLE_3, designs.WORKING_NU, cohorts=40),
    "Table 1, log-normal times": Design(designs.TABLE_1_LOGNORMAL, designs.WORKING_NU, cohorts=40),
    "Example, log-normal times": Design(_LOGNORMAL, cohorts=40),
}
_STREAMS_PER_DESIGN = 10_000


def verdicts(design: Design, seed: int, first: int, number: int) -> dict[str, float] | None:
    """Which checks fail one cohort. Where the hybrid has no fit, the full likelihood's is checked."""
    truth, rng = design.truth, stream(seed, first + number)
    try:
        cohort = truth(rng) if callable(truth) else design.record(simulate_with(truth, rng))
    except rc.DataError:
        return None
    options = truth.fit_options if isinstance(truth, rc.Scenario) and design.uses_options else {}
    for method in dict.fromkeys((design.method, "full")):
        try:
            table = rc.check(rc.fit(cohort, method, nu=design.nu, **options))
        except rc.FitError:
            continue
        tests = table.loc[list(TESTS)].rename(TESTS)
        failed = {"people": len(cohort), "any": not tests.passed.all()} | (~tests.passed).to_dict()
        return failed | {"a test not run": (tests.verdict == "caution").any()}
    return None


def failure_rates(designs: dict[str, Design], cohorts: int | None, seed: int, workers: int) -> Iterator[Row]:
    for name, design in designs.items():
        first, count = _STREAMS_PER_DESIGN * [*CORRECT, *WRONG].index(name), cohorts or design.cohorts
        runs = repeat(partial(verdicts, design, seed, first), count, workers, None)
        fitted = pd.DataFrame([run for run in runs if run is not None])
        shares = {column: f"{share:.1%}" for column, share in fitted.drop(columns="people").mean().items()}
        sizes = {"fitted": f"{len(fitted)} of {count}", "people": f"{fitted.people.mean():,.0f}"}
        yield {"design": name, **sizes, **shares}


def intercepts(seed: int, number: int) -> dict[str, float]:
    """The full likelihood's intercept for a Table 3 cohort, under each choice of cut points."""
    cohort, found = simulate_with(designs.TABLE_3, stream(seed, number)).cohort, {}

    def suggested() -> tuple[float, ...]:
        return search_cut_points(Basis(rc.fit(cohort, "full", nu=designs.WORKING_NU)))[-1].nu

    choices = {
        "the paper's": lambda: designs.WORKING_NU,
        "each piece halved": lambda: HALVED_NU,
        "suggested by the search": suggested,
        "the true ones": lambda: designs.TABLE_3.nu,
    }
    for name, nu in choices.items():
        try:
            found[name] = rc.fit(cohort, "full", nu=nu()).coefficients.estimate["Intercept"]
        except rc.FitError:
            found[name] = np.nan
    return found


def search_bias(cohorts: int, seed: int, workers: int) -> Iterator[Row]:
    runs = pd.DataFrame(repeat(partial(intercepts, seed), cohorts, workers, None))
    bias = (runs - designs.TABLE_3.intercept).mean()
    for name, column in runs.items():
        yield {
            "cut points": name,
            "fitted": column.count(),
            "mean intercept (true 4.6)": f"{column.mean():.2f}",
            "SD": f"{column.std():.2f}",
            "bias removed": f"{1 - abs(bias[name] / bias.iloc[0]):.0%}",
        }


def cost(seed: int) -> Iterator[Row]:
    def seconds(work: Callable[[], object]) -> float:
        times = []
        for _ in range(3):
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
        return float(np.median(times))

    for size in (5_000, 50_000):
        cohort = rc.simulate(replace(designs.TABLE_1, size=size), seed).cohort
        for method in ("hybrid", "full"):
            fit = partial(rc.fit, cohort, method, nu=designs.WORKING_NU)
            fitting, checking = seconds(fit), seconds(partial(rc.check, fit(), 15))
            yield {
                "people": f"{len(cohort):,}",
                "estimator": method,
                "fit (s)": f"{fitting:.3f}",
                "check (s)": f"{checking:.2f}",
                "in fits": f"{checking / fitting:.1f}",
            }


def _print_as_they_come(rows: Iterator[Row]) -> None:
    for number, row in enumerate(rows):
        for cells in [row.values()] if number else [row.keys(), ["---"] * len(row), row.values()]:
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cohorts", type=int, help="for every design, in place of its own number")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--only", choices=["correct", "wrong", "search", "cost"])
    parser.add_argument("--designs", default="", help="only those whose names match this pattern")
    given = parser.parse_args()
    settings = (given.cohorts, given.seed, given.workers)
    correct, wrong = (
        {k: v for k, v in all_.items() if re.search(given.designs, k)} for all_ in (CORRECT, WRONG)
    )
    tables = {
        "correct": failure_rates(correct, *settings),
        "wrong": failure_rates(wrong, *settings),
        "search": search_bias(given.cohorts or 40, given.seed, given.workers),
        "cost": cost(given.seed),
    }
    for name in [given.only] if given.only else tables:
        with run_time():
            _print_as_they_come(tables[name])


if __name__ == "__main__":
    main()

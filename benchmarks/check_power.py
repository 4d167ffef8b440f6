"""How often the checks fail on simulated cohorts, when the model is right and when it is wrong.

Run as `python -m benchmarks.check_power`. Prints the Markdown tables of docs/checks.md.
"""

import argparse
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.departures import ordinary_entry
from benchmarks.markdown import print_table, run_time
from referral_core.checks import report
from referral_core.checks.basis import Basis
from referral_core.checks.partition_search import search_cut_points
from referral_core.inference.fitted_model import Method
from referral_core.model.mixture import DEFAULT_NU
from referral_core.parallel import repeat, stream
from referral_core.simulation import paper
from referral_core.simulation.simulate import Simulation, simulate_with

Row = dict[str, object]
TESTS = {
    report.RIGHT_METHOD: "method",
    report.REFERRAL_TIMES: "referral times",
    report.PATTERN: "pattern",
    report.EVENT_TIMES: "event times",
    report.CUT_POINTS: "cut points",
    report.FAMILY: "family",
    report.AGREEMENT: "estimators",
}
EXAMPLE = rc.Scenario()
MASSES = replace(EXAMPLE, at_onset=0.03, at_event=0.2)
HALVED_NU = tuple(np.interp(np.arange(11) / 2, np.arange(6), paper.WORKING_NU).tolist())


def as_recorded(simulation: Simulation) -> rc.Cohort:
    return simulation.cohort


def records_unstated(simulation: Simulation) -> rc.Cohort:
    return replace(simulation.cohort, records_begin=None)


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


CORRECT = {
    "Example": Design(EXAMPLE),
    "Example, drop-out": Design(replace(EXAMPLE, drop_out_years=10)),
    "Example, point masses": Design(MASSES),
    "Example, drop-out and point masses": Design(replace(MASSES, drop_out_years=10)),
    "Table 1": Design(paper.TABLE_1, paper.WORKING_NU),
    "Table 2": Design(paper.TABLE_2, paper.WORKING_NU),
    "Example, 5 more years of follow-up": Design(replace(EXAMPLE, further_follow_up=5, drop_out_years=10)),
    "Example, 10 years of records, stated": Design(replace(EXAMPLE, years_of_records=10), method="full"),
    "Example, two empty pieces": Design(replace(EXAMPLE, shares=(0.0, 0.1, 0.0, 0.2, 0.1, 0.6))),
    "Example, dates to the month": Design(EXAMPLE, record=partial(dated_to, "%Y-%m")),
    "Example, dates to the year": Design(EXAMPLE, record=partial(dated_to, "%Y")),
    "Example, a fifth of the size": Design(replace(EXAMPLE, size=840)),
    "Example, ten times the size": Design(replace(MASSES, size=41_960, drop_out_years=10)),
    "Example, ten times the size, dates to the year": Design(
        replace(EXAMPLE, size=41_960), record=partial(dated_to, "%Y")
    ),
}
_LOGNORMAL = replace(EXAMPLE, family="lognormal", intercept=4.27, ancillaries=(0.244,))
WRONG = {
    "Ordinary delayed entry": Design(ordinary_entry),
    "Table 3: cut points too coarse": Design(paper.TABLE_3, paper.WORKING_NU),
    "Example, 10 years of records, not stated": Design(
        replace(EXAMPLE, years_of_records=10), record=records_unstated, method="full"
    ),
    "Table 1, gamma times": Design(paper.TABLE_1_GAMMA, paper.WORKING_NU),
    "Table 1, log-normal times": Design(paper.TABLE_1_LOGNORMAL, paper.WORKING_NU),
    "Example, log-normal times": Design(_LOGNORMAL),
}


def verdicts(design: Design, seed: int, first: int, number: int) -> dict[str, float] | None:
    """Which checks fail one cohort. Where the hybrid has no fit, the full likelihood's is checked."""
    try:
        truth, rng = design.truth, stream(seed, first + number)
        cohort = truth(rng) if callable(truth) else design.record(simulate_with(truth, rng))
    except rc.DataError:
        return None
    for method in dict.fromkeys((design.method, "full")):
        try:
            table = rc.check(rc.fit(cohort, method, nu=design.nu))
        except rc.FitError:
            continue
        tests = table.loc[list(TESTS)].rename(TESTS)
        failed = {"people": len(cohort), "any": not tests.passed.all()} | (~tests.passed).to_dict()
        return failed | {"a test not run": (tests.verdict == "caution").any()}
    return None


def failure_rates(designs: dict[str, Design], cohorts: int, seed: int, workers: int) -> Iterator[Row]:
    for name, design in designs.items():
        first = cohorts * [*CORRECT, *WRONG].index(name)
        runs = repeat(partial(verdicts, design, seed, first), cohorts, workers, None)
        fitted = pd.DataFrame([run for run in runs if run is not None])
        shares = {column: f"{share:.1%}" for column, share in fitted.drop(columns="people").mean().items()}
        yield {"design": name, "fitted": len(fitted), "people": f"{fitted.people.mean():,.0f}"} | shares


def intercepts(seed: int, number: int) -> dict[str, float]:
    """The full likelihood's intercept for a Table 3 cohort, under each choice of cut points."""
    cohort, found = simulate_with(paper.TABLE_3, stream(seed, number)).cohort, {}

    def suggested() -> tuple[float, ...]:
        return search_cut_points(Basis(rc.fit(cohort, "full", nu=paper.WORKING_NU)))[-1].nu

    choices = {
        "the paper's": lambda: paper.WORKING_NU,
        "each piece halved": lambda: HALVED_NU,
        "suggested by the search": suggested,
        "the true ones": lambda: paper.TABLE_3.nu,
    }
    for name, nu in choices.items():
        try:
            found[name] = rc.fit(cohort, "full", nu=nu()).coefficients.estimate["Intercept"]
        except rc.FitError:
            found[name] = np.nan
    return found


def search_bias(cohorts: int, seed: int, workers: int) -> Iterator[Row]:
    runs = pd.DataFrame(repeat(partial(intercepts, seed), cohorts, workers, None))
    bias = (runs - paper.TABLE_3.intercept).mean()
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

    for size in (5_000, 50_000, 800_000):
        cohort = rc.simulate(replace(paper.TABLE_1, size=size), seed).cohort
        for method in ("hybrid", "full"):
            fit = partial(rc.fit, cohort, method, nu=paper.WORKING_NU)
            fitting, checking = seconds(fit), seconds(partial(rc.check, fit(), 15))
            yield {
                "people": f"{len(cohort):,}",
                "estimator": method,
                "fit (s)": f"{fitting:.3f}",
                "check (s)": f"{checking:.2f}",
                "in fits": f"{checking / fitting:.1f}",
            }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cohorts", type=int, default=200)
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
        "search": search_bias(*settings),
        "cost": cost(given.seed),
    }
    for name in [given.only] if given.only else tables:
        with run_time():
            print_table(tables[name])


if __name__ == "__main__":
    main()

"""What each option of the fit costs in time and memory. It is part of `python -m benchmarks.speed`.

Run it alone with `python -m benchmarks.option_speed`.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.markdown import print_table, run_time
from referral_core.estimation.estimator import Method
from referral_core.parallel.threads import one_thread

_METHODS: tuple[Method, ...] = ("full", "hybrid")
_BY_AGE = {"death_rate": 0.01, "death_ratio_per_decade": 2.0}
_AGES = np.arange(101)
_YEARLY_TABLE = pd.DataFrame({"age": _AGES, "rate": 0.01 * 2 ** ((_AGES + 0.5 - 50) / 10)})
_BANDED_TABLE = _YEARLY_TABLE.groupby(_AGES // 5).agg({"age": "min", "rate": "mean"})
_SCENARIOS: dict[str, dict[str, Any]] = {
    "deaths, from the clinic": _BY_AGE,
    "treatment": {"treated_share": 0.5},
    "a pattern for each group": {
        "referral_by": "alcohol",
        "shares_with_factor": (0.15, 0.25, 0.15, 0.15, 0.1, 0.2),
    },
    "routine referral": {"routine_rate": 0.01},
    "a growing intake": {"intake_growth": 0.05},
    "a backlog": {"years_of_records": 9, "backlog": 1.0},
    "visits": {"years_between_visits": 3},
}
EVERYTHING = rc.Scenario(**{key: value for changes in _SCENARIOS.values() for key, value in changes.items()})
_AGEING = rc.Scenario(**_BY_AGE)  # type: ignore[arg-type]
# The truth, and any arguments of the fit beyond those that it calls for.
Case = tuple[rc.Scenario, dict[str, Any]]
CASES: dict[str, Case] = {
    "deaths, at a stated rate": (rc.Scenario(death_rate=0.02), {"death_rate": 0.02}),
    "deaths, from a table in five-year bands": (_AGEING, {"death_rate": _BANDED_TABLE}),
    "deaths, from a table in single years": (_AGEING, {"death_rate": _YEARLY_TABLE}),
    **{name: (rc.Scenario(**changes), {}) for name, changes in _SCENARIOS.items()},
    "the spline": (rc.Scenario(), {"family": "spline"}),
    "all together": (EVERYTHING, {}),
    # That leaves about 20 events in 600 people, so few that any fit looks for a second peak. These leave 70.
    "all together, in a faster disease": (replace(EVERYTHING, intercept=3.9), {}),
    "all together, with ten more years of follow-up": (replace(EVERYTHING, further_follow_up=10.0), {}),
}


def cohort_of(scenario: rc.Scenario, people: int, seed: int = 0) -> rc.Cohort:
    """With about this many people in the clinic."""
    share = rc.simulate(replace(scenario, size=50_000)).community.in_clinic.mean()
    return rc.simulate(replace(scenario, size=round(people / share)), seed).cohort


def processor_seconds(cohort: rc.Cohort, method: Method, options: dict[str, Any]) -> float:
    """For a fit with its standard errors. A refusal takes time too, and counts like any other fit."""
    start = time.process_time()
    with suppress(rc.FitError):
        _ = rc.fit(cohort, method, **options).coefficients
    return time.process_time() - start


def without_options(cohort: rc.Cohort) -> rc.Cohort:
    """The same people, as the paper would have had them on file."""
    return replace(cohort, death=None, treatment=None, last_clear=None, records_begin=None, backlog=0.0)


def _over_plain(case: Case, people: int, cohorts: int) -> dict[str, str]:
    """Ratios of median times. The plain fits are timed in between, so that all meet the same load."""
    (scenario, options), times = case, []
    for seed in range(cohorts):
        cohort = cohort_of(scenario, people, seed)
        fits = [
            (cohort, scenario.fit_options | options),
            (without_options(cohort), {}),
            (cohort_of(rc.Scenario(), people, seed), {}),
        ]
        times.append([[processor_seconds(one, m, given) for m in _METHODS] for one, given in fits])
    with_option, *plain = np.median(times, axis=0)
    return {
        f"{people:,}: {name}": ", ".join(f"{ratio:.1f}" for ratio in with_option / seconds)
        for name, seconds in zip(("the same people", "the example"), plain, strict=True)
    }


# Otherwise threads that still spin after simulating a cohort would be charged to the next fit.
@one_thread()
def option_times() -> None:
    print("Each cell has the full likelihood, then the hybrid, over a plain fit.\n")
    print_table(
        {"option": name} | _over_plain(case, 600, 11) | _over_plain(case, 6000, 11)
        for name, case in CASES.items()
    )


def peak_memory() -> str:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return f"{peak / 1e9:.2f} GB"


def _at_scale(cohort: rc.Cohort) -> dict[str, str]:
    row = {"people, with every option": f"{len(cohort):,}", "memory before": peak_memory()}
    row |= {m: f"{processor_seconds(cohort, m, EVERYTHING.fit_options):.1f} s" for m in _METHODS}
    return row | {"peak memory of the process": peak_memory()}


def option_memory() -> None:
    rows = []
    for people in (25_000, 100_000):
        # A process of its own, so that the peak is this cohort's alone.
        with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
            rows.append(pool.submit(_at_scale, cohort_of(EVERYTHING, people)).result())
    print_table(rows)


if __name__ == "__main__":
    with run_time():
        option_times()
        option_memory()

"""Our time beside that of lifelines' uncorrected fit, on the same cohorts in the same run.

Run with `python -m benchmarks.speed`, on an otherwise idle machine. Memory figures need Linux or macOS.
"""

import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

import pandas as pd

import referral_core as rc
from benchmarks.markdown import print_table, run_time
from benchmarks.option_speed import option_memory, option_times, peak_memory
from referral_core.estimation.estimator import Method
from referral_core.simulation.designs import TABLE_1, WORKING_NU

_METHODS: tuple[Method, ...] = ("full", "hybrid")
_SHARE_REFERRED = 0.115
# The mean time to dropping out at which 40% of the clinic is last seen event-free before the close.
_FORTY_PER_CENT = 10.0


def clinic(people: int, seed: int = 0, scenario: rc.Scenario = TABLE_1) -> pd.DataFrame:
    community = rc.simulate(replace(scenario, size=round(people / _SHARE_REFERRED)), seed).community
    return community[community.in_clinic].drop(columns=["event_time", "in_clinic"]).reset_index(drop=True)


def ours(table: pd.DataFrame, method: Method, family: str = "weibull") -> pd.DataFrame:
    cohort = rc.Cohort.from_durations(
        table, referral="referral", exit="exit", event="event", close="close", covariates=["z1", "z2"]
    )
    return rc.fit(cohort, method, family, WORKING_NU).coefficients


def theirs(table: pd.DataFrame) -> pd.Series:
    from lifelines import WeibullAFTFitter

    fitter = WeibullAFTFitter().fit(table.drop(columns="close"), "exit", "event", entry_col="referral")
    return fitter.standard_errors_


def seconds(work: Callable[[], object]) -> float:
    """A refusal takes time too, and counts like any other fit."""
    start = time.perf_counter()
    with suppress(rc.FitError):
        work()
    return time.perf_counter() - start


def typical(work: Callable[[pd.DataFrame], object], tables: list[pd.DataFrame]) -> float:
    return typical_in_turn([work], tables)[0]


def typical_in_turn(works: list[Callable[[pd.DataFrame], object]], tables: list[pd.DataFrame]) -> list[float]:
    """Each one's median over cohorts, after a run to warm up. They take turns, to meet the same load."""
    for work in works:
        work(tables[0])
    times = [[seconds(partial(work, table)) for work in works] for table in tables]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def against_lifelines() -> None:
    rows = []
    for people, cohorts in ((600, 21), (6000, 21), (100_000, 5)):
        tables = [clinic(people, seed) for seed in range(cohorts)]
        base, *taken = typical_in_turn([theirs, *(partial(ours, method=m) for m in _METHODS)], tables)
        times = dict(zip(_METHODS, taken, strict=True))
        cells: dict[str, str] = {
            method: f"{took:.3f} s ({took / base:.2f})" for method, took in times.items()
        }
        rows.append({"people": f"{people:,}", "lifelines": f"{base:.3f} s", **cells})
    print_table(rows)


def harder_fits() -> None:
    rows = []
    for people, cohorts in ((600, 21), (6000, 11)):
        plain = [clinic(people, seed) for seed in range(cohorts)]
        leaky = [
            clinic(people, seed, replace(TABLE_1, drop_out_years=_FORTY_PER_CENT)) for seed in range(cohorts)
        ]
        dropped = statistics.mean((~table.event & (table.exit < table.close)).mean() for table in leaky)
        weibull = {method: typical(partial(ours, method=method), plain) for method in _METHODS}
        row = {"people": f"{people:,}", "dropped out": f"{dropped:.0%}"}
        row["hybrid, with drop-out / without"] = (
            f"{typical(partial(ours, method='hybrid'), leaky) / weibull['hybrid']:.2f}"
        )
        for method in _METHODS:
            ratio = typical(partial(ours, method=method, family="gengamma"), plain) / weibull[method]
            row[f"{method}, generalized gamma / Weibull"] = f"{ratio:.2f}"
        rows.append(row)
    print_table(rows)


def bootstrap() -> None:
    simulation = rc.simulate(seed=1)
    table = simulation.community.query("in_clinic").drop(columns=["event_time", "in_clinic"])
    base, fit = typical(theirs, [table] * 7), rc.fit(simulation.cohort)
    times = [seconds(lambda: rc.bootstrap(fit, 500, workers=2)) for _ in range(2)]
    print_table(
        {
            "500 hybrid resamples, 2 workers": name,
            "time": f"{took:.1f} s",
            "in lifelines fits": f"{took / base:.0f}",
        }
        for name, took in zip(("starting the workers too", "workers already started"), times, strict=True)
    )


def _at_scale(table: pd.DataFrame) -> dict[str, str]:
    row = {"people": f"{len(table):,}"} | {m: f"{seconds(partial(ours, table, m)):.1f} s" for m in _METHODS}
    return row | {"peak memory of the process": peak_memory()}


def national_scale() -> None:
    rows = []
    for people in (100_000, 300_000, 1_000_000):
        # A process of its own, so that the peak is this cohort's alone.
        with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
            rows.append(pool.submit(_at_scale, clinic(people)).result())
    print_table(rows)


if __name__ == "__main__":
    with run_time():
        against_lifelines()
        harder_fits()
        bootstrap()
        national_scale()
        option_times()
        option_memory()

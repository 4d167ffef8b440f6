"""Fit awkward random cohorts, and count anything other than a sound fit or a FitError.

Run with `python -m benchmarks.steadiness [COHORTS] [SEED]`. It exits non-zero on any fault.
"""

import math
import sys
import time
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.markdown import print_table, run_time
from referral_core.estimation.estimator import ImpossibleError
from referral_core.inference.fitted_model import Method, is_trusted, solution_of
from referral_core.model.families import FAMILIES
from referral_core.parallel import repeat, stream
from referral_core.simulation.simulate import simulate_with

_METHODS: tuple[Method, ...] = ("full", "hybrid")


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def random_scenario(rng: np.random.Generator) -> rc.Scenario:
    """Any family, with the spread of a Weibull of shape 0.5 to 10 and a typical time of 20 years."""
    family, pieces = FAMILIES[str(rng.choice(list(FAMILIES)))], int(rng.integers(1, 13))
    shift, values = family.near_weibull(shape := _log_uniform(rng, 0.5, 10))
    values = (values[0], rng.uniform(-1.5, 2)) if family.name == "gengamma" else values
    shares = rng.dirichlet(np.ones(pieces)) * (rng.random(pieces) > 0.2)
    shares[rng.integers(pieces)] += 0.05
    factors = (
        rc.RiskFactor("z1", rng.normal(0, 0.3) / shape, 2.0, 1.0),
        rc.RiskFactor("z2", rng.normal(0, 0.5) / shape, 0.4),
    )
    return rc.Scenario(
        size=2000,
        family=family.name,
        intercept=math.log(20) + shift,
        ancillaries=values,
        factors=factors[: rng.integers(3)],
        nu=(0.0, *np.sort(rng.choice(np.arange(1, 20), pieces - 1, replace=False)) / 20, 1.0),
        shares=tuple(shares / shares.sum()),
        at_onset=rng.choice([0, 0, 0, rng.uniform(0, 0.4)]),
        at_event=rng.choice([0, 0, 0, rng.uniform(0, 0.4)]),
        study_years=_log_uniform(rng, 10, 80),
        onset_spread=(2.0, 2.0),
        further_follow_up=rng.choice([0.0, 0.0, 0.0, 5.0]),
        drop_out_years=_log_uniform(rng, 2, 30) if rng.random() < 0.5 else None,
    )


def random_cohort(rng: np.random.Generator) -> tuple[rc.Scenario, rc.Cohort]:
    """20 to 5,000 people. A quarter of the cohorts have their times rounded up to whole years."""
    while True:
        scenario, people = random_scenario(rng), round(_log_uniform(rng, 20, 5000))
        seen = simulate_with(scenario, rng).community.in_clinic.mean()
        community = simulate_with(
            replace(scenario, size=int(2 * people / max(seen, 0.01)) + 100), rng
        ).community
        clinic = community[community.in_clinic].head(people).copy()
        if rng.random() < 0.25:
            clinic[["referral", "exit", "close"]] = np.ceil(clinic[["referral", "exit", "close"]])
        clinic["end"] = clinic.close + scenario.further_follow_up
        names = [factor.name for factor in scenario.factors]
        try:
            return scenario, rc.Cohort.from_durations(
                clinic.reset_index(drop=True), referral="referral", exit="exit", event="event", close="close",
                follow_up_end="end", covariates=names, censor_at_end=True,
            )  # fmt: skip
        except rc.DataError:
            # Too few events for any model: it never gets as far as a fit.
            continue


def _true_log_likelihood(fit: rc.Fit, scenario: rc.Scenario) -> float:
    """Under the fit's own components. A mass that only rounding made gets the share that it was fitted."""
    solution = solution_of(fit)
    model, shares = solution.model, solution.theta[solution.model.blocks.shares].copy()
    mixture = model.mixture
    for present, position, share in (
        (mixture.at_onset, 0, scenario.at_onset),
        (mixture.at_event, -1, scenario.at_event),
    ):
        if present and share:
            shares[position] = share
    shares[mixture.pieces] = 0.0
    shares[mixture.pieces] = np.multiply(scenario.shares, max(1 - shares.sum(), 0.0))
    effects = np.linalg.solve(
        model.covariates.to_given_scale, scenario.coefficients.to_numpy()[model.blocks.coefficients]
    )
    theta = np.concatenate([effects, model.family.free(scenario.ancillaries), shares / shares.sum()])
    try:
        return solution.estimator.evaluate(theta).log_likelihood
    except ImpossibleError:
        return -math.inf


def _fault_in(fit: rc.Fit, scenario: rc.Scenario) -> str:
    tables = [fit.coefficients, fit.referral_mixture, fit.progression([1, 10, 20, 50]), fit.time_ratios()]
    tables += [fit.covariate_mix(), fit.projected_events(10), fit.weights.to_frame()]
    tables += [pd.DataFrame([vars(fit.community_size()), vars(fit.median_time())])]
    if any(table.isna().any(axis=None) for table in tables):
        return "NaN in a result"
    if fit.method == "full" and fit.family == scenario.family:
        shortfall = _true_log_likelihood(fit, scenario) - fit.log_likelihood
        return f"{shortfall:.3g} below the truth's likelihood" if shortfall > 1e-6 else ""
    return ""


def trial(seed: int, number: int) -> list[dict[str, object]]:
    """Both estimators on one cohort: under its own family or, one time in four, under any."""
    rng = stream(seed, number)
    scenario, cohort = random_cohort(rng)
    family = str(rng.choice(list(FAMILIES))) if rng.random() < 0.25 else scenario.family
    rows = []
    for method in _METHODS:
        row: dict[str, object] = {
            "number": number,
            "method": method,
            "refusal": "",
            "fault": "",
            "warned": False,
        }
        row["fair"] = family == scenario.family and cohort.event.sum() >= 30
        start = time.perf_counter()
        try:
            with warnings.catch_warnings(action="error", category=RuntimeWarning):
                fit = rc.fit(cohort, method, family, scenario.nu)
                row["warned"] = not is_trusted(fit)
                row["fault"] = _fault_in(fit, scenario)
        except rc.FitError as error:
            row["refusal"] = str(error).split(". ")[0]
        except Exception as error:
            row["fault"] = repr(error)
        rows.append(row | {"seconds": time.perf_counter() - start})
    return rows


def _share(flags: pd.Series) -> str:
    return f"{flags.mean():.1%} of {len(flags):,}"


def main(cohorts: int = 2000, seed: int = 0) -> int:
    results = pd.DataFrame([row for rows in repeat(partial(trial, seed), cohorts, -1, None) for row in rows])
    results["refused"] = results.refusal != ""
    print_table(
        {
            "estimator": method,
            "refused, of all": _share(runs.refused),
            "refused, with 30 events and the right family": _share(runs.refused[runs.fair]),
            "fitted with a serious warning": f"{runs.warned.mean():.1%}",
            "faults": (runs.fault != "").sum(),
            "slowest": f"{runs.seconds.max():.1f} s",
        }
        for method, runs in results.groupby("method")
    )
    if results.refused.any():
        reasons = pd.crosstab(results.refusal, results.method).drop(index="", errors="ignore")
        print_table({"reason for refusing": reason, **counts} for reason, counts in reasons.iterrows())
    faults = results[results.fault != ""]
    for fault in faults.itertuples():
        print(f"Cohort {fault.number}, {fault.method}: {fault.fault}")
    return int(len(faults) > 0)


if __name__ == "__main__":
    with run_time():
        status = main(*map(int, sys.argv[1:]))
    sys.exit(status)

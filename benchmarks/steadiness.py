"""Fit awkward random cohorts, and count anything other than a sound fit or a FitError.

Run with `python -m benchmarks.steadiness [COHORTS] [SEED] [--options] [--workers N]`. It exits non-zero on
any fault. With `--options`, each clinic needs one or more of the fit's options.
"""

import argparse
import math
import sys
import time
import warnings
from functools import partial

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.awkward_cohorts import fit_options, random_cohort
from benchmarks.markdown import print_table, run_time
from referral_core.estimation.estimator import ImpossibleError, Method
from referral_core.inference.fitted_model import is_trusted, solution_of
from referral_core.model.families import FAMILIES, SIMULATED_FAMILIES
from referral_core.model.referral.chances import RATE_YEARS
from referral_core.parallel import repeat, stream

_METHODS: tuple[Method, ...] = ("full", "hybrid")


def _true_log_likelihood(fit: rc.Fit, scenario: rc.Scenario) -> float:
    """Under the fit's own components. A mass that only rounding made gets the share that it was fitted."""
    solution = solution_of(fit)
    model, shares = solution.model, solution.model.blocks.by_pattern(solution.theta)[0].copy()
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
    truth = {
        "coefficients": effects,
        "ancillaries": model.family.free(scenario.ancillaries),
        "routine": np.array([scenario.routine_rate * RATE_YEARS]),
        "trend": np.log1p([scenario.intake_growth]) * RATE_YEARS,
        "shares": np.tile(shares / shares.sum(), model.referral.patterns),
    }
    theta = model.blocks.join(model.blocks.split(solution.theta) | truth)
    try:
        return solution.estimator.evaluate(theta).log_likelihood
    except ImpossibleError:
        return -math.inf


def _fault_in(fit: rc.Fit, scenario: rc.Scenario) -> str:
    tables = [fit.coefficients, fit.referral_mixture, fit.progression([1, 10, 20, 50]), fit.time_ratios()]
    tables += [fit.covariate_mix(), fit.projected_events(10), fit.weights.to_frame()]
    tables += [
        pd.DataFrame([vars(fit.community_size()), vars(fit.median_time()), vars(fit.alive_at_close())])
    ]
    tables += [fit.clinic_rates]
    if solution_of(fit).model.on_file.mortality is not None:
        tables += [fit.progression([1, 20, 50], with_deaths=True)]
    if any(table.isna().any(axis=None) for table in tables):
        return "NaN in a result"
    if fit.method == "full" and fit.family == scenario.family:
        shortfall = _true_log_likelihood(fit, scenario) - fit.log_likelihood
        return f"{shortfall:.3g} below the truth's likelihood" if shortfall > 1e-6 else ""
    return ""


def trial(seed: int, number: int, options: bool = False) -> list[dict[str, object]]:
    """Both estimators on one cohort: under its own family or, one time in four, under any."""
    rng = stream(seed, number)
    scenario, cohort = random_cohort(rng, options)
    families = list(FAMILIES if options else SIMULATED_FAMILIES)
    family = str(rng.choice(families)) if rng.random() < 0.25 else scenario.family
    rows, arguments = [], fit_options(scenario, rng)
    for method in _METHODS:
        row: dict[str, object] = {
            "number": number,
            "method": method,
            "refusal": "",
            "fault": "",
            "warned": False,
        }
        row["fair"] = family == scenario.family and cohort.event.sum() >= 30
        start = time.process_time()
        try:
            with warnings.catch_warnings(action="error", category=RuntimeWarning):
                fit = rc.fit(cohort, method, family, scenario.nu, **arguments)
                row["warned"] = not is_trusted(fit)
                row["fault"] = _fault_in(fit, scenario)
        except rc.FitError as error:
            row["refusal"] = str(error).split(". ")[0]
        except Exception as error:
            row["fault"] = repr(error)
        rows.append(row | {"seconds": time.process_time() - start})
        if row["fault"]:
            print(f"Cohort {number}, {method}: {row['fault']}", flush=True)
    return rows


def _share(flags: pd.Series) -> str:
    return f"{flags.mean():.1%} of {len(flags):,}"


def main(cohorts: int, seed: int, options: bool, workers: int) -> int:
    trials = repeat(partial(trial, seed, options=options), cohorts, workers, None)
    results = pd.DataFrame([row for rows in trials for row in rows])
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
    return int((results.fault != "").any())


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("cohorts", type=int, nargs="?", default=2000)
    parser.add_argument("seed", type=int, nargs="?", default=0)
    parser.add_argument("--options", action="store_true")
    parser.add_argument("--workers", type=int, default=-1)
    with run_time():
        status = main(**vars(parser.parse_args()))
    sys.exit(status)

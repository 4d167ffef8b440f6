"""Simulation studies: repeat a scenario, fit each time, and compare with the truth."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from referral_core.arrays import Floats, checked_times
from referral_core.cohort.cohort import Cohort
from referral_core.community.groups import groups_by
from referral_core.errors import DataError, FitError
from referral_core.estimation.estimator import Method
from referral_core.inference.fit import fit
from referral_core.inference.fitted_model import Fit, is_trusted
from referral_core.model.families import family_named
from referral_core.model.referral.mixture import checked_nu
from referral_core.parallel import Progress, repeat, stream
from referral_core.simulation.scenario import Scenario, true_mixture
from referral_core.simulation.simulate import simulate_with

SIZE = "community size"
_COLUMNS = ["run", "method", "quantity", "truth", "estimate", "se", "lower", "upper", "warned"]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """`estimates` has a row for each run, method and quantity; `failures` has one for each refused fit."""

    estimates: pd.DataFrame
    failures: pd.DataFrame

    def summary(self) -> pd.DataFrame:
        """By method and quantity: truth, mean, median, bias, mean_se, empirical_se, monte_carlo_error,
        relative_efficiency (against the full likelihood), coverage, and counts of fits, warned and failures.
        """
        runs = self.estimates
        covered = ((runs.lower <= runs.truth) & (runs.truth <= runs.upper)).astype(float)
        table = (
            runs.assign(covered=covered.where(runs.truth.notna()))
            .groupby(["method", "quantity"], sort=False)
            .agg(
                truth=("truth", "mean"),
                mean=("estimate", "mean"),
                median=("estimate", "median"),
                mean_se=("se", "mean"),
                empirical_se=("estimate", "std"),
                coverage=("covered", "mean"),
                fits=("estimate", "size"),
                warned=("warned", "sum"),
            )
        )
        methods, quantities = (table.index.get_level_values(level) for level in ("method", "quantity"))
        of_full = table.empirical_se.reindex([("full", quantity) for quantity in quantities]).to_numpy()
        return table.assign(
            bias=table["mean"] - table.truth,
            monte_carlo_error=table.empirical_se / np.sqrt(table.fits),
            relative_efficiency=(of_full / table.empirical_se) ** 2,
            failures=[int((self.failures.method == method).sum()) for method in methods],
        )


def run_study(
    scenario: Scenario,
    runs: int = 500,
    *,
    methods: Sequence[Method] = ("full", "hybrid"),
    family: str | None = None,
    nu: Iterable[float] | None = None,
    times: Iterable[float] | float = (30,),
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Study:
    """`family` and `nu` are those to fit, by default the true ones. `times` are horizons for progression.

    Each fit allows for whatever the scenario says of its clinic, and takes any rate of death from the clinic.
    """
    if runs < 2:
        raise DataError("A study needs at least 2 runs.")
    name, cuts = family_named(family or scenario.family).name, checked_nu(scenario.nu if nu is None else nu)
    task = partial(_run, scenario, tuple(methods), name, cuts, scenario.progression(times), seed)
    outcomes = repeat(task, runs, workers, progress, batch=5)
    return Study(
        pd.DataFrame([row for rows, _ in outcomes for row in rows], columns=_COLUMNS),
        pd.DataFrame([row for _, rows in outcomes for row in rows], columns=["run", "method", "reason"]),
    )


def _run(
    scenario: Scenario,
    methods: tuple[Method, ...],
    family: str,
    nu: tuple[float, ...],
    rates: pd.Series,
    seed: int,
    run: int,
) -> tuple[list[tuple], list[tuple]]:
    simulation = simulate_with(scenario, stream(seed, run))
    rows, failures = [], []
    for method in methods:
        try:
            fitted = fit(simulation.cohort, method, family, nu, **scenario.fit_options)
        except (DataError, FitError) as error:
            failures.append((run, method, str(error)))
        else:
            warned = not is_trusted(fitted)
            rows += [(run, method, *row, warned) for row in _quantities(fitted, scenario, rates)]
    return rows, failures


def _quantities(fitted: Fit, scenario: Scenario, rates: pd.Series) -> list[tuple]:
    """(name, truth, estimate, se, lower, upper). Under another family, only the effects have a truth."""
    truth = scenario.coefficients
    if fitted.family != scenario.family:
        truth = truth[[factor.name for factor in scenario.factors]]
    rows = [(r.Index, truth.get(r.Index, np.nan), *r[1:5]) for r in fitted.coefficients.itertuples()]
    with_factor = _group_with_factor(fitted.cohort, scenario.referral_by)
    for r in fitted.referral_mixture.itertuples():
        name = f"π at {r.start:g}" if r.start == r.end else f"π {r.start:g}–{r.end:g}"
        share = _true_share(scenario, r.start, r.end, with_factor=getattr(r, "group", "") == with_factor)
        name += f", {scenario.referral_by} {r.group}" if scenario.referral_by else ""
        rows.append((name, share, r.estimate, r.se, r.lower, r.upper))
    size = fitted.community_size()
    rows.append((SIZE, scenario.size, size.estimate, np.nan, size.lower, size.upper))
    for r in fitted.progression(checked_times(rates.index)).itertuples():
        rows.append((f"progression by {r.Index:g}", rates[r.Index], r.estimate, np.nan, r.lower, r.upper))
    return rows


def _group_with_factor(cohort: Cohort, factor: str | None) -> str | None:
    if factor is None:
        return None
    has_it = cohort.covariates[factor].to_numpy() == 1
    return next(
        (label for label, members in groups_by(cohort, factor).items() if has_it[members].all()), None
    )


def _true_share(scenario: Scenario, start: float, end: float, with_factor: bool) -> float:
    mixture, shares = true_mixture(scenario, with_factor)
    if start == end:
        return scenario.at_onset if start == 0 else scenario.at_event
    below: Floats = shares @ mixture.referred_before(np.array([start, end]))
    return float(below[1] - below[0])

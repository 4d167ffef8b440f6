"""Several fits side by side: one for each family, or one for each region."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.data.cohort import Cohort, design_problem
from referral_core.errors import DataError, FitError
from referral_core.estimation.parameters import unconstrained
from referral_core.inference.fit import Fit, Method, solution_of
from referral_core.inference.fitting import fit
from referral_core.intervals import chi_squared_p
from referral_core.model.families import FAMILIES
from referral_core.model.families.gengamma import GENGAMMA
from referral_core.model.mixture import DEFAULT_NU, checked_nu
from referral_core.parallel import Progress

_FAMILY_COLUMNS = ["log_likelihood", "parameters", "aic", "likelihood_ratio", "p", "note"]


def compare_families(
    cohort: Cohort, nu: Iterable[float] = DEFAULT_NU, *, progress: Progress | None = None
) -> pd.DataFrame:
    """Each family's full likelihood, AIC and likelihood-ratio test against the generalized gamma.

    A family that cannot be fitted keeps its row, with the reason under `note` and no numbers.
    """
    cuts = checked_nu(nu)
    rows: dict[str, dict[str, float | str]] = {}
    for name in FAMILIES:
        try:
            fitted = fit(cohort, "full", name, cuts)
        except FitError as error:
            rows[name] = {"note": str(error)}
        else:
            count, height = len(solution_of(fitted).theta) - 1, fitted.log_likelihood
            note = " ".join(fitted.warnings)
            rows[name] = {
                "log_likelihood": height,
                "parameters": count,
                "aic": 2 * (count - height),
                "note": note,
            }
        if progress is not None:
            progress(len(rows), len(FAMILIES))
    table = pd.DataFrame(list(rows.values()), pd.Index(rows, name="family"), _FAMILY_COLUMNS)
    for special_case, _ in GENGAMMA.special_cases:
        statistic = 2 * (table.log_likelihood[GENGAMMA.name] - table.log_likelihood[special_case.name])
        if np.isfinite(statistic):
            table.loc[special_case.name, ["likelihood_ratio", "p"]] = statistic, chi_squared_p(statistic, 1)
    return table


@dataclass(frozen=True, eq=False, repr=False)
class GroupFits:
    """A fit for each group, and the reason for each group that has none."""

    fits: dict[str, Fit]
    failures: dict[str, str]

    def equal_effects(self) -> pd.DataFrame:
        """Wald tests that the effects on log time are the same in every fitted group.

        A row for "All covariates" together, then one for each term: statistic, degrees, p.
        """
        fits = list(self.fits.values())
        if len(fits) < 2 or not fits[0].cohort.terms:
            raise DataError("Comparing effects needs a covariate, and at least two groups with a fit.")
        names = fits[0].cohort.terms
        estimates = [unconstrained(solution_of(fitted)) for fitted in fits]
        together = np.arange(1, len(names) + 1)
        rows = [_wald(estimates, positions) for positions in (together, *together[:, None])]
        return pd.DataFrame(rows, ["All covariates", *names], ["statistic", "degrees", "p"])


def fit_groups(
    cohort: Cohort,
    method: Method = "hybrid",
    family: str = "weibull",
    nu: Iterable[float] = DEFAULT_NU,
    *,
    paper_weights: bool = False,
    progress: Progress | None = None,
) -> GroupFits:
    """Fit each group on its own, with its own referral pattern and community. Build the cohort with `group=`."""
    group, cuts, results = cohort.group, checked_nu(nu), GroupFits({}, {})
    if group is None:
        raise DataError("This cohort has no groups. Name their column with group= when building it.")
    for code, name in enumerate(map(str, group.categories)):
        members = cohort.take(np.flatnonzero(group.codes == code))
        try:
            if problem := design_problem(members):
                raise FitError(problem)
            results.fits[name] = fit(members, method, family, cuts, paper_weights=paper_weights)
        except FitError as error:
            results.failures[name] = str(error)
        if progress is not None:
            progress(code + 1, len(group.categories))
    return results


def _wald(estimates: list[tuple[Floats, Floats]], positions: np.ndarray) -> tuple[float, int, float]:
    values = np.array([value[positions] for value, _ in estimates])
    precisions = np.linalg.inv([covariance[np.ix_(positions, positions)] for _, covariance in estimates])
    pooled = np.linalg.solve(precisions.sum(axis=0), np.einsum("gij,gj->i", precisions, values))
    statistic = float(np.einsum("gi,gij,gj->", values - pooled, precisions, values - pooled))
    degrees = (len(estimates) - 1) * len(positions)
    return statistic, degrees, chi_squared_p(statistic, degrees)

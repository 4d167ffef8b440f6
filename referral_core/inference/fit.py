"""Fitting a cohort: by either estimator, or naively."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort, why_not_estimable
from referral_core.errors import DataError, FitError
from referral_core.estimation.equations import Estimator
from referral_core.estimation.parameters import coefficient_table
from referral_core.estimation.problem import Problem
from referral_core.estimation.search import solve
from referral_core.estimation.solution import Solution, UndeterminedError
from referral_core.estimation.solvers import NoSolutionError, has_run_away
from referral_core.inference import cautions
from referral_core.inference.bounds import stand_ins
from referral_core.inference.fitted_model import Fit, Method, solution_of
from referral_core.model.families import family_named
from referral_core.model.mixture import DEFAULT_NU, Mixture


def fit(
    cohort: Cohort,
    method: Method = "hybrid",
    family: str = "weibull",
    nu: Iterable[float] = DEFAULT_NU,
    *,
    paper_weights: bool = False,
) -> Fit:
    """Estimate progression in the community that a clinic's cohort came from.

    method: "full" maximises the likelihood, and is the more precise; "hybrid" weights each person by the
        inverse of their chance of being seen, and is the more robust to badly chosen cut points.
    family: "weibull", "gamma", "lognormal" or "gengamma".
    nu: the referral cut points, as fractions of the way from onset to the event.
    paper_weights: for the hybrid, treat a last contact as if it were the planned end of follow-up.

    Raises `FitError` when there is no estimate to be had.
    """
    if not isinstance(cohort, Cohort):
        raise DataError("Build a Cohort first, with Cohort.from_dates or Cohort.from_durations.")
    if method not in ("full", "hybrid"):
        raise DataError(f"Unknown method {method!r}. Choose 'full' or 'hybrid'.")
    if obstacle := why_not_estimable(cohort):
        raise FitError(obstacle)
    problem = problem_for(cohort, method, family, nu)
    estimator: Estimator = (
        "hybrid with the paper's weights" if paper_weights and method == "hybrid" else method
    )
    return Fit(cohort, solved(problem, estimator, cohort.terms))


def refit(original: Fit, cohort: Cohort) -> Fit:
    """The same model for other people, who may be too few to fit it."""
    paper_weights = solution_of(original).estimator == "hybrid with the paper's weights"
    return fit(cohort, original.method, original.family, original.nu, paper_weights=paper_weights)


def naive_regression(cohort: Cohort, family: str = "weibull") -> pd.DataFrame:
    """Ordinary regression of the clinic's times, as if everyone were followed from onset."""
    from_onset = replace(cohort, referral=np.zeros(len(cohort)), window=None, records_begin=None)
    problem = problem_for(from_onset, "full", family, (0, 1))
    return coefficient_table(solved(problem, "full", cohort.terms), cohort.terms)


def problem_for(cohort: Cohort, method: Method, family: str, nu: Iterable[float]) -> Problem:
    mixture = Mixture.for_data(nu, cohort.referral, cohort.exit, cohort.event)
    if method == "hybrid" and cohort.window is not None:
        cohort = replace(cohort, window=None)
    problem = Problem.of(cohort, family_named(family), mixture)
    if method == "hybrid" and problem.records_begin is not None:
        raise FitError(cautions.RECORDS_BEGIN_LATE)
    return problem


def solved(
    problem: Problem, estimator: Estimator, terms: tuple[str, ...], near: Floats | None = None
) -> Solution:
    """A converged solution that the data determines, or a `FitError` that says why there is none."""
    try:
        at = solve(problem, estimator, near)
        if has_run_away(problem, at):
            raise NoSolutionError(at)
        solution = Solution.of(problem, estimator, at)
    except NoSolutionError as error:
        raise FitError(cautions.why_no_solution(problem, error.last)) from None
    except UndeterminedError as error:
        raise FitError(cautions.why_undetermined(problem, error.direction, terms)) from None
    if stand_ins(solution) == "none":
        raise FitError(cautions.NOBODY_TO_WEIGHT)
    return solution

"""The covariates' effects by each regression of an analysis: the naive one, and the corrected ones."""

from weakref import WeakKeyDictionary

import pandas as pd

from referral_core.analysis.results import Results
from referral_core.analysis.uncorrected import Uncorrected
from referral_core.cohort.contrasts import contrasts
from referral_core.errors import FitError
from referral_core.estimation.solution import Solution
from referral_core.inference.fitted_model import solution_of
from referral_core.inference.naive import delayed_entry_solution, naive_solution
from referral_core.inference.ratios import contrast_ratios

_ORDINARY: WeakKeyDictionary[Uncorrected, dict[str, Solution]] = WeakKeyDictionary()


def regressions(results: Results) -> dict[str, Solution]:
    """Those with an estimate, under their keys in `SERIES`: the naive one, then the corrected ones."""
    corrected = {str(method): solution_of(results.fits[method]) for method in reversed(results.fits)}
    return _ordinary(results.uncorrected) | corrected


def main_regression(results: Results) -> str | None:
    """The key of the coefficients to quote, if there are any."""
    if results.model.event_first_is_lost:
        return None if isinstance(results.uncorrected.delayed_entry_regression, str) else "delayed_entry"
    return None if results.main_fit is None else results.main_fit.method


def main_solution(results: Results) -> Solution | None:
    if results.main_fit is not None:
        return solution_of(results.main_fit)
    return None if (key := main_regression(results)) is None else regressions(results)[key]


def ratios(results: Results, *, hazard: bool = False, references: bool = False) -> dict[str, pd.DataFrame]:
    """Each regression's estimate, lower, upper and p, with a row for each of the cohort's `contrasts`."""
    asked = contrasts(results.cohort, references=references)
    return {key: contrast_ratios(solution, asked, hazard) for key, solution in regressions(results).items()}


def _ordinary(uncorrected: Uncorrected) -> dict[str, Solution]:
    if uncorrected not in _ORDINARY:
        ways = {"naive": naive_solution}
        if uncorrected.model.event_first_is_lost:
            ways["delayed_entry"] = delayed_entry_solution
        found = {}
        for key, solve in ways.items():
            try:
                found[key] = solve(uncorrected.cohort, uncorrected.model.family)
            except FitError:
                continue  # `Uncorrected` has the reason.
        _ORDINARY[uncorrected] = found
    return _ORDINARY[uncorrected]

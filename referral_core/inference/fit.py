"""Fitting a cohort: by either estimator, or naively."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort, why_not_estimable
from referral_core.errors import DataError, FitError, Message
from referral_core.estimation.estimator import Estimator, Method
from referral_core.estimation.full_likelihood import FullLikelihood
from referral_core.estimation.hybrid import Hybrid
from referral_core.estimation.knots import with_knots
from referral_core.estimation.parameter_tables import coefficient_table
from referral_core.estimation.search import solve
from referral_core.estimation.solution import Solution, UndeterminedError
from referral_core.estimation.solvers import NoSolutionError, has_run_away
from referral_core.inference import cautions
from referral_core.inference.fitted_model import Fit, is_trusted, options_of
from referral_core.inference.options import FitOptions, model_and_people
from referral_core.model.families import family_named
from referral_core.model.families.family import Family
from referral_core.model.model import DelayedEntryModel
from referral_core.model.referral.mixture import DEFAULT_NU
from referral_core.typeset.small_counts import Unvetted
from referral_core.typeset.time_units import TIED_DECIMALS

_ASK_FOR_FULL = (
    'The full likelihood does fit this cohort: ask for method="full". Its with_community takes a known size.'
)


@dataclass(frozen=True, eq=False, kw_only=True)
class _HeldKnots(FitOptions):
    """A spline fit's options. Its refits keep its knots, so that they can start from it and be compared."""

    spline: Family


def fit(
    cohort: Cohort,
    method: Method = "hybrid",
    family: str = "weibull",
    nu: Iterable[float] = DEFAULT_NU,
    *,
    paper_weights: bool = False,
    death_rate: float | pd.DataFrame | None = None,
    referral_by: str | None = None,
    routine_referral: bool = False,
    intake_trend: bool = False,
) -> Fit:
    """Estimate progression in the community that a clinic's cohort came from.

    method: "full" maximises the likelihood, and is the more precise; "hybrid" weights each person by the
        inverse of their chance of being seen, and is the more robust to badly chosen cut points.
    family: "weibull", "gamma", "lognormal", "gengamma", "loglogistic" or "spline", which bends the Weibull
        at 1 to 3 knots, according to the number of events.
    nu: the referral cut points, as fractions of the way from onset to the event.
    paper_weights: for the hybrid, treat a last contact as if it were the planned end of follow-up. That is
        the paper's own estimator, which is biased when people drop out.
    death_rate: the yearly rate of death before the event, or a table with the columns age, rate and perhaps
        sex. By default it comes from the clinic's own deaths, if the cohort has them. 0 ignores deaths.
    referral_by: a covariate, "period of onset" or "group", whose groups each get their own referral pattern.
    routine_referral: allow for people found by screening or chance, at a constant rate.
    intake_trend: allow for an intake that grew, so that earlier referrals were less likely to be on file.

    Raises `FitError` when there is no estimate to be had.
    """
    if not isinstance(cohort, Cohort):
        raise DataError("Build a Cohort first, with Cohort.from_dates or Cohort.from_durations.")
    if method not in ("full", "hybrid"):
        raise DataError(f"Unknown method {method!r}. Choose 'full' or 'hybrid'.")
    options = FitOptions(family, nu, paper_weights, death_rate, referral_by, routine_referral, intake_trend)
    try:
        return fit_with(cohort, method, options)
    except FitError as error:
        if method == "hybrid" and _full_likelihood_serves(cohort, options):
            raise hybrid_declines(error, _ASK_FOR_FULL) from None
        raise


def hybrid_declines(error: FitError, advice: str = "") -> FitError:
    """For where the full likelihood has a sound fit, so that the fault is the hybrid's and not the data's."""
    cause = error.cause_for_readers
    if error.kind == "unbounded":
        cause = "The hybrid cannot bound the answer: its estimates grow without limit."
    return FitError(cause, advice, kind=error.kind)


def _full_likelihood_serves(cohort: Cohort, options: FitOptions) -> bool:
    try:
        return is_trusted(fit_with(cohort, "full", options))
    except FitError:
        return False


def fit_with(cohort: Cohort, method: Method, options: FitOptions) -> Fit:
    if obstacle := why_not_estimable(cohort):
        raise FitError(obstacle, kind="not estimable")
    estimator, weibull = with_knots(_estimator(cohort, method, options))
    if estimator.model.family.knots and not isinstance(options, _HeldKnots):
        options = _HeldKnots(**vars(options), spline=estimator.model.family)
    return Fit(cohort, solved(estimator, weibull=weibull), options)


def estimator_for(cohort: Cohort, method: Method, options: FitOptions) -> Estimator:
    """Raises `FitError` where the method does not apply."""
    return with_knots(_estimator(cohort, method, options))[0]


def _estimator(cohort: Cohort, method: Method, options: FitOptions) -> Estimator:
    if method == "hybrid" and cohort.window is not None:
        # The hybrid has no form for windows. It takes their midpoints, and the fit's warnings say so.
        cohort = replace(cohort, window=None)
    model, people = model_and_people(cohort, options)
    if isinstance(options, _HeldKnots) and options.family == options.spline.name:
        model = replace(model, family=options.spline)
    if method == "full":
        return FullLikelihood(model, people)
    if model.on_file.late_records and not model.on_file.backlog:
        raise cautions.records_begin_late()
    return Hybrid(model, people, options.paper_weights)


def solved(estimator: Estimator, near: Floats | None = None, weibull: Floats | None = None) -> Solution:
    """A converged solution that the data determines, or a `FitError` that says why there is none."""
    try:
        at = solve(estimator, near, weibull=weibull)
        if has_run_away(estimator, at):
            raise NoSolutionError(at)
        solution = Solution.of(estimator, at)
    except NoSolutionError as error:
        raise cautions.no_solution(estimator, error.last) from None
    except UndeterminedError as error:
        raise cautions.undetermined(estimator, error.direction) from None
    if cautions.stand_ins(solution) == "none":
        raise cautions.nobody_to_weight()
    return solution


def refit(original: Fit, cohort: Cohort) -> Fit:
    """The same model for other people, who may be too few to fit it."""
    return fit_with(cohort, original.method, options_of(original))


def naive_regression(cohort: Cohort, family: str = "weibull", *, delayed_entry: bool = False) -> pd.DataFrame:
    """Ordinary regression of the clinic's times, as if everyone were followed from onset.

    With `delayed_entry`, each person counts only from their referral. That is the right analysis when people
    who have the event first are lost. As in the delayed-entry curve, someone whose exit is at their referral
    was never at risk, and adds nothing.
    """
    return coefficient_table((delayed_entry_solution if delayed_entry else naive_solution)(cohort, family))


def naive_solution(cohort: Cohort, family: str) -> Solution:
    return delayed_entry_solution(replace(cohort, referral=np.zeros(len(cohort))), family)


def ever_at_risk(cohort: Cohort) -> Cohort:
    """With delayed entry: those who were followed after their referral."""
    at_risk = np.round(cohort.exit, TIED_DECIMALS) > np.round(cohort.referral, TIED_DECIMALS)
    return cohort.take(np.flatnonzero(at_risk))


def delayed_entry_solution(cohort: Cohort, family: str) -> Solution:
    followed = replace(ever_at_risk(cohort), window=None, records_begin=None, backlog=0.0)
    if len(followed) < len(cohort) and (obstacle := why_not_estimable(followed)):
        cause = Message("Only people followed after their referral count here. ", Unvetted(obstacle))
        raise FitError(cause, kind="not estimable")
    model = DelayedEntryModel.of(followed, family_named(family))
    likelihood, weibull = with_knots(FullLikelihood(model, model.people(followed)))
    return solved(likelihood, weibull=weibull)

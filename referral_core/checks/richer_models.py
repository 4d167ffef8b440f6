"""Likelihood-ratio tests of the model against a richer one: finer cut points, or a wider family."""

from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.checks.answers import Answer, Change
from referral_core.checks.basis import Basis
from referral_core.checks.finding import LEVEL, Concern, NotApplicableError, Trial
from referral_core.errors import FitError
from referral_core.estimation.equations import Evaluation
from referral_core.estimation.parameters import components
from referral_core.estimation.problem import Problem
from referral_core.estimation.solvers import NoSolutionError, maximise
from referral_core.estimation.start import carried_over, made_possible
from referral_core.intervals import chi_squared_p
from referral_core.model.families.gengamma import GENGAMMA
from referral_core.model.mixture import MAX_PIECES

# Finest at the ends: the first piece decides how many are missed, and the last holds most referrals.
_FINE = (1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 7 / 8, 15 / 16)
_CLOSEST, _NARROWEST_END = 0.03, 0.005
# Rounding blurs the mixture's steps over about this many recording units, and a cut there would fit the blur.
_BLURRED_UNITS = 2.5
# With fewer, the ratio for the generalized gamma is too often large by chance.
_EVENTS_FOR_FAMILY = 30
_EXCESS_PER_PARAMETER = 10
# Leaves the log-likelihood within 0.001 of its top.
_TOLERANCE = 1e-3


def cut_points(basis: Basis) -> Trial:
    solution, nu = basis.tested, finer(basis)
    if not solution.shares[solution.problem.mixture.pieces].any():
        raise NotApplicableError("Everyone was referred at onset or the event, so cut points play no part.")
    if nu == basis.fit.nu:
        raise NotApplicableError("The cut points are already as fine as the recorded times can test.")
    problem, start = with_cut_points(solution.problem, solution.theta, nu)
    best, converged = climbed(problem, start)
    p = _ratio_p(best.log_likelihood - solution.at.log_likelihood, len(nu) - len(basis.fit.nu), converged)
    fits = {"current": (solution.problem, solution.at), "finer": (problem, best)}
    lead = f"With {len(nu) - 1} pieces in place of {len(basis.fit.nu) - 1}, the full likelihood's"
    return Trial(
        p,
        "Finer cut points fit no better than chance would explain.",
        Concern(
            "the cut points are too coarse",
            "Finer cut points fit clearly better.",
            "Coarse cut points can give a wrong answer with a narrow interval: search for better ones.",
        ),
        {name: _pieces(*fitted) for name, fitted in fits.items()},
        Change(lead, *(Answer.of(*fitted) for fitted in fits.values())),
    )


def family(basis: Basis) -> Trial:
    basis.require_events(_EVENTS_FOR_FAMILY)
    solution = basis.tested
    embed = dict(GENGAMMA.special_cases).get(solution.problem.family)
    if embed is None:
        raise NotApplicableError("There is no wider family to test this one against.")
    problem = replace(solution.problem, family=GENGAMMA)
    start = carried_over(problem, solution.theta, *embed(solution.ancillaries))
    best, converged = climbed(problem, start)
    p = _ratio_p((best.log_likelihood - solution.at.log_likelihood) / _inflation(problem, best), 1, converged)
    return Trial(
        p,
        "The wider generalized gamma family fits no better than chance would explain.",
        Concern(
            "another family fits better",
            "The wider generalized gamma family fits clearly better.",
            "Compare the families, and use one that fits.",
        ),
        change=Change(
            "With it, the full likelihood's",
            Answer.of(solution.problem, solution.at),
            Answer.of(problem, best),
        ),
    )


def finer(basis: Basis) -> tuple[float, ...]:
    """The fit's cut points, with those of a fine partition that they lack, and narrow end pieces halved."""
    nu, cohort = basis.fit.nu, basis.fit.cohort
    blur = _BLURRED_UNITS * basis.unit / float(np.median(cohort.exit[cohort.event]))
    extra = [cut for cut in _FINE if np.abs(np.subtract(nu, cut)).min() > max(_CLOSEST, blur)]
    for low, high in (nu[:2], nu[-2:]):
        if 2 * max(_NARROWEST_END, blur) < high - low <= _FINE[0] + _CLOSEST:
            extra.append((low + high) / 2)
    return tuple(sorted([*nu, *extra[: MAX_PIECES + 1 - len(nu)]]))


def with_cut_points(problem: Problem, theta: Floats, nu: tuple[float, ...]) -> tuple[Problem, Floats]:
    """The problem under other cut points, and the θ that refers the same share by each of them."""
    old, shares = problem.mixture, theta[problem.shares]
    pieces = np.diff(np.interp(nu, old.nu, np.append(0.0, np.cumsum(shares[old.pieces]))))
    before, after = theta[: problem.shares.start + old.pieces.start], shares[old.pieces.stop :]
    changed = replace(problem, mixture=replace(old, nu=nu))
    return changed, made_possible(changed, np.concatenate([before, pieces, after]))


def climbed(problem: Problem, start: Floats) -> tuple[Evaluation, bool]:
    """The highest point reached, and whether it is the top. Raises `FitError` if there is no footing."""
    try:
        return maximise(problem, start, _TOLERANCE), True
    except NoSolutionError as error:
        if error.last is None:
            raise FitError("The model that it compares with could not be fitted.") from None
        return error.last, False


def _ratio_p(gain: float, degrees: int, converged: bool) -> float:
    """Shares on the boundary make χ² cautious. A climb cut short can prove a misfit, but not a fit."""
    p = chi_squared_p(2 * gain, degrees)
    if not converged and p >= LEVEL:
        raise FitError("The richer model that it compares with did not converge: the data may be too few.")
    return p


def _inflation(problem: Problem, best: Evaluation) -> float:
    """An empirical Bartlett factor for the generalized gamma's ratio, set by simulating correct models.

    Beyond |Q| = 1 the family grows a sharp edge, which it can press against the few most extreme events.
    """
    _, q = problem.family.values(best.theta[problem.ancillaries])
    simpler_parameters = problem.shares.start - 1
    return 1 + _EXCESS_PER_PARAMETER * simpler_parameters / int(problem.event.sum()) if abs(q) > 1 else 1.0


def _pieces(problem: Problem, at: Evaluation) -> pd.DataFrame:
    return components(problem.mixture).assign(share=at.theta[problem.shares])[problem.mixture.pieces]

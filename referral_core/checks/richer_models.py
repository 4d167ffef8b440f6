"""Likelihood-ratio tests of the model against a richer one: finer cut points, or a wider family."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from referral_core.arrays import Floats
from referral_core.checks.basis import Basis
from referral_core.checks.finding import LEVEL, NotApplicableError, Trial
from referral_core.errors import FitError
from referral_core.estimation.equations import Evaluation
from referral_core.estimation.problem import Problem
from referral_core.estimation.solvers import NoSolutionError, maximise
from referral_core.estimation.start import carried_over, made_possible
from referral_core.intervals import chi_squared_p
from referral_core.model.families.gengamma import GENGAMMA
from referral_core.model.mixture import MAX_PIECES

# Finest at the ends: the first piece decides how many are missed, and the last holds most referrals.
_FINE = (1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 7 / 8, 15 / 16)
_CLOSEST, _NARROWEST_END = 0.03, 0.005
# Leaves the log-likelihood within 0.001 of its top.
_TOLERANCE = 1e-3


def cut_points(basis: Basis) -> Trial:
    solution = basis.tested
    nu = finer(basis.fit.nu)
    if nu == basis.fit.nu:
        raise NotApplicableError("The cut points are already as fine as this check can make them.")
    if not solution.shares[solution.problem.mixture.pieces].any():
        raise NotApplicableError(
            "Everyone was referred at onset or at the event, so cut points play no part."
        )
    problem, start = with_cut_points(solution.problem, solution.theta, nu)
    p, change = _likelihood_ratio(basis, problem, start, len(nu) - len(basis.fit.nu))
    effect = f"With {len(nu) - 1} pieces in place of {len(basis.fit.nu) - 1}, the full likelihood's {change}."
    return Trial(
        p,
        f"Finer cut points fit no better than chance would explain. {effect}",
        f"Finer cut points fit clearly better. {effect} Cut points that are too coarse can give a wrong answer "
        "with a narrow interval: search for better ones.",
    )


def family(basis: Basis) -> Trial:
    solution = basis.tested
    narrow = solution.problem.family
    embed = dict(GENGAMMA.special_cases).get(narrow)
    if embed is None:
        raise NotApplicableError(
            f"There is no wider family than the {narrow.label.lower()} to test it against."
        )
    problem = replace(solution.problem, family=GENGAMMA)
    start = carried_over(problem, solution.theta, *embed(solution.ancillaries))
    p, change = _likelihood_ratio(basis, problem, start, 1)
    effect = f"With it, the full likelihood's {change}."
    return Trial(
        p,
        f"The wider generalized gamma family fits no better than chance would explain. {effect}",
        f"The wider generalized gamma family fits clearly better. {effect} Compare the families, and use one "
        "that fits.",
    )


def finer(nu: tuple[float, ...]) -> tuple[float, ...]:
    """These cut points, with those of a fine partition that they lack, and narrow end pieces halved."""
    extra = [cut for cut in _FINE if np.abs(np.subtract(nu, cut)).min() > _CLOSEST]
    ends = (nu[:2], nu[-2:])
    extra += [
        (low + high) / 2 for low, high in ends if 2 * _NARROWEST_END < high - low <= _FINE[0] + _CLOSEST
    ]
    return tuple(sorted([*nu, *extra[: MAX_PIECES + 1 - len(nu)]]))


def with_cut_points(problem: Problem, theta: Floats, nu: tuple[float, ...]) -> tuple[Problem, Floats]:
    """The problem under other cut points, and the θ that refers the same share by each of them."""
    old, shares = problem.mixture, theta[problem.shares]
    referred = np.interp(nu, old.nu, np.append(0.0, np.cumsum(shares[old.pieces])))
    pieces = [high - low for low, high in pairwise(referred)]
    start = np.concatenate(
        [theta[: problem.shares.start + old.pieces.start], pieces, shares[old.pieces.stop :]]
    )
    changed = replace(problem, mixture=replace(old, nu=nu))
    return changed, made_possible(changed, start)


def climbed(problem: Problem, start: Floats) -> tuple[Evaluation, bool]:
    """The highest point reached, and whether it is the top. Raises `FitError` if there is no footing."""
    try:
        return maximise(problem, start, _TOLERANCE), True
    except NoSolutionError as error:
        if error.last is None:
            raise FitError("The model that it compares with could not be fitted.") from None
        return error.last, False


def _likelihood_ratio(basis: Basis, richer: Problem, start: Floats, degrees: int) -> tuple[float, str]:
    """Shares on the boundary make χ² cautious. A climb cut short can prove a misfit, but not a fit."""
    best, converged = climbed(richer, start)
    p = chi_squared_p(2 * (best.log_likelihood - basis.tested.at.log_likelihood), degrees)
    if not converged and p >= LEVEL:
        raise FitError("The richer model that it compares with did not converge: the data may be too few.")
    return p, basis.change(basis.tested, richer, best)

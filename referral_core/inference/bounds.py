"""Whether the data bounds the answer, or leaves the community free to be as large and slow as one likes."""

from typing import Literal

import numpy as np

from referral_core.community.totals import size_and_se
from referral_core.estimation.profile import scale_is_bounded
from referral_core.estimation.search import solve
from referral_core.estimation.solution import Solution
from referral_core.estimation.solvers import LOOSE, NoSolutionError
from referral_core.model import terms

# Below this SE for log N, the likelihood is too steep to level off within the 95% drop.
_CLEARLY_BOUNDED = 0.2
_PLENTY = 30
_ENOUGH_FOR_A_MEDIAN = 2000
_NEGLIGIBLE_SHARE_MISSED = 0.005


def is_bounded(solution: Solution) -> bool:
    """Whether the data puts an upper limit on the scale, and so on the community's size."""
    if stand_ins(solution) != "enough":
        return False
    size, se = size_and_se(solution)
    if se < _CLEARLY_BOUNDED * size:
        return True
    problem = solution.problem
    try:
        best = solution.at if solution.estimator == "full" else solve(problem, "full", solution.theta, LOOSE)
    except NoSolutionError:
        return False
    return scale_is_bounded(problem, best)


def stand_ins(solution: Solution) -> Literal["none", "few", "enough"]:
    """How many event-free people the hybrid has, to stand for those who were never referred.

    Without them it quietly repeats the naive fit, with small standard errors. J(u, h) / S(h) is the chance
    that an event-free person is in the clinic. A healthy cohort has a few near 0, so its median is used.
    """
    problem, weights = solution.problem, solution.at.weights
    if solution.estimator == "full" or np.count_nonzero((weights > 2) & (weights < 100)) >= _PLENTY:
        return "enough"
    some = slice(None, None, 1 + len(problem) // _ENOUGH_FOR_A_MEDIAN)
    tails = problem.tails(solution.theta, solution.eta, derivatives=False)
    at = terms.waiting(
        tails, problem.mixture, problem.close[some], problem.follow_up_end[some], solution.eta[some]
    )
    event_free, referred = at.survival[0], solution.shares @ at.referred[0]
    if np.mean(event_free - referred) < _NEGLIGIBLE_SHARE_MISSED:
        return "enough"
    possible = event_free > 1e-100
    chance = np.median(referred[possible] / event_free[possible])
    people = problem.counts @ ~problem.event
    if chance < 1e-6 or (people == 0 and chance < 0.1):
        return "none"
    return "few" if chance < 0.005 or (people < 10 and chance < 0.1) else "enough"

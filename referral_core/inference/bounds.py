"""Whether the data bounds the answer, or leaves the community free to be as large and slow as one likes."""

from typing import Literal

import numpy as np

from referral_core.community.totals import size_and_se
from referral_core.estimation.profile import Bound, bound_on_scale
from referral_core.estimation.search import likelihood_of, solve
from referral_core.estimation.solution import Solution
from referral_core.estimation.solvers import LOOSE, NoSolutionError

# With an SE for log N below this, the 95% interval ends within half as much again as N. A profile cannot
# level off so close to its top, so the refits are skipped.
_CLEARLY_BOUNDED = 0.2
# A weight in this range marks someone who stands for others without carrying the answer alone. With this
# many of them, the usual number for a mean to be near normal, the slower test below is skipped.
_USEFUL_WEIGHTS, _PLENTY = (2, 100), 30
# A median of this many people is good to about one percentile.
_ENOUGH_FOR_A_MEDIAN = 2000
# Missing less of the community than this cannot move a rate quoted in whole per cents.
_NEGLIGIBLE_SHARE_MISSED = 0.005
# Limits on a typical event-free person's chance of being on file. Below the first, no clinic is large enough
# to hold even one such person. Below the second, each stands for over 200, so that a handful decide N.
_NO_CHANCE, _SLIM_CHANCE = 1e-6, 0.005
# Below this chance, the event-free people on file stand for ten times their number, so their count is the
# answer, and a count under 10 is uncertain by a factor of two.
_LOW_CHANCE, _FEW_PEOPLE = 0.1, 10


def bound_of(solution: Solution) -> Bound:
    """Whether the data puts an upper limit on the scale, and so on the community's size."""
    if stand_ins(solution) != "enough":
        return "unbounded"
    size, se = size_and_se(solution)
    # A spline's knots move with the scale, which can make a flat profile's SE small.
    if se < _CLEARLY_BOUNDED * size and not solution.model.family.knots:
        return "bounded"
    if solution.estimator.maximises_likelihood:
        return bound_on_scale(solution.estimator, solution.at)
    likelihood = likelihood_of(solution.estimator)
    try:
        return bound_on_scale(likelihood, solve(likelihood, solution.theta, LOOSE))
    except NoSolutionError:
        return "unbounded"


def stand_ins(solution: Solution) -> Literal["none", "few", "enough"]:
    """How many event-free people the hybrid has, to stand for those who were never referred.

    Without them it quietly repeats the naive fit, with small standard errors. pr(R < u | T > h) is the chance
    that an event-free person is in the clinic. A healthy cohort has a few near 0, so its median is used.
    """
    people, weights = solution.people, solution.at.weights
    useful = np.count_nonzero((weights > _USEFUL_WEIGHTS[0]) & (weights < _USEFUL_WEIGHTS[1]))
    if solution.estimator.maximises_likelihood or useful >= _PLENTY:
        return "enough"
    event_free, referred = _event_free_and_referred(solution)
    if np.mean(event_free - referred) < _NEGLIGIBLE_SHARE_MISSED:
        return "enough"
    possible = event_free > 1e-100
    chance, on_file = np.median(referred[possible] / event_free[possible]), people.counts @ ~people.event
    if chance < _NO_CHANCE or (on_file == 0 and chance < _LOW_CHANCE):
        return "none"
    return "few" if chance < _SLIM_CHANCE or (on_file < _FEW_PEOPLE and chance < _LOW_CHANCE) else "enough"


def _event_free_and_referred(solution: Solution) -> np.ndarray:
    """pr(T > h) and pr(R < u, T > h), for an even sample of the people."""
    sample, found = solution.people[:: 1 + len(solution.people) // _ENOUGH_FOR_A_MEDIAN], []
    for _, batch in solution.model.batches(solution.theta, sample, order=0):
        u, h = batch.people.close, batch.people.follow_up_end
        found.append([batch.chances.survival(h).value, batch.chances.waiting(u, h).value])
    return np.concatenate(found, axis=1)

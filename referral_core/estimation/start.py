"""Starting values: the ordinary Weibull regression, and the referral ratios as they appear."""

import math

import numpy as np

from referral_core.arrays import Floats
from referral_core.estimation.problem import Problem
from referral_core.model.families.family import Values


def rough_start(problem: Problem) -> Floats:
    """θ for a Weibull problem."""
    counts = np.bincount(
        problem.mixture.component(problem.referral, problem.exit, problem.event),
        problem.counts * np.where(problem.event, 1.0, 0.1),
        len(problem.mixture),
    )
    shares = (counts + 0.5) / (counts + 0.5).sum()
    coefficients, shape = _ordinary_weibull(problem)
    return np.concatenate([coefficients, [math.log(shape)], shares])


def carried_over(problem: Problem, theta: Floats, shift: float, values: Values) -> Floats:
    """Another family's θ, with its η shifted and these ancillary values for the problem's family."""
    free = _within_limits(problem, problem.family.free(values))
    start = np.concatenate([theta[problem.coefficients], free, theta[-len(problem.mixture) :]])
    start[0] += shift
    return start


def made_possible(problem: Problem, theta: Floats) -> Floats:
    """A θ from other people or other components, with a little room in any component that is needed here."""
    start = theta.copy()
    start[problem.ancillaries] = _within_limits(problem, theta[problem.ancillaries])
    shares = start[problem.shares]
    shares[(shares == 0) & (problem.required | (problem.window is not None))] = 1 / len(problem)
    shares /= shares.sum()
    return start


def _within_limits(problem: Problem, free: Floats) -> Floats:
    limits = np.array([ancillary.limit for ancillary in problem.family.ancillaries])
    return np.clip(free, -limits, limits)


def _ordinary_weibull(problem: Problem) -> tuple[Floats, float]:
    """A few Newton steps in (γ, γβ), where the log-likelihood is concave. A ridge keeps them finite."""
    seen = problem.exit > 0
    log_time, counts = np.log(problem.exit[seen]), problem.counts[seen]
    events, centre = counts * problem.event[seen], log_time.mean()
    columns = np.vstack([log_time - centre, -problem.design[:, seen]])

    def height(point: Floats) -> float:
        w = point @ columns
        if point[0] <= 0 or w.max() > 30:
            return -math.inf
        return float(
            events @ w + events.sum() * math.log(point[0]) - counts @ np.exp(w) - ridge @ point**2 / 2
        )

    point, ridge = np.zeros(len(columns)), np.full(len(columns), 0.02)
    point[0] = 1 / max(1.0, float(np.abs(columns[0]).max()) / 5)
    point[1] = math.log(counts @ np.exp(point[0] * columns[0]) / max(events.sum(), 0.5))
    reached = height(point)
    for _ in range(25):
        expected = counts * np.exp(point @ columns)
        score, information = columns @ (events - expected) - ridge * point, (columns * expected) @ columns.T
        score[0] += events.sum() / point[0]
        information[0, 0] += events.sum() / point[0] ** 2
        step = np.linalg.solve(information + np.diag(ridge), score)
        if score @ step < 0.1:
            break
        while (higher := height(point + step)) < reached:
            step /= 2
        point, reached = point + step, higher
    coefficients = point[1:] / point[0]
    coefficients[0] += centre
    return coefficients, float(point[0])

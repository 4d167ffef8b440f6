"""Estimates with their uncertainty. One linearisation serves both estimators and every derived quantity."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.estimation.equations import Estimator, Evaluation
from referral_core.estimation.problem import Problem
from referral_core.model.families.family import Values
from referral_core.model.tails import Tails

# The information's entries are good to about 1e-8 of its diagonal, so a smaller direction is noise.
_LEAST_INFORMATION = 1e-8
# With no observation in a component, its 95% upper limit is where the log-likelihood has fallen this far.
_RULE_OF_THREE = 3.0
_EVERY_LOG_TIME = (-135.0, 100.0)


class UndeterminedError(Exception):
    """The information is singular. `direction` is the change in θ that the data says nothing about."""

    def __init__(self, direction: Floats) -> None:
        super().__init__()
        self.direction = direction


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    estimator: Estimator
    at: Evaluation
    on_edge: Flags
    """Parameters that settled on a bound. The others' uncertainty holds them there."""
    response: Floats
    """How θ moves for a small addition to the equations: the inverse information, with π kept a mixture."""

    @classmethod
    def of(cls, problem: Problem, estimator: Estimator, at: Evaluation) -> Solution:
        theta, shares = at.theta, problem.shares
        on_edge = theta == problem.edges(theta)[0]
        free = _free(problem, theta, on_edge)
        information = -at.jacobian[np.ix_(free, free)]
        size = np.sqrt(np.abs(np.diag(information)))
        size[size == 0] = 1.0
        scaled = information / np.outer(size, size)
        if estimator == "full":
            strengths, directions = np.linalg.eigh(scaled)
        else:
            _, strengths, rows = np.linalg.svd(scaled)
            directions = rows.T
        if not strengths.min() > _LEAST_INFORMATION:
            direction = np.zeros(len(theta))
            direction[free] = directions[:, np.argmin(strengths)]
            raise UndeterminedError(direction)
        response = np.zeros((len(theta), len(theta)))
        response[np.ix_(free, free)] = np.linalg.inv(scaled) / np.outer(size, size)
        rescale = np.eye(len(theta))
        rescale[shares, shares] -= theta[shares, None]
        return cls(problem, estimator, at, on_edge, rescale @ response @ rescale.T)

    @property
    def theta(self) -> Floats:
        return self.at.theta

    @property
    def shares(self) -> Floats:
        return self.theta[self.problem.shares]

    @property
    def ancillaries(self) -> Values:
        return self.problem.family.values(self.theta[self.problem.ancillaries])

    @cached_property
    def eta(self) -> Floats:
        return self.problem.eta(self.theta)

    @cached_property
    def tails(self) -> Tails:
        """The fitted family, at any time."""
        return Tails(self.problem.family, self.theta[self.problem.ancillaries], _EVERY_LOG_TIME)

    @cached_property
    def influence(self) -> Floats:
        """(θ, people): how far each person pulls the estimates."""
        return self.response @ self.at.scores

    @cached_property
    def sandwich(self) -> Floats:
        return self.influence @ self.influence.T

    @property
    def covariance(self) -> Floats:
        """The inverse observed information for the full likelihood, and the sandwich for the hybrid."""
        return self.response if self.estimator == "full" else self.sandwich

    def reach(self, position: int) -> float:
        """For a parameter on its edge: how far in from it the data allows, as the others adjust."""
        free, information = _free(self.problem, self.theta, self.on_edge), -self.at.jacobian
        adjustment = np.linalg.solve(information[np.ix_(free, free)], information[free, position])
        curvature = max(information[position, position] - information[position, free] @ adjustment, 0.0)
        slope = abs(self.at.total[position])
        steepness = slope + math.sqrt(slope**2 + 2 * _RULE_OF_THREE * curvature)
        return 2 * _RULE_OF_THREE / steepness if steepness > 0 else math.inf


def _free(problem: Problem, theta: Floats, on_edge: Flags) -> Ints:
    free = ~on_edge
    free[problem.shares.start + np.argmax(theta[problem.shares])] = False
    return np.flatnonzero(free)

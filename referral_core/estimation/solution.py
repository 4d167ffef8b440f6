"""Estimates with their uncertainty. One linearisation serves both estimators and every derived quantity."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self, final

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.estimation.estimator import Estimator, Evaluation
from referral_core.model.families.event_times import EventTimes
from referral_core.model.families.family import Values
from referral_core.model.model import Batch, Model
from referral_core.model.numerics.derivatives import Dual, Index
from referral_core.model.people import People
from referral_core.parallel.threads import one_thread

# The information's entries are good to about 1e-8 of its diagonal, so a smaller direction is noise.
_LEAST_INFORMATION = 1e-8
# With no observation in a component, its 95% upper limit is where the log-likelihood has fallen this far.
_RULE_OF_THREE = 3.0


class UndeterminedError(Exception):
    """The information is singular. `direction` is the change in θ that the data says nothing about."""

    def __init__(self, direction: Floats) -> None:
        super().__init__()
        self.direction = direction


@final
@dataclass(frozen=True, eq=False)
class Solution:
    estimator: Estimator
    at: Evaluation
    on_edge: Flags
    """Parameters that settled on a bound. The others' uncertainty holds them there."""
    response: Floats
    """How θ moves for a small addition to the equations: the inverse information, with π kept a mixture."""

    @classmethod
    def of(cls, estimator: Estimator, at: Evaluation) -> Self:
        theta = at.theta
        on_edge = theta == estimator.edges(theta)[0]
        free = _free(estimator.model, theta, on_edge)
        information = -at.jacobian[np.ix_(free, free)]
        size = np.sqrt(np.abs(np.diag(information)))
        size[size == 0] = 1.0
        scaled = information / np.outer(size, size)
        if _is_pure_likelihood(estimator):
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
        # So far one share was held fixed. Dividing by Σπ makes π a mixture again, with Jacobian I − π 1′.
        rescale = np.eye(len(theta))
        for shares in estimator.model.blocks.patterns:
            rescale[shares, shares] -= theta[shares, None]
        return cls(estimator, at, on_edge, rescale @ response @ rescale.T)

    @property
    def theta(self) -> Floats:
        return self.at.theta

    @property
    def model(self) -> Model:
        return self.estimator.model

    @property
    def people(self) -> People:
        return self.estimator.people

    @property
    def ancillaries(self) -> Values:
        return self.model.family.values(self.theta[self.model.blocks.ancillaries])

    @cached_property
    def eta(self) -> Floats:
        return self.model.eta(self.theta, self.people.z)

    @cached_property
    def event_times(self) -> EventTimes:
        """The fitted family, at any time, with first derivatives."""
        return self.model.event_times(self.theta, order=1)

    @one_thread()
    def for_each(self, quantity: Callable[..., Dual], *values: Floats, who: Flags | None = None) -> Dual:
        """quantity(batch, *values) for each person, with slopes in θ. It is 0 for those not in `who`."""
        result = Dual(np.zeros(len(self.people)), np.zeros((len(self.theta), len(self.people))))
        for rows, batch in self.batches:
            chosen: Index = rows
            if who is not None and not who[rows].all():
                within = np.flatnonzero(who[rows])
                if not len(within):
                    continue
                chosen, batch = rows.start + within, batch[within]
            found = batch.in_theta(quantity(batch, *(array[chosen] for array in values)))
            result.value[chosen], result.slope[:, chosen] = found.value, found.slope
        return result

    @property
    def batches(self) -> Iterator[tuple[slice, Batch]]:
        return self.model.batches(self.theta, self.people, order=1, times=self.event_times)

    @cached_property
    def influence(self) -> Floats:
        """(θ, people): how far each person pulls the estimates."""
        return self.response @ self.at.scores

    @cached_property
    def sandwich(self) -> Floats:
        """The paper's Σ Λ Σ′, with Σ the `response` and Λ = Σ_i U_0i U_0i′."""
        return (self.influence * self.people.counts) @ self.influence.T

    @property
    def covariance(self) -> Floats:
        """The inverse observed information where all of θ maximises the likelihood, or else the sandwich."""
        return self.response if _is_pure_likelihood(self.estimator) else self.sandwich

    @property
    def response_given_deaths(self) -> Floats:
        """For the full likelihood: its inverse information, with the rate of death taken as known."""
        others = np.ones(len(self.theta))
        others[self.model.blocks.deaths] = 0.0
        return self.response * np.outer(others, others)

    def reach(self, position: int) -> float:
        """For a parameter on its edge: how far in from it the data allows, as the others adjust."""
        free, information = _free(self.model, self.theta, self.on_edge), -self.at.jacobian
        adjustment = np.linalg.solve(information[np.ix_(free, free)], information[free, position])
        curvature = max(information[position, position] - information[position, free] @ adjustment, 0.0)
        slope = abs(self.at.total[position])
        steepness = slope + math.sqrt(slope**2 + 2 * _RULE_OF_THREE * curvature)
        return 2 * _RULE_OF_THREE / steepness if steepness > 0 else math.inf


def _is_pure_likelihood(estimator: Estimator) -> bool:
    return estimator.maximises_likelihood and not estimator.model.blocks.sizes["deaths"]


def _free(model: Model, theta: Floats, on_edge: Flags) -> Ints:
    free = ~on_edge
    free[model.blocks.largest_shares(theta)] = False
    return np.flatnonzero(free)

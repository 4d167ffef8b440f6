"""What the two estimators have in common: equations in θ, added up over people, and a weight for each."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.model.model import Batch, Model
from referral_core.model.numerics.derivatives import Dual
from referral_core.model.people import People
from referral_core.model.selection.mortality import ClinicMortality

Method = Literal["full", "hybrid"]

# Smaller chances have lost their digits to underflow, and their slopes would overflow.
_SMALLEST_CHANCE = 1e-280


class ImpossibleError(ArithmeticError):
    """At these parameters somebody's record has no chance at all."""


@dataclass(frozen=True, eq=False)
class Equations:
    """Some of the estimating equations, for one batch of people."""

    scores: Floats
    """(equations, people): each person's part."""
    jacobian: Floats
    """(equations, θ): the derivatives of their total."""

    def __getitem__(self, rows: slice) -> Equations:
        return Equations(self.scores[rows], self.jacobian[rows])

    @classmethod
    def stacked(cls, *parts: Equations) -> Equations:
        return cls(np.vstack([part.scores for part in parts]), np.vstack([part.jacobian for part in parts]))


@dataclass(frozen=True, eq=False)
class Evaluation:
    """An estimator at one θ. `total` is 0 at the estimates."""

    theta: Floats
    log_likelihood: float
    scores: Floats
    """(θ, people)."""
    total: Floats
    jacobian: Floats
    weights: Floats
    """How many people in the community each person stands for."""
    weight_slopes: Floats
    """(θ, people)."""


@dataclass(frozen=True, eq=False, repr=False)
class Estimator(ABC):
    model: Model
    people: People

    method: ClassVar[Method]
    maximises_likelihood: ClassVar[bool]

    @abstractmethod
    def equations_and_weights(self, batch: Batch) -> tuple[Equations, Dual]:
        """An equation for each entry of θ, and each person's weight."""

    @abstractmethod
    def weights(self, batch: Batch) -> Dual:
        """The weights alone."""

    def evaluate(self, theta: Floats) -> Evaluation:
        """Raises `ImpossibleError`."""
        people, size = self.people, len(theta)
        scores, weight_slopes = np.empty((2, size, len(people)))
        weights, jacobian, total_log_likelihood = np.empty(len(people)), np.zeros((size, size)), 0.0
        for rows, batch in self.model.batches(theta, people, order=2):
            total_log_likelihood += float(batch.people.counts @ log_likelihood(batch))
            equations, weight = self.equations_and_weights(batch)
            jacobian += equations.jacobian
            scores[:, rows], weights[rows] = equations.scores, weight.value
            weight_slopes[:, rows] = batch.in_theta(weight).slope
        if isinstance(mortality := self.model.on_file.mortality, ClinicMortality):
            # The rate of death has equations of its own, which carry its uncertainty into everything else.
            deaths = self.model.blocks.deaths
            jacobian[deaths] = 0.0
            scores[deaths], jacobian[deaths, deaths] = mortality.equations(theta[deaths], people)
        return Evaluation(
            theta, total_log_likelihood, scores, scores @ people.counts, jacobian, weights, weight_slopes
        )

    def weights_at(self, theta: Floats) -> Floats | None:
        """Without derivatives, so much quicker than an evaluation. None where θ leaves somebody no chance."""
        batches = self.model.batches(theta, self.people, order=0)
        try:
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                return np.concatenate([self.weights(_possible(batch)).value for _, batch in batches])
        except ArithmeticError:
            return None

    @cached_property
    def required(self) -> Flags:
        """For each entry of θ: whether it is a share that cannot be 0."""
        required = np.zeros(len(self.model.blocks), dtype=bool)
        required[self.model.blocks.shares] = self.model.required_shares(self.people)
        return required

    def edges(self, theta: Floats) -> tuple[Floats, Floats]:
        """The nearest bound that each parameter may settle on (infinite if none), and the way in from it."""
        blocks = self.model.blocks
        edge, inward = np.full(len(theta), -np.inf), np.ones(len(theta))
        edge[blocks.shares] = np.where(self.required[blocks.shares], -np.inf, 0.0)
        edge[blocks.slices["routine"]] = 0.0
        for position, ancillary in enumerate(self.model.family.ancillaries, blocks.ancillaries.start):
            inward[position] = -1.0 if theta[position] > 0 else 1.0
            edge[position] = -inward[position] * ancillary.limit
        return edge, inward


def log_likelihood(batch: Batch) -> Floats:
    """l_i = log L_i, of the paper's equation (1): the chance of each record, given that it is on file."""
    return np.log(_possible(batch).numerator.value / batch.inclusion.value)


def _possible(batch: Batch) -> Batch:
    A, J = batch.numerator.value, batch.inclusion.value
    if not (A.min() > _SMALLEST_CHANCE and J.min() > _SMALLEST_CHANCE):
        raise ImpossibleError
    return batch

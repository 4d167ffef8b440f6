"""The estimating equations of both estimators, with their Jacobian, person by person."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from referral_core.arrays import Floats
from referral_core.estimation.block import Block
from referral_core.estimation.problem import Problem
from referral_core.estimation.weights import HybridWeights, inverse_inclusion
from referral_core.model import terms
from referral_core.model.jets import Dual
from referral_core.model.tails import Tails

Estimator = Literal["full", "hybrid", "hybrid with the paper's weights"]

# Smaller terms have lost their digits to underflow, and their slopes would overflow.
_SMALLEST_TERM = 1e-280


class ImpossibleError(Exception):
    """At these parameters somebody's record has no chance at all."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Slopes in π treat it as rescaled to add up to 1."""

    theta: Floats
    log_likelihood: float
    scores: Floats
    """(θ, people): each person's part of the equations."""
    total: Floats
    jacobian: Floats
    weights: Floats
    weight_slopes: Floats
    """(η, ancillaries and π; people)."""


def evaluate(problem: Problem, theta: Floats, estimator: Estimator) -> Evaluation:
    """The full likelihood's score is ∂(log A − log J). The hybrid keeps only its rows for π."""
    eta, shares = problem.eta(theta), theta[problem.shares]
    tails = problem.tails(theta, eta)
    local = tails.layout.local
    scores, jacobian = np.empty((len(theta), len(problem))), np.zeros((len(theta), len(theta)))
    weights, weight_slopes = np.empty(len(problem)), np.empty((local + len(shares), len(problem)))
    log_likelihood = 0.0

    for block in problem.blocks:
        people, counts = block.people, problem.counts[block.people]
        numerator, inclusion, weighted = _terms(block, tails, shares, eta[people], estimator)
        log_likelihood += float(counts @ np.log(numerator.value[0] / inclusion.value[0]))

        top, bottom = numerator.slope / numerator.value[0], inclusion.slope / inclusion.value[0]
        of_top, of_bottom = problem.expand(top[:, 0], people), problem.expand(bottom[:, 0], people)
        scores[:, people] = of_top - of_bottom
        outer = (of_bottom * counts) @ of_bottom.T - (of_top * counts) @ of_top.T
        curvature = _total_slopes(problem, people, top[:, 1:] - bottom[:, 1:])
        first = problem.shares.start
        outer[first:, :first] += curvature[:, first:].T
        if estimator == "full":
            outer[:first] += curvature
        else:
            scores[:first, people] = problem.expand(weighted.value[1:], people)
            outer[:first] = _total_slopes(problem, people, weighted.slope[:, 1:])
        jacobian += outer
        weights[people], weight_slopes[:, people] = weighted.value[0], weighted.slope[:, 0]

    weight_slopes[local:] -= shares @ weight_slopes[local:]
    of_shares = jacobian[: problem.shares.start, problem.shares]
    of_shares -= (of_shares @ shares)[:, None]
    return Evaluation(
        theta, log_likelihood, scores, scores @ problem.counts, jacobian, weights, weight_slopes
    )


def weights_at(problem: Problem, theta: Floats, estimator: Estimator) -> Floats:
    """The weights alone, which cost much less than an evaluation."""
    eta = problem.eta(theta)
    tails = problem.tails(theta, eta, derivatives=False)
    parts = [
        _terms(block, tails, theta[problem.shares], eta[block.people], estimator) for block in problem.blocks
    ]
    return np.concatenate([weighted.value[0] for _, _, weighted in parts])


def _terms(
    block: Block, tails: Tails, shares: Floats, eta: Floats, estimator: Estimator
) -> tuple[Dual, Dual, Dual]:
    """A, J(u, 0) and the weights."""
    numerator = _possible(Dual.of_mixture(block.numerators(tails, eta), shares, tails.layout))
    if estimator == "full":
        inclusion = _possible(Dual.of_mixture(block.inclusion(tails, eta), shares, tails.layout))
        return numerator, inclusion, inverse_inclusion(block, inclusion)

    at_end = terms.waiting(tails, block.mixture, block.close, block.follow_up_end, eta)
    followed_on = (block.follow_up_end > block.close).any()
    by_component = block.inclusion(tails, eta) if followed_on else at_end.inclusion()
    inclusion = _possible(Dual.of_mixture(by_component, shares, tails.layout))
    hybrid = HybridWeights(block, tails, shares, eta, paper_weights=estimator != "hybrid")
    return numerator, inclusion, hybrid.weighted_scores(numerator, at_end)


def _possible(term: Dual) -> Dual:
    if not term.value[0].min() > _SMALLEST_TERM:
        raise ImpossibleError
    return term


def _total_slopes(problem: Problem, people: slice, slopes: Floats) -> Floats:
    """Add up slopes (local and π; local; people) into rows for the coefficients and ancillaries."""
    design, counts = problem.design[:, people], problem.counts[people]
    counted = design * counts
    by_eta = counted @ problem.expand(slopes[:, 0], people).T
    by_ancillary = np.hstack([slopes[0, 1:] @ counted.T, (slopes[1:, 1:] @ counts).T])
    return np.vstack([by_eta, by_ancillary])

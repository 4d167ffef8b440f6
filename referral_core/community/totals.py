"""Weighted sums over the clinic's people, which stand for sums over the community."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.estimation.solution import Solution
from referral_core.intervals import Estimate, Z, exponentiated
from referral_core.model.numerics.derivatives import Dual

# A limit above the world's population is no limit.
_MORE_THAN_EVERYONE = 1e10


@dataclass(frozen=True, eq=False)
class Total:
    """A value, with each person's whole influence on it: through the parameters and their own term."""

    value: float
    influence: Floats

    @classmethod
    def of(cls, solution: Solution, each: Dual) -> Total:
        """The sum of each person's part, given its slopes in θ."""
        return cls(float(each.value.sum()), each.value + each.slope.sum(axis=1) @ solution.influence)

    @classmethod
    def weighted(cls, solution: Solution, values: Floats | float = 1.0) -> Total:
        """Σ w·values, for values that do not depend on the parameters."""
        return cls.of(solution, Dual(solution.at.weights * values, solution.at.weight_slopes * values))

    def scaled(self, factor: float) -> Total:
        return Total(self.value * factor, self.influence * factor)

    def with_left_out(self, solution: Solution) -> Total:
        """A count, scaled up for the patients who were left out of the analysis.

        Their number is known, so only how they differ from one another adds to the variance. Taking
        k − √k times the mean influence off each person's removes the rest, k(k − 1) · value² / n.
        """
        k = solution.people.stands_for
        mean = self.value / len(self.influence)
        return Total(k * self.value, k * self.influence - (k - math.sqrt(k)) * mean)

    def __add__(self, other: Total) -> Total:
        return Total(self.value + other.value, self.influence + other.influence)

    def __sub__(self, other: Total) -> Total:
        return Total(self.value - other.value, self.influence - other.influence)

    def __mul__(self, other: Total) -> Total:
        return Total(self.value * other.value, self.influence * other.value + self.value * other.influence)

    def __truediv__(self, other: Total) -> Total:
        ratio = self.value / other.value
        return Total(ratio, (self.influence - ratio * other.influence) / other.value)

    @property
    def se(self) -> float:
        return float(np.linalg.norm(self.influence))


def on_log_scale(value: float, se: float) -> Estimate:
    if value <= 0:
        return Estimate(0.0, 0.0, 0.0)
    limits = exponentiated(np.log([value]), np.array([se / value]))
    return Estimate(value, float(limits["lower"][0]), float(limits["upper"][0]))


def whole_size(solution: Solution) -> Total:
    """N = Σ w, for the clinic's patients who were analysed and those whom they stand for."""
    return Total.weighted(solution).with_left_out(solution)


def on_file(solution: Solution) -> int:
    return round(len(solution.people) * solution.people.stands_for)


def size_and_se(solution: Solution) -> tuple[float, float]:
    """The target is this community, not an average one, so N's own variance, N, is taken off."""
    size = whole_size(solution)
    return size.value, math.sqrt(max(size.se**2 - size.value, 0.0))


def community_size(solution: Solution) -> Estimate:
    size, seen = on_log_scale(*size_and_se(solution)), float(on_file(solution))
    return Estimate(max(size.estimate, seen), max(size.lower, seen), max(size.upper, seen))


def steepening(solution: Solution) -> float:
    """How many times further log N really rises than its tangent does, at the parameters' 95% limit.

    The usual interval takes log N to be straight in the parameters. With a trend in the intake it curves
    steeply upwards, so a low estimate has a narrow interval, though a far larger size fits as well.
    The factor is 1 without a trend, and infinite if nobody could be on file at that limit.
    """
    if not solution.model.on_file.intake_trend:
        return 1.0
    size, slope = solution.at.weights.sum(), solution.at.weight_slopes.sum(axis=1)
    se = math.sqrt(slope @ solution.sandwich @ slope)
    if not se:
        return 1.0
    # Of all the parameters 1.96 standard errors away, these make the tangent highest.
    theta = _moved(solution, Z * solution.sandwich @ slope / se)
    if (weights := solution.estimator.weights_at(theta)) is None:
        return math.inf
    return max(math.log(weights.sum() / size) / (Z * se / size), 1.0)


def with_upper_limit_raised(count: Estimate, steepening: float) -> Estimate:
    """For a count that grows with N: its upper margin on the log scale is multiplied by `steepening`."""
    if steepening == 1 or count.upper == count.estimate:
        return count
    log_upper = math.log(count.estimate) + steepening * math.log(count.upper / count.estimate)
    upper = math.exp(log_upper) if log_upper < math.log(_MORE_THAN_EVERYONE) else math.inf
    return Estimate(count.estimate, count.lower, upper)


def _moved(solution: Solution, step: Floats) -> Floats:
    """Shares and the rate of routine referral fall on the log scale, so that they stay positive."""
    blocks, theta = solution.model.blocks, solution.theta
    positive = np.zeros(len(theta), dtype=bool)
    positive[blocks.shares] = positive[blocks.slices["routine"]] = True
    falling, moved = positive & (step < 0) & (theta > 0), theta + step
    moved[falling] = theta[falling] * np.exp(step[falling] / theta[falling])
    return blocks.normalised(moved)

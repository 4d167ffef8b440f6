"""A higher upper limit for the community's size, where the intake's trend leaves the size barely determined.

The usual interval takes log N to be straight in the parameters. With a trend it curves steeply upwards, so
a low estimate comes with a gentle slope and a narrow interval, though a far larger size fits as well.
"""

import math

import numpy as np

from referral_core.arrays import Floats
from referral_core.estimation.estimator import ImpossibleError
from referral_core.estimation.solution import Solution
from referral_core.intervals import Estimate, Z

# A limit above the world's population is no limit.
_MORE_THAN_EVERYONE = 1e10


def steepening(solution: Solution) -> float:
    """How many times further log N really rises than its tangent does, at the parameters' 95% limit.

    It is 1 without a trend, and infinite if nobody could be on file at that limit.
    """
    if not solution.model.on_file.intake_trend:
        return 1.0
    size, slope = solution.at.weights.sum(), solution.at.weight_slopes.sum(axis=1)
    se = math.sqrt(slope @ solution.sandwich @ slope)
    if not se:
        return 1.0
    # Of all the parameters 1.96 standard errors away, these make the tangent highest.
    theta = _moved(solution, Z * solution.sandwich @ slope / se)
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            size_there = solution.estimator.weights_at(theta).sum()
    except (ImpossibleError, FloatingPointError, OverflowError):
        return math.inf
    return max(math.log(size_there / size) / (Z * se / size), 1.0)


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

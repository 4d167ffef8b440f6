"""From a problem to its estimates: which starting points to try, and in what order."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from referral_core.arrays import Floats
from referral_core.estimation.equations import Estimator, Evaluation
from referral_core.estimation.problem import Problem
from referral_core.estimation.solvers import LOOSE, TIGHT, NoSolutionError, find_root, maximise
from referral_core.estimation.start import carried_over, made_possible, rough_start
from referral_core.model.families.weibull import WEIBULL

# A large cohort is first solved on about this many of its people, which leaves few steps for them all.
_PILOT_SIZE = 2500


def solve(
    problem: Problem, estimator: Estimator, near: Floats | None = None, tolerance: float = TIGHT
) -> Evaluation:
    """The estimates, from the first start that leads to them. `near` is a θ to try before any other."""
    failure = NoSolutionError(None)
    for start in _starts(problem, estimator, near):
        try:
            if estimator == "full":
                return maximise(problem, start, tolerance)
            return find_root(problem, start, estimator, tolerance)
        except NoSolutionError as error:
            failure = error if failure.last is None else failure
    raise failure


def _starts(problem: Problem, estimator: Estimator, near: Floats | None) -> Iterator[Floats]:
    if near is not None:
        yield made_possible(problem, near)
    if len(problem) > 4 * _PILOT_SIZE:
        pilot = problem.resampled(np.arange(len(problem)) % (len(problem) // _PILOT_SIZE) == 0)
        with suppress(NoSolutionError):
            yield made_possible(problem, solve(pilot, estimator, tolerance=LOOSE).theta)
    if estimator != "full":
        with suppress(NoSolutionError):
            yield solve(problem, "full", tolerance=LOOSE).theta
    rough = rough_start(problem)
    if estimator == "full" and problem.family != WEIBULL:
        with suppress(NoSolutionError):
            yield from _from_simpler_fits(problem, maximise(replace(problem, family=WEIBULL), rough, LOOSE))
    yield _like_weibull(problem, rough)


def _from_simpler_fits(problem: Problem, weibull: Evaluation) -> Iterator[Floats]:
    """The Weibull fit or, for a family with special cases, each of their fits, the likeliest first."""
    if not problem.family.special_cases:
        yield _like_weibull(problem, weibull.theta)
    starts = []
    for family, embed in problem.family.special_cases:
        simpler = replace(problem, family=family)
        with suppress(NoSolutionError):
            at = (
                weibull
                if family == WEIBULL
                else maximise(simpler, _like_weibull(simpler, weibull.theta), LOOSE)
            )
            start = carried_over(problem, at.theta, *embed(family.values(at.theta[simpler.ancillaries])))
            starts.append((at.log_likelihood, start))
    yield from (start for _, start in sorted(starts, key=lambda pair: -pair[0]))


def _like_weibull(problem: Problem, weibull: Floats) -> Floats:
    shape = math.exp(weibull[problem.coefficients.stop])
    return carried_over(problem, weibull, *problem.family.near_weibull(shape))

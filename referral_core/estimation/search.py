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

# A large cohort is first solved on one in six of its people, which leaves few steps to take with them all.
_PILOT_EVERY = 6
_PILOT_PEOPLE, _PILOT_EVENTS = 600, 60
# With fewer events, a longer scale with earlier referrals can make a second peak in the likelihood.
_EVENTS_FOR_ONE_PEAK = 30


def solve(
    problem: Problem, estimator: Estimator, near: Floats | None = None, tolerance: float = TIGHT
) -> Evaluation:
    """The estimates, from the first start that leads to them. `near` is a θ to try before any other."""
    failure = NoSolutionError(None)
    for start in _starts(problem, estimator, near):
        try:
            if estimator != "full":
                return find_root(problem, start, estimator, tolerance)
            top = maximise(problem, start, tolerance)
            few_events = problem.event.sum() < _EVENTS_FOR_ONE_PEAK
            return _highest_peak(problem, top, tolerance) if few_events and near is None else top
        except NoSolutionError as error:
            failure = error if failure.last is None else failure
    raise failure


def _highest_peak(problem: Problem, first: Evaluation, tolerance: float) -> Evaluation:
    """Climb again from an even mixture: with other shapes, and from scales either side of the first peak."""
    best, even = first, np.full(len(problem.mixture), 1 / len(problem.mixture))
    rough = np.concatenate([rough_start(problem)[: -len(even)], even])
    starts = [
        _like_weibull(problem, rough + c * np.eye(len(rough))[problem.ancillaries.start]) for c in (-0.7, 0.7)
    ]
    for shift in (-0.6, -0.25, 0.4):
        start = np.concatenate([[first.theta[0] + shift], first.theta[1 : -len(even)], even])
        with suppress(NoSolutionError):
            starts.append(maximise(problem, start, LOOSE, held=(0,)).theta)
    for start in starts:
        with suppress(NoSolutionError):
            other = maximise(problem, start, tolerance)
            best = other if other.log_likelihood > best.log_likelihood + 1e-6 else best
    return best


def _starts(problem: Problem, estimator: Estimator, near: Floats | None) -> Iterator[Floats]:
    if near is not None:
        yield made_possible(problem, near)
    if len(problem) > _PILOT_EVERY * _PILOT_PEOPLE and problem.event.sum() > _PILOT_EVERY * _PILOT_EVENTS:
        pilot = problem.resampled(problem.counts * (np.arange(len(problem)) % _PILOT_EVERY == 0))
        with suppress(NoSolutionError):
            yield made_possible(problem, solve(pilot, estimator, tolerance=LOOSE).theta)
    if estimator != "full":
        with suppress(NoSolutionError):
            yield solve(problem, "full", tolerance=LOOSE).theta
    rough = rough_start(problem)
    if estimator == "full" and problem.family != WEIBULL:
        with suppress(NoSolutionError):
            yield from _from_simpler_fits(problem, maximise(replace(problem, family=WEIBULL), rough, LOOSE))
    rough = _like_weibull(problem, rough)
    if estimator != "full":
        # Newton's method needs π near its best, where the likelihood is concave in it.
        with suppress(NoSolutionError):
            yield maximise(problem, rough, LOOSE, held=tuple(range(problem.shares.start))).theta
    yield rough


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

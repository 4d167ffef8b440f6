"""The profile likelihood for the scale: the best fit when everyone's times are held longer or shorter."""

import numpy as np

from referral_core.estimation.equations import Evaluation
from referral_core.estimation.problem import Problem
from referral_core.estimation.solvers import LOOSE, NoSolutionError, maximise

# Half the 95% point of χ² on one degree of freedom.
INTERVAL_DROP = 1.9207
_SHIFTS = (0.5, 1.5, 4.0)


def with_scale_shifted(problem: Problem, near: Evaluation, shift: float) -> Evaluation:
    """The best fit with the log scale, at average covariates, held `shift` away from that of `near`."""
    start = near.theta.copy()
    start[0] += shift
    # On a longer scale, far more people hide behind those referred earliest, so those must be rarer.
    width = problem.family.bulk(problem.family.values(start[problem.ancillaries]))[1]
    shares, earliest = start[problem.shares], problem.mixture.pieces.start + 1
    shares[:earliest] *= np.exp(-shift * max(min(1 / width, 8.0) - 1, 0.0) * (shift > 0))
    shares /= shares.sum()
    return maximise(problem, start, LOOSE, held=(0,))


def scale_is_bounded(problem: Problem, best: Evaluation) -> bool:
    """Whether the likelihood rules out a scale about 50 times as long, by when it has levelled off."""
    current = best
    for shift in _SHIFTS:
        try:
            current = with_scale_shifted(problem, current, best.theta[0] + shift - current.theta[0])
        except NoSolutionError as error:
            if error.last is None:
                return True
            current = error.last
        if best.log_likelihood - current.log_likelihood > INTERVAL_DROP:
            return True
    return False

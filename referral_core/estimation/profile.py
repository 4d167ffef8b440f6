"""The profile likelihood for the scale: the best fit when everyone's times are held longer or shorter."""

from typing import Literal

import numpy as np

from referral_core.estimation.estimator import Estimator, Evaluation
from referral_core.estimation.search import with_family
from referral_core.estimation.solvers import LOOSE, NoSolutionError, maximise

# Half the 95% point of χ² on one degree of freedom.
INTERVAL_DROP = 1.9207
# The last is a scale about 50 times as long, by when a profile that is going to level off has done so.
_SHIFTS = (0.5, 1.5, 4.0)
_RETRIES = 4

Bound = Literal["bounded", "unbounded", "unknown"]


def with_scale_shifted(likelihood: Estimator, near: Evaluation, shift: float) -> Evaluation:
    """The best fit with the log scale, at average covariates, held `shift` away from that of `near`."""
    model = likelihood.model
    # On a longer scale, far more people hide behind those referred earliest, so those must be rarer.
    width = model.family.bulk(model.family.values(near.theta[model.blocks.ancillaries]))[1]
    rarer = np.exp(-max(shift, 0.0) * max(min(1 / width, 8.0) - 1, 0.0))
    earliest = np.arange(len(model.mixture)) <= model.mixture.pieces.start
    shares = model.blocks.by_pattern(near.theta) * np.where(earliest, rarer, 1.0)
    start = model.blocks.normalised(model.blocks.join(model.blocks.split(near.theta) | {"shares": shares}))
    start[0] += shift
    return maximise(likelihood, start, LOOSE, held=(0,))


def with_knots_kept(likelihood: Estimator, best: Evaluation, shift: float) -> Estimator:
    """For a scale `shift` from the best. A spline whose knots moved with it would fit worse for that."""
    family = likelihood.model.family
    values = family.values(best.theta[likelihood.model.blocks.ancillaries])
    return with_family(likelihood, family.with_knots_left_behind(shift, values))


def bound_on_scale(likelihood: Estimator, best: Evaluation) -> Bound:
    """Whether the likelihood rules out a far longer scale.

    Only a refit that converged can show that the profile has fallen. One that stopped short is a lower limit
    for it, so it can still show that the profile has not.
    """
    reached, shifts, retries = best, list(_SHIFTS), _RETRIES
    while shifts:
        so_far = reached.theta[0] - best.theta[0]
        slower = with_knots_kept(likelihood, best, shifts[0])
        trial: Evaluation | None
        try:
            trial, converged = with_scale_shifted(slower, reached, shifts[0] - so_far), True
        except NoSolutionError as error:
            trial, converged = error.last, False
        if trial is not None and best.log_likelihood - trial.log_likelihood <= INTERVAL_DROP:
            reached, shifts = trial, shifts[1:]
        elif converged:
            return "bounded"
        elif retries:
            shifts, retries = [(so_far + shifts[0]) / 2, *shifts], retries - 1
        else:
            return "unknown"
    return "unbounded"

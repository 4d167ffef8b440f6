"""The profile likelihood for the time scale, which shows whether the data bounds the answer."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from referral_core.estimation.estimator import Evaluation
from referral_core.estimation.profile import INTERVAL_DROP, with_knots_kept, with_scale_shifted
from referral_core.estimation.solution import Solution
from referral_core.estimation.solvers import NoSolutionError
from referral_core.parallel import Progress

_STEPS_EACH_WAY = 16
_DEEP_ENOUGH = 2 * INTERVAL_DROP
_FURTHEST = math.log(50)


@dataclass(frozen=True, eq=False)
class Profile:
    """`points` has scale (years, at the clinic's average covariates), drop in log-likelihood, and size.

    A limit of the 95% interval is None where the profile never falls far enough.
    """

    points: pd.DataFrame
    lower: float | None
    upper: float | None
    complete: bool
    """False if a refit failed before the profile had fallen, so that a missing limit may yet exist."""


def scale_profile(solution: Solution, progress: Progress | None = None) -> Profile:
    """For a solution of the full likelihood, out to a scale 50 times as long or as short."""
    best, sides, complete = solution.at, [], True
    first_step = min(0.35 * math.sqrt(solution.covariance[0, 0]), 0.1)
    for side, direction in enumerate((-1, 1)):
        path = [best]
        for number in range(_STEPS_EACH_WAY):
            distance = abs(path[-1].theta[0] - best.theta[0])
            if best.log_likelihood - path[-1].log_likelihood > _DEEP_ENOUGH or distance > _FURTHEST:
                break
            # Steps lengthen once past the usual interval, to reach the far end of a flat profile.
            step = min(max(first_step, distance * (0.2 if number < 9 else 1.0)), 1.0)
            likelihood = with_knots_kept(solution.estimator, best, direction * (distance + step))
            try:
                path.append(with_scale_shifted(likelihood, path[-1], direction * step))
            except NoSolutionError:
                complete &= best.log_likelihood - path[-1].log_likelihood > INTERVAL_DROP
                break
            if progress is not None:
                progress(side * _STEPS_EACH_WAY + number + 1, 2 * _STEPS_EACH_WAY)
        sides.append(_points(best, path))
    points = pd.concat([sides[0].iloc[:0:-1], sides[1]], ignore_index=True)
    points["size"] *= solution.people.stands_for
    return Profile(points, _limit(sides[0]), _limit(sides[1]), complete)


def _points(best: Evaluation, path: list[Evaluation]) -> pd.DataFrame:
    rows = [(math.exp(at.theta[0]), best.log_likelihood - at.log_likelihood, at.weights.sum()) for at in path]
    return pd.DataFrame(rows, columns=["scale", "drop", "size"])


def _limit(side: pd.DataFrame) -> float | None:
    """Where the drop first passes the 95% line. Its square root is close to linear in the log scale."""
    beyond = np.flatnonzero(side["drop"] > INTERVAL_DROP)
    if not len(beyond):
        return None
    pair = side.iloc[beyond[0] - 1 : beyond[0] + 1]
    roots = np.sign(pair["drop"]) * np.sqrt(pair["drop"].abs())
    return math.exp(np.interp(math.sqrt(INTERVAL_DROP), roots, np.log(pair.scale)))

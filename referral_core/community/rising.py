"""Limits of a cumulative risk that never fall with time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.estimation.solution import Solution
from referral_core.intervals import rising_limits

SMALLEST_TAIL = 1e-100
"""Nearer than this to 0 or 1, a risk's variance may underflow, so its formula sets no limits."""


@dataclass(frozen=True, eq=False, repr=False)
class RisingLimits:
    """A formula's limits, made to rise on a fixed grid. At any other time they are held between neighbours.

    So a time's limits do not depend on which other times are asked for, and a limit that never falls is left
    as it is. A formula gives (3, times): the estimate, the lower limit and the upper.
    """

    grid: Floats
    lowers: Floats
    uppers: Floats

    @classmethod
    def of(cls, formula: Callable[[Floats], Floats], grid: Floats) -> RisingLimits:
        lower, upper = rising_limits(*formula(grid)[1:])
        # Beyond the grid nothing shows where a limit turns, so one that might do so stays level.
        return cls(
            grid, np.concatenate([[0.0], lower, lower[-1:]]), np.concatenate([upper[:1], upper, [1.0]])
        )

    def table(self, times: Floats, by_formula: Floats, bounded: bool, error: float = 0.0) -> pd.DataFrame:
        """Unless the fit is `bounded`, there is no lower limit.

        A limit stays level between two times of the grid where it rises by less than the formula's relative
        `error`, which could otherwise make it waver.
        """
        estimate, lower, upper = by_formula
        cell = np.searchsorted(self.grid, times)
        before, after = self.lowers[cell], self.lowers[cell + 1]
        lower = np.where(after - before <= error * after, before, np.clip(lower, before, after))
        before, after = self.uppers[cell], self.uppers[cell + 1]
        upper = np.where(after - before <= error * after, after, np.clip(upper, before, after))
        columns = {
            "estimate": estimate,
            "lower": np.minimum(lower, estimate) if bounded else 0.0,
            "upper": np.where(times > 0, np.maximum(upper, estimate), 0.0),
        }
        return pd.DataFrame(columns, index=pd.Index(times, name="time"))


def grid_of_times(solution: Solution, eta: Floats, points: int) -> Floats:
    """Close together where people with these η have their events, and far into both tails."""
    centre, width = solution.model.family.bulk(solution.ancillaries)
    widths = np.sinh(np.linspace(-4.0, 4.0, points))
    log_times = eta.mean() + centre + math.hypot(width, eta.std()) * widths
    inside = np.abs(log_times) < 80
    return np.exp(log_times[inside]) if inside.any() else np.ones(1)

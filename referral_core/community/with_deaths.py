"""The share who really have the event, when some die first: Σ w ∫ f S_D / N."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats
from referral_core.community.population import SMALLEST_TAIL, RisingLimits, grid_of_times
from referral_core.community.totals import Total
from referral_core.estimation.solution import Solution
from referral_core.intervals import proportion_limits
from referral_core.model.model import Batch
from referral_core.model.numerics.derivatives import Dual

# Nobody has the event later than this, and a rate of death carried further on would overflow.
LONGEST_LIFE = 130.0
# How far the integral over deaths may waver, as a share of itself, once the curve has levelled off.
QUADRATURE_ERROR = 1e-4
# Few, as each time costs an integral for every person.
_TIMES_ON_GRID = 17


def events_before_death(solution: Solution, time: float, members: Flags | None = None) -> Total:
    def risk(batch: Batch) -> Dual:
        chances, end = batch.chances, np.full(len(batch.people), min(time, LONGEST_LIFE))
        return batch.model.living.event_by_while_alive(chances, batch.people, end).dual / chances.certain()

    weights = Dual(solution.at.weights, solution.at.weight_slopes)
    who = np.full(len(solution.people), time > 0) & (True if members is None else members)
    return Total.of(solution, solution.for_each(risk, who=who) * weights).with_left_out(solution)


@dataclass(frozen=True, eq=False, repr=False)
class ProgressionWithDeaths:
    """In the community, or in the part of it that `members` of the solution's people stand for."""

    solution: Solution
    bounded: bool
    members: Flags | None = None

    def progression(self, times: Floats) -> pd.DataFrame:
        return self._limits.table(times, self._by_formula(times), self.bounded, QUADRATURE_ERROR)

    @cached_property
    def _limits(self) -> RisingLimits:
        eta = self.solution.eta if self.members is None else self.solution.eta[self.members]
        return RisingLimits.of(
            self._by_formula, within_a_life(grid_of_times(self.solution, eta, _TIMES_ON_GRID))
        )

    def _by_formula(self, times: Floats) -> Floats:
        solution, members = self.solution, self.members
        size = Total.weighted(solution, 1.0 if members is None else members.astype(float))
        size = size.with_left_out(solution)
        rates = [events_before_death(solution, time, members) / size for time in times]
        estimate = np.array([rate.value for rate in rates])
        limits = proportion_limits(estimate, np.array([rate.se for rate in rates]))
        return np.vstack([estimate, np.where(estimate < SMALLEST_TAIL, [[0.0], [1.0]], limits)])


def within_a_life(grid: Floats) -> Floats:
    return np.append(grid[grid < LONGEST_LIFE], LONGEST_LIFE)

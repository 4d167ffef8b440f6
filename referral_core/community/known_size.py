"""Figures for a community whose size M is known from outside the clinic.

A clinic pins down the number of events, E(t) = Σ w F(t | z), far better than the size N = Σ w. If N ≤ M, the
rate is E(t) / M: the other M − N people never have the event. If N > M, the weights are too heavy, so E is
first moved along its regression on N, to where it would be if N were M.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.community.population import Population, events_before_death, grid_of_times
from referral_core.community.totals import Total, whole_size
from referral_core.errors import DataError
from referral_core.intervals import Estimate, Z, rising_limits

_TIMES_ON_GRID = 129
_LARGEST_SIZE = 1e10
# Below this, a count's squares and fourth powers would underflow.
_NO_EVENTS = 1e-250
# At worst one person carries a count, like a Poisson count of 1. Its exact interval (0.025 to 5.57) spans
# 2.7 standard errors each way on the log scale. So does t on four degrees of freedom; on one it spans 12.7.
_FEWEST_DEGREES = 4.0


@dataclass(frozen=True)
class StatedSize:
    """Everyone with onset before the close, alive or dead, with a 95% range; and the share `reaching` us."""

    size: Estimate
    reaching: float

    @classmethod
    def checked(cls, size: object, reaching: object, on_file: int) -> Self:
        limits = _numbers(size)
        if len(limits) not in (1, 2) or not all(0 < limit < _LARGEST_SIZE for limit in limits):
            raise DataError(
                "The community's size must be a number of people, or a 95% range such as 2,500 to 3,500.",
                setting="size",
            )
        lower, upper = limits[0], limits[-1]
        if lower > upper:
            raise DataError(
                "Give the range for the community's size with its lower end first.", setting="size"
            )
        share, stated = checked_reaching(reaching), f"A community of {lower:,.0f}"
        if share * lower < on_file:
            if lower >= on_file:
                stated += f", with {100 * share:g}% reaching this clinic, gives {share * lower:,.0f}, which"
            raise DataError(
                f"{stated} is fewer than the {on_file:,} people counted at the clinic. Count everyone whose "
                "onset came before the close, alive or dead, and referred or not.",
                setting="size",
            )
        return cls(Estimate(lower if lower == upper else math.sqrt(lower * upper), lower, upper), share)

    @property
    def within_reach(self) -> float:
        """ρM, which takes the place of M."""
        return self.reaching * self.size.estimate

    @property
    def log_variance(self) -> float:
        return (math.log(self.size.upper / self.size.lower) / (2 * Z)) ** 2


def checked_reaching(reaching: object) -> float:
    share = _numbers(reaching)
    if len(share) != 1 or not 0 < share[0] <= 1:
        raise DataError(
            "The share of events that reach this clinic must be above 0, and 1 (100%) at most.",
            setting="reaching",
        )
    return share[0]


@dataclass(frozen=True, eq=False, repr=False)
class KnownSize:
    population: Population
    stated: StatedSize
    with_deaths: bool = False

    def progression(self, times: Floats) -> Floats:
        """(times, 3): the estimate, the lower limit and the upper, each rising from 0 to 1 at most.

        The formulas alone do not promise that when N > M. So each curve is made to rise on a fixed grid,
        and any other time is held between its neighbours there.
        """
        grid, rising = self._on_grid
        bounds = np.vstack([np.zeros(3), rising, np.ones(3)])
        cell = np.searchsorted(grid, times)
        rates = np.minimum(np.maximum(self._by_formula(times), bounds[cell]), bounds[cell + 1])
        estimate, lower, upper = rates.T
        lower = np.minimum(lower, estimate) if self.population.bounded else np.zeros(len(times))
        return np.column_stack([estimate, lower, np.maximum(upper, estimate)])

    def median(self) -> Estimate:
        """Where each curve reaches a half. It is infinite if that never happens."""
        from scipy import optimize  # slow to import

        grid = self._on_grid[0]
        curves = self.progression(grid)

        def crossing(column: int) -> float:
            after = int(np.searchsorted(curves[:, column], 0.5))
            if after in (0, len(grid)):
                return math.inf if after else 0.0
            ends = grid[after - 1 : after + 1]
            return optimize.brentq(lambda t: self.progression(np.array([t]))[0, column] - 0.5, *ends)

        return Estimate(crossing(0), crossing(2), crossing(1))

    def adjusted(self, count: Total) -> Total:
        """A count among those within the clinic's reach, given their number."""
        N, M = self._size, self.stated.within_reach
        if N.value <= M or count.value <= 0:
            return count
        b = self._slope(count)
        value = count.value * (M / N.value) ** b
        return Total(value, value * (count.influence / count.value - b * N.influence / N.value))

    def rate(self, events: Total) -> tuple[float, float, float]:
        """E / M with its limits, on the log scale."""
        if events.value < _NO_EVENTS:
            return 0.0, 0.0, 0.0
        N, M = self._size, self.stated.within_reach
        b = self._slope(events) if N.value > M else 0.0
        log_rate = math.log(events.value / M) - b * math.log(N.value / M)
        influence = events.influence / events.value - b * N.influence / N.value
        # The community is fixed, so its own sampling variance comes off. An uncertain M adds its own.
        variance = max(float(influence @ influence) - (1 - b) ** 2 / M, 0.0)
        margin_squared = _t_quantile(influence) ** 2 * variance
        margin = math.sqrt(margin_squared + Z**2 * max(1.0, (1 - b) ** 2) * self.stated.log_variance)
        estimate, lower, upper = (math.exp(min(log_rate + sign * margin, 0.0)) for sign in (0, -1, 1))
        return estimate, lower, upper

    @cached_property
    def _size(self) -> Total:
        return whole_size(self.population.solution)

    def _slope(self, count: Total) -> float:
        """b = Cov(log E, log N) / Var(log N), for this community and not an average one."""
        of_N, fixed = self._size.influence / self._size.value, 1 / self._size.value
        variance = float(of_N @ of_N) - fixed
        if variance > 1e-6 * fixed:
            return (float(count.influence @ of_N) / count.value - fixed) / variance
        # With nobody missed, N has no variance to regress on, and every count shrinks with it.
        return 1.0

    def _by_formula(self, times: Floats) -> Floats:
        return np.array([self.rate(self._events(time)) for time in times]).reshape(-1, 3)

    def _events(self, time: float) -> Total:
        if self.with_deaths:
            return events_before_death(self.population.solution, time)
        return self.population.events(time)

    @cached_property
    def _on_grid(self) -> tuple[Floats, Floats]:
        solution = self.population.solution
        grid = grid_of_times(solution, solution.eta, _TIMES_ON_GRID)
        estimate, lower, upper = self._by_formula(grid).T
        estimate, (lower, upper) = np.maximum.accumulate(estimate), rising_limits(lower, upper)
        return grid, np.column_stack([estimate, lower, np.maximum(upper, estimate)])


def _t_quantile(influence: Floats) -> float:
    """A few heavy weights can carry the whole variance, which then has few degrees of freedom."""
    squares = influence**2
    fourth_powers = squares @ squares
    if not fourth_powers:
        return Z
    return float(special.stdtrit(max(squares.sum() ** 2 / fourth_powers, _FEWEST_DEGREES), 0.975))


def _numbers(given: object) -> list[float]:
    """One number or several. Empty for anything else."""
    try:
        values = np.asarray(given)
    except ValueError:
        return []
    return values.astype(float).ravel().tolist() if values.dtype.kind in "iuf" else []

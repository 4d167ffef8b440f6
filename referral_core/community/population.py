"""Progression in a community, with or without deaths, and limits for it that never fall with time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse, special

from referral_core.arrays import Flags, Floats
from referral_core.community.totals import Total, on_log_scale
from referral_core.estimation.solution import Solution
from referral_core.intervals import Estimate, Z, log_log_limits, proportion_limits, rising_limits
from referral_core.model.model import Batch
from referral_core.model.numerics.derivatives import Dual

SMALLEST_TAIL = 1e-100
"""Nearer than this to 0 or 1, a risk's variance may underflow, so its formula sets no limits."""
_GRID_POINTS_PER_WIDTH = 16
_TIMES_ON_GRID = 65
_STENCIL = np.arange(-2, 4)
_LOG_TIME_RANGE = (-90.0, 60.0)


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
    def of(cls, formula: Callable[[Floats], Floats], grid: Floats) -> Self:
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


@dataclass(frozen=True, eq=False)
class Population:
    """F depends on a person only through η, so everyone's sums are gathered onto a few values of it.

    Weights add up to 1. Their gradient, squares and influence are None when they are stated.
    Unless the fit is `bounded`, progression has no lower limit and the median no upper one.
    """

    solution: Solution
    bounded: bool
    eta: Floats
    weights: Floats
    weighted_z: Floats
    weight_gradient: Floats | None = None
    squared_weights: sparse.csr_array | None = None
    weighted_influence: Floats | None = None
    one_patient: bool = False
    """Limits are then on the log(−log) scale, on which a Weibull risk is linear in log time."""

    @classmethod
    def estimated(cls, solution: Solution, bounded: bool, members: Flags | None = None) -> Self:
        """The community, or the part of it that `members` of the solution's people stand for."""
        people = slice(None) if members is None else members
        eta, gather = _gathering(solution, solution.eta[people])
        z, size = solution.people.z[:, people], solution.at.weights[people].sum()
        weights, slopes = solution.at.weights[people] / size, solution.at.weight_slopes[:, people] / size
        weighted = gather * weights
        return cls(
            solution,
            bounded,
            eta,
            gather @ weights,
            z @ weighted.T,
            slopes @ gather.T,
            weighted @ weighted.T,
            solution.influence[:, people] @ weighted.T,
        )

    @classmethod
    def stated(cls, solution: Solution, bounded: bool, z: Floats) -> Self:
        """These people exactly, so that only the parameters are uncertain."""
        eta, gather = _gathering(solution, solution.model.eta(solution.theta, z))
        people = z.shape[1]
        return cls(solution, bounded, eta, gather.sum(axis=1) / people, z @ gather.T / people)

    def progression(self, times: Floats) -> pd.DataFrame:
        return self._limits.table(times, self._by_formula(times), self.bounded)

    def events(self, time: float) -> Total:
        """E(t) = Σ w F(t | z): how many of the whole estimated community have the event by this time."""
        solution = self.solution
        F = solution.event_times.at(np.array([time]), solution.eta).F * (time > 0)
        weights, blocks = solution.at.weights, solution.model.blocks
        gradient = solution.at.weight_slopes @ F[0]
        gradient[blocks.coefficients] += solution.people.z @ (weights * F[1])
        gradient[blocks.ancillaries] += F[2:] @ weights
        events = Total(float(weights @ F[0]), weights * F[0] + gradient @ solution.influence)
        return events.with_left_out(solution)

    def median(self) -> Estimate:
        """The time by which half have had the event, with an interval on the log scale."""
        from scipy import optimize  # slow to import

        times = self.solution.event_times

        def excess(log_time: float) -> float:
            return float(0.5 - times.at(np.exp([log_time]), self.eta).S.value[0] @ self.weights)

        if not excess(_LOG_TIME_RANGE[0]) < 0 < excess(_LOG_TIME_RANGE[1]):
            # Only a family that has all but degenerated puts its median so far out.
            return Estimate(math.inf if excess(0.0) < 0 else 0.0, 0.0, math.inf)
        time = np.exp([optimize.brentq(excess, *_LOG_TIME_RANGE, xtol=1e-12)])
        per_log_time = time[0] * times.at(time, self.eta).f[0] @ self.weights
        median = on_log_scale(float(time[0]), float(time[0] * self._smaller_tail(time)[1][0] / per_log_time))
        return median if self.bounded else replace(median, upper=math.inf)

    @cached_property
    def _limits(self) -> RisingLimits:
        return RisingLimits.of(self._by_formula, grid_of_times(self.solution, self.eta, _TIMES_ON_GRID))

    def _by_formula(self, times: Floats) -> Floats:
        smaller, se, is_survival = self._smaller_tail(times)
        smaller[times == 0] = 0.0
        estimate = np.where(is_survival, 1 - smaller, smaller)
        if self.one_patient:
            limits = log_log_limits(
                estimate, np.where(is_survival, smaller, 1 - smaller), se * for_few_events(self.solution)
            )
        else:
            lower, upper = proportion_limits(smaller, se)
            limits = np.where(is_survival, 1 - upper, lower), np.where(is_survival, 1 - lower, upper)
        return np.vstack([estimate, np.where(smaller < SMALLEST_TAIL, [[0.0], [1.0]], limits)])

    def _smaller_tail(self, times: Floats) -> tuple[Floats, Floats, Flags]:
        """The mean of F or of S, whichever is smaller and so keeps its digits; its SE; and which it is."""
        solution, blocks = self.solution, self.solution.model.blocks
        at = solution.event_times.at(times[:, None], self.eta)
        survival = at.S.value
        is_survival = survival[0] @ self.weights < 0.5
        jet = np.where(is_survival[:, None], survival, at.F)
        mean = jet[0] @ self.weights

        gradient = np.zeros((len(times), len(solution.theta)))
        gradient[:, blocks.coefficients] = jet[1] @ self.weighted_z.T
        gradient[:, blocks.ancillaries] = (jet[2:] @ self.weights).T
        if self.weight_gradient is None or self.weighted_influence is None:
            variance = np.sum(gradient @ solution.covariance * gradient, axis=1)
        else:
            own = jet[0] - mean[:, None]
            gradient += own @ self.weight_gradient.T
            through_parameters = gradient @ solution.sandwich + 2 * own @ self.weighted_influence.T
            variance = np.sum(through_parameters * gradient, axis=1)
            variance += np.sum(own @ self.squared_weights * own, axis=1)
        # Both are sums of non-negative terms, below 0 only by rounding where the tail is next to nothing.
        return np.maximum(mean, 0.0), np.sqrt(np.maximum(variance, 0.0)), is_survival


def _gathering(solution: Solution, eta: Floats) -> tuple[Floats, sparse.csr_array]:
    """Values of η, and the (values, people) matrix that interpolates from them to each person.

    The values are the distinct ones, or a grid if that is shorter: degree 5 on it is good to about 1e-9.
    """
    step = solution.model.family.bulk(solution.ancillaries)[1] / _GRID_POINTS_PER_WIDTH
    people = np.arange(len(eta))
    distinct, index = np.unique(eta, return_inverse=True)
    if len(distinct) <= np.ptp(eta) / step + len(_STENCIL):
        return distinct, sparse.csr_array((np.ones(len(eta)), (index, people)))
    cell, offset = np.divmod((eta - distinct[0]) / step, 1.0)
    basis = [np.prod([(offset - k) / (j - k) for k in _STENCIL if k != j], axis=0) for j in _STENCIL]
    rows = cell.astype(np.intp) + np.arange(len(_STENCIL))[:, None]
    gather = sparse.csr_array((np.ravel(basis), (rows.ravel(), np.tile(people, len(_STENCIL)))))
    return distinct[0] + step * (np.arange(gather.shape[0]) + _STENCIL[0]), gather


def for_few_events(solution: Solution) -> float:
    """How much to widen one patient's limits, which are otherwise too narrow in a small clinic.

    It is what would be exact for a regression of log-normal times on as many people as there are events.
    """
    events = int(solution.people.event.sum())
    spare = max(events - solution.model.blocks.psi.stop, 1)
    return float(special.stdtrit(spare, 0.975)) / Z * math.sqrt(events / spare)


# Nobody has the event later than this, and a rate of death carried further on would overflow.
LONGEST_LIFE = 130.0
# How far the integral over deaths may waver, as a share of itself, once the curve has levelled off.
QUADRATURE_ERROR = 1e-4
# Few, as each time costs an integral for every person.
_TIMES_WITH_DEATHS = 17


def events_before_death(solution: Solution, time: float, members: Flags | None = None) -> Total:
    def risk(batch: Batch) -> Dual:
        chances, end = batch.chances, np.full(len(batch.people), min(time, LONGEST_LIFE))
        return batch.model.living.event_by_while_alive(chances, batch.people, end).dual / chances.certain()

    weights = Dual(solution.at.weights, solution.at.weight_slopes)
    who = np.full(len(solution.people), time > 0) & (True if members is None else members)
    return Total.of(solution, solution.for_each(risk, who=who) * weights).with_left_out(solution)


@dataclass(frozen=True, eq=False, repr=False)
class ProgressionWithDeaths:
    """In the community, or in the part of it that `members` of the solution's people stand for.

    It is the share who really have the event, when some die first: Σ w ∫ f S_D / N.
    """

    solution: Solution
    bounded: bool
    members: Flags | None = None

    def progression(self, times: Floats) -> pd.DataFrame:
        return self._limits.table(times, self._by_formula(times), self.bounded, QUADRATURE_ERROR)

    @cached_property
    def _limits(self) -> RisingLimits:
        eta = self.solution.eta if self.members is None else self.solution.eta[self.members]
        grid = grid_of_times(self.solution, eta, _TIMES_WITH_DEATHS)
        return RisingLimits.of(self._by_formula, within_a_life(grid))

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

"""Deaths before the event, independent of T and V given age and sex."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.model.derivatives import Index
from referral_core.model.factors import Factor, Rates
from referral_core.model.people import People
from referral_core.model.quadrature import Nodes
from referral_core.model.stretch import Stretch

_DECADE = 10.0


class Mortality(ABC):
    """Times are years since onset, with people on the last axis."""

    parameters = 0

    @abstractmethod
    def hazard(self, rates: Rates, people: People, time: Floats) -> Factor: ...

    @abstractmethod
    def cumulative_hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        """−log S_D."""

    def weights_over(self, rates: Rates, people: People, stretch: Stretch) -> tuple[Factor, Floats, Factor]:
        """H, w and d at the nodes: for a smooth φ, ∫ φ S_D = Σ φ e^(−H) w and ∫ φ f_D = Σ φ e^(−H) d."""
        s, weights = stretch.times, stretch.weights
        return (
            self.cumulative_hazard(rates, people, s),
            weights,
            self.hazard(rates, people, s).scaled(weights),
        )


@dataclass(frozen=True, eq=False)
class StatedMortality(Mortality):
    """Yearly rates at some ages, for each sex. The log rate is linear between them, and level beyond."""

    ages: tuple[Floats, ...]
    log_rates: tuple[Floats, ...]

    @classmethod
    def constant(cls, rate: float) -> StatedMortality:
        return cls((np.zeros(1),), (np.log([rate]),))

    def hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        return rates.linear(self._at(people, time)[0])

    def cumulative_hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        return rates.linear(self._at(people, time)[1] - self._at(people, np.zeros(len(people)))[1])

    def weights_over(self, rates: Rates, people: People, stretch: Stretch) -> tuple[Factor, Floats, Factor]:
        """A table's rate bends at each of its ages, so S_D goes into the weights, which a fit makes once."""
        if people.age is None:
            return super().weights_over(rates, people, stretch)
        bends = np.unique(np.concatenate(self.ages)) - people.age[:, None]

        def alive_and_dying(nodes: Nodes) -> Floats:
            at_onset = self._at(people, np.zeros(len(people)))[1]
            rate, so_far = self._at(people, nodes.time, nodes.owner)
            alive = np.exp(at_onset[nodes.owner] - so_far)
            return np.array([alive, rate * alive])

        make = partial(stretch.weights_with, alive_and_dying, bends)
        key = (self, stretch.size, hash(stretch.start.tobytes()), hash(stretch.end.tobytes()))
        ends_of_a_fit = (people.close, people.backlog_end)
        alive, dying = (
            people.remembered(key, make) if any(stretch.end is t for t in ends_of_a_fit) else make()
        )
        return rates.linear(np.zeros_like(alive)), alive, rates.linear(dying)

    def _at(self, people: People, time: Floats, owner: Index = slice(None)) -> Floats:
        """The rate, and its integral from the table's first age."""
        if people.age is None:
            rate = np.exp(self.log_rates[0][0])
            return np.array([np.full_like(time, rate), rate * time])
        age = time + people.age[owner]
        found = np.empty((2, *age.shape))
        for code, (ages, log_rates) in enumerate(zip(self.ages, self.log_rates, strict=True)):
            who = slice(None) if people.sex is None else people.sex[owner] == code
            found[..., who] = _rate_and_integral(ages, log_rates, age[..., who])
        return found


def _rate_and_integral(ages: Floats, log_rates: Floats, age: Floats) -> tuple[Floats, Floats]:
    rates, rises = np.exp(log_rates), np.diff(log_rates)
    so_far = np.append(0.0, np.cumsum(rates[:-1] * np.diff(ages) * special.exprel(rises)))
    last = np.maximum(np.searchsorted(ages, age, side="right") - 1, 0)
    log_rate = np.interp(age, ages, log_rates)
    since = rates[last] * (age - ages[last]) * special.exprel(log_rate - log_rates[last])
    return np.exp(log_rate), so_far[last] + since


@dataclass(frozen=True)
class ClinicMortality(Mortality):
    """From the clinic's own deaths before the event: a log rate and, by age, its rise in each decade."""

    typical_age: float | None

    @property
    def parameters(self) -> int:  # type: ignore[override]
        return 1 if self.typical_age is None else 2

    def hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        columns = self._columns(people, time)
        rate = np.exp(np.tensordot(rates.values["deaths"], columns, 1))
        return rates.linear(rate, "deaths", rate * columns)

    def cumulative_hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        moments = self._moments(rates.values["deaths"], people, time, self.parameters)
        return rates.linear(moments[0], "deaths", moments)

    def equations(self, values: Floats, people: People) -> tuple[Floats, Floats]:
        """The Poisson score (parameters, people) for deaths over event-free years, and its Jacobian."""
        assert people.died is not None and people.watched_until is not None
        end, size = people.watched_until, self.parameters
        by_end, by_referral = (self._moments(values, people, t, 2 * size - 1) for t in (end, people.referral))
        expected = by_end - by_referral
        totals = expected @ people.counts
        jacobian = -np.array([totals[row : row + size] for row in range(size)])
        return people.died * self._columns(people, end) - expected[:size], jacobian

    def estimate(self, people: People) -> Floats:
        """NaN if there are too few deaths. The likelihood is concave, so Newton's method is safe."""
        assert people.died is not None and people.watched_until is not None
        deaths, years = people.counts @ people.died, people.counts @ (people.watched_until - people.referral)
        values = np.zeros(self.parameters)
        if deaths >= self.parameters and years > 0:
            values[0] = np.log(deaths / years)
            for _ in range(50):
                scores, jacobian = self.equations(values, people)
                step = -np.linalg.solve(jacobian, scores @ people.counts)
                values = values + step / max(1.0, np.abs(step).max())
                if np.abs(step).max() < 1e-10:
                    return values
        return values * np.nan

    def _columns(self, people: People, time: Floats) -> Floats:
        if self.typical_age is None:
            return np.ones((1, *time.shape))
        return np.array([np.ones_like(time), self._at_onset(people) + time / _DECADE])

    def _at_onset(self, people: People) -> Floats:
        assert people.age is not None and self.typical_age is not None
        return (people.age - self.typical_age) / _DECADE

    def _moments(self, values: Floats, people: People, time: Floats, count: int) -> Floats:
        """∫ a^k × hazard from onset, for each k below `count`. a is age in decades from the typical one."""
        if self.typical_age is None:
            return np.exp(values[0]) * time[None]
        at_onset, span = self._at_onset(people), time / _DECADE
        m = _exponential_moments(values[1] * span, count)
        moments = [m[0], at_onset * m[0] + span * m[1]]
        if count > 2:
            moments.append(at_onset**2 * m[0] + 2 * at_onset * span * m[1] + span**2 * m[2])
        return np.exp(values[0] + values[1] * at_onset) * time * np.array(moments)


def _exponential_moments(y: Floats, count: int) -> list[Floats]:
    """∫ v^k e^(yv) dv over (0, 1), for k below `count`. Near y = 0 a series replaces the recurrence."""
    small, e, moments = np.abs(y) < 0.01, np.exp(y), [special.exprel(y)]
    safe = np.where(small, 1.0, y)
    for k in range(1, count):
        series = 1 / (k + 1) + y * (1 / (k + 2) + y * (1 / (2 * k + 6) + y / (6 * k + 24)))
        moments.append(np.where(small, series, (e - k * moments[-1]) / safe))
    return moments

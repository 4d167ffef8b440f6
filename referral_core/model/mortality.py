"""Deaths before the event, independent of T and V given age and sex."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.model.factors import Factor, Rates
from referral_core.model.people import People

_DECADE = 10.0


class Mortality(ABC):
    """Times are years since onset, with people on the last axis."""

    parameters = 0

    @abstractmethod
    def hazard(self, rates: Rates, people: People, time: Floats) -> Factor: ...

    @abstractmethod
    def cumulative_hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        """−log S_D."""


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

    def _at(self, people: People, time: Floats) -> Floats:
        """The rate, and its integral from the table's first age."""
        age = time + (0.0 if people.age is None else people.age)
        found = np.empty((2, *age.shape))
        for code, (ages, log_rates) in enumerate(zip(self.ages, self.log_rates, strict=True)):
            who = slice(None) if people.sex is None else people.sex == code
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
        moments = self._moments(rates.values["deaths"], people, time)
        return rates.linear(moments[0], "deaths", moments[: self.parameters])

    def equations(self, values: Floats, people: People) -> tuple[Floats, Floats]:
        """The Poisson score (parameters, people) for deaths over event-free years, and its Jacobian."""
        assert people.died is not None and people.watched_until is not None
        end, size = people.watched_until, self.parameters
        expected = self._moments(values, people, end) - self._moments(values, people, people.referral)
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

    def _moments(self, values: Floats, people: People, time: Floats) -> Floats:
        """∫ a^k × hazard, from onset, where a is age in decades from the typical one: k = 0, or 0 to 2."""
        if self.typical_age is None:
            return np.exp(values[0]) * time[None]
        at_onset, span = self._at_onset(people), time / _DECADE
        m0, m1, m2 = _exponential_moments(values[1] * span)
        scale = np.exp(values[0] + values[1] * at_onset) * time
        second = at_onset**2 * m0 + 2 * at_onset * span * m1 + span**2 * m2
        return scale * np.array([m0, at_onset * m0 + span * m1, second])


def _exponential_moments(y: Floats) -> tuple[Floats, Floats, Floats]:
    """∫ v^k e^(yv) dv over (0, 1), for k = 0, 1, 2. Near y = 0 the recurrence gives way to a series."""
    small = np.abs(y) < 0.01
    safe, e, m0 = np.where(small, 1.0, y), np.exp(y), special.exprel(y)
    m1 = np.where(small, 1 / 2 + y * (1 / 3 + y * (1 / 8 + y / 30)), (e - m0) / safe)
    return m0, m1, np.where(small, 1 / 3 + y * (1 / 4 + y * (1 / 10 + y / 36)), (e - 2 * m1) / safe)

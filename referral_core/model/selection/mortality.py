"""Deaths before the event, independent of T and V given age and sex. The rate has one of three sources."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from referral_core.arrays import Floats, Ints
from referral_core.model.numerics.derivatives import Factor, Index, Rates
from referral_core.model.numerics.quadrature import Stretch, ample, bent_weights, for_fewer_nodes
from referral_core.model.people import People

_DECADE = 10.0
_NEARLY_LEVEL, _SERIES_TERMS = 0.01, 9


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
        H = self.cumulative_hazard(rates, people, stretch.times)
        dying = self.hazard(rates, people, stretch.times).scaled(stretch.weights)
        return H, stretch.weights, dying


@dataclass(frozen=True)
class ConstantMortality(Mortality):
    """A stated yearly rate."""

    rate: float

    def hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        return rates.linear(np.full_like(time, self.rate))

    def cumulative_hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        return rates.linear(self.rate * time)


@dataclass(frozen=True)
class ClinicMortality(Mortality):
    """From the clinic's own deaths before the event: a log rate and, by age, its rise in each decade."""

    typical_age: float | None

    @property
    def parameters(self) -> int:  # type: ignore[override]
        return 1 if self.typical_age is None else 2

    def hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        values = rates.values["deaths"]
        by_age = np.zeros_like(time) if self.typical_age is None else values[1] * self._decades(people, time)
        rate = np.exp(values[0] + by_age)
        return rates.linear(rate, "deaths", rate * self._columns(people, time) if rates.order else None)

    def cumulative_hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        moments = self._moments(rates.values["deaths"], people, time, self.parameters if rates.order else 1)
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
        return np.array([np.ones_like(time), self._decades(people, time)])

    def _decades(self, people: People, time: Floats | float) -> Floats:
        """Age at that time, in decades from the typical one."""
        assert people.age is not None and self.typical_age is not None
        return (people.age - self.typical_age + time) / _DECADE

    def _moments(self, values: Floats, people: People, time: Floats, count: int) -> Floats:
        """∫ a^k × hazard from onset, for each k below `count`. a is age in decades from the typical one."""
        if self.typical_age is None:
            return np.exp(values[0]) * time[None]
        at_onset = self._decades(people, 0.0)
        m = _exponential_moments(values[1], time / _DECADE, count)
        moments = [m[0]]
        if count > 1:
            moments.append(at_onset * m[0] + m[1])
        if count > 2:
            moments.append(at_onset**2 * m[0] + 2 * at_onset * m[1] + m[2])
        return _DECADE * np.exp(values[0] + values[1] * at_onset) * np.array(moments)


@dataclass(frozen=True, eq=False)
class HeldMortality(Mortality):
    """The clinic's rate of death, taken as known. That spares the derivatives in it."""

    clinic: ClinicMortality
    values: Floats

    def hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        return rates.linear(self.clinic.hazard(self._rates, people, time).value)

    def cumulative_hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        return rates.linear(self.clinic.cumulative_hazard(self._rates, people, time).value)

    @property
    def _rates(self) -> Rates:
        return Rates({"deaths": self.values}, order=0)


def _exponential_moments(rise: float, span: Floats, count: int) -> list[Floats]:
    """∫ v^k e^(rise × v) dv from 0 to `span`, for k below `count`."""
    y = rise * span
    if abs(rise) < _NEARLY_LEVEL:
        # The recurrence would lose its digits in dividing by so small a rise.
        powers = np.arange(_SERIES_TERMS)
        return [
            span ** (k + 1) * polyval(y, 1 / (special.factorial(powers) * (powers + k + 1)))
            for k in range(count)
        ]
    grown = np.expm1(y)
    moments = [grown / rise]
    for k in range(1, count):
        moments.append((span**k * (grown + 1) - k * moments[-1]) / rise)
    return moments


# Stands in for a rise of 0, so that one formula serves: expm1(rise × years) / rise is then just the years.
_LEVEL = 1e-100
# Each person's weights take some hundreds of points. These few people's stay in the processor's cache.
_PEOPLE_AT_ONCE = 200


@dataclass(frozen=True, eq=False)
class DeathTable(Mortality):
    """Yearly rates at some ages, for each sex. The log rate is linear between them, and level beyond."""

    ages: tuple[Floats, ...]
    log_rates: tuple[Floats, ...]

    def hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        return rates.linear(self._at(people, time)[0])

    def cumulative_hazard(self, rates: Rates, people: People, time: Floats) -> Factor:
        return rates.linear(self._at(people, time)[1] - self._by_onset(people))

    def weights_over(self, rates: Rates, people: People, stretch: Stretch) -> tuple[Factor, Floats, Factor]:
        """The rate bends at each of the table's ages, so S_D goes into the weights, which a fit keeps."""
        finer = ample(stretch)
        make = partial(self._weights, people, finer)
        key = (self, finer.size, hash(stretch.start.tobytes()), hash(stretch.end.tobytes()))
        ends_a_fit = any(stretch.end is end for end in (people.close, people.backlog_end))
        alive, dying = for_fewer_nodes(people.remembered(key, make) if ends_a_fit else make(), stretch.size)
        return rates.linear(np.zeros_like(alive)), alive, rates.linear(dying)

    def _weights(self, people: People, stretch: Stretch) -> Floats:
        groups = (slice(first, first + _PEOPLE_AT_ONCE) for first in range(0, len(people), _PEOPLE_AT_ONCE))
        return np.dstack([self._weights_of_some(people[rows], stretch[rows]) for rows in groups])

    def _weights_of_some(self, people: People, stretch: Stretch) -> Floats:
        assert people.age is not None

        def alive_and_dying(times: Floats, owner: Ints) -> Floats:
            rate, so_far = self._at(people, times, owner)
            alive = np.exp(self._by_onset(people)[owner] - so_far)
            return np.array([alive, rate * alive])

        bends = np.unique(np.concatenate(self.ages)) - people.age[:, None]
        return bent_weights(stretch, alive_and_dying, bends)

    def _by_onset(self, people: People) -> Floats:
        return people.remembered((self, "by onset"), lambda: self._at(people, np.zeros(len(people)))[1])

    def _at(self, people: People, time: Floats, owner: Index = slice(None)) -> tuple[Floats, Floats]:
        """The rate, and its integral from the table's first age.

        `time` may have several rows, if none of the table's ages falls among the times in a column.
        """
        assert people.age is not None
        age = time + people.age[owner]
        inside = np.atleast_2d(age).mean(axis=0)
        spans = np.empty((4, len(inside)))
        for code, (ages, own_spans) in enumerate(zip(self.ages, self._spans, strict=True)):
            who = slice(None) if people.sex is None else people.sex[owner] == code
            spans[:, who] = own_spans.take(np.searchsorted(ages, inside[who]), axis=1)
        first_age, first_rate, rise, so_far = spans
        growth = first_rate * np.expm1(rise * (age - first_age))
        return first_rate + growth, so_far + growth / rise

    @cached_property
    def _spans(self) -> list[Floats]:
        return list(map(_spans_of, self.ages, self.log_rates))


def _spans_of(ages: Floats, log_rates: Floats) -> Floats:
    """Before the first age and after each one: that age, its rate, the log rate's rise, and the integral."""
    rates, years, rises = np.exp(log_rates), np.diff(ages), np.diff(log_rates)
    so_far = np.append(0.0, np.cumsum(rates[:-1] * years * special.exprel(rises)))
    rise = np.concatenate([[0.0], rises / years, [0.0]])
    starts = np.append(0, np.arange(len(ages)))
    return np.array([ages[starts], rates[starts], np.where(rise == 0, _LEVEL, rise), so_far[starts]])

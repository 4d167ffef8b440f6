"""Deaths before the event, at the rates of a table by age and sex."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import special

from referral_core.arrays import Floats, Ints
from referral_core.model.bent_weights import ample, bent_weights, for_fewer_nodes
from referral_core.model.derivatives import Index
from referral_core.model.factors import Factor, Rates
from referral_core.model.mortality import Mortality
from referral_core.model.people import People
from referral_core.model.stretch import Stretch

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

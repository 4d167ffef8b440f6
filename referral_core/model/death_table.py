"""Deaths before the event, at the rates of a table by age and sex."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from referral_core.arrays import Floats, Ints
from referral_core.model.derivatives import Index
from referral_core.model.factors import Factor, Rates
from referral_core.model.mortality import Mortality
from referral_core.model.people import People
from referral_core.model.stretch import Stretch

# Stands in for a rise of 0, so that one formula serves: expm1(rise × years) / rise is then just the years.
_LEVEL = 1e-100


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
        make = partial(self._weights, people, stretch)
        key = (self, stretch.size, hash(stretch.start.tobytes()), hash(stretch.end.tobytes()))
        ends_of_a_fit = (people.close, people.backlog_end)
        alive, dying = (
            people.remembered(key, make) if any(stretch.end is t for t in ends_of_a_fit) else make()
        )
        return rates.linear(np.zeros_like(alive)), alive, rates.linear(dying)

    def _weights(self, people: People, stretch: Stretch) -> Floats:
        assert people.age is not None

        def alive_and_dying(times: Floats, owner: Ints) -> Floats:
            rate, so_far = self._at(people, times, owner)
            alive = np.exp(self._by_onset(people)[owner] - so_far)
            return np.array([alive, rate * alive])

        return stretch.weights_with(
            alive_and_dying, np.unique(np.concatenate(self.ages)) - people.age[:, None]
        )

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
        for code, (ages, log_rates) in enumerate(zip(self.ages, self.log_rates, strict=True)):
            who = slice(None) if people.sex is None else people.sex[owner] == code
            spans[:, who] = _spans(ages, log_rates).take(np.searchsorted(ages, inside[who]), axis=1)
        first_age, first_rate, rise, so_far = spans
        growth = first_rate * np.expm1(rise * (age - first_age))
        return first_rate + growth, so_far + growth / rise


def _spans(ages: Floats, log_rates: Floats) -> Floats:
    """Before the first age and after each one: that age, its rate, the log rate's rise, and the integral."""
    rates, years, rises = np.exp(log_rates), np.diff(ages), np.diff(log_rates)
    so_far = np.append(0.0, np.cumsum(rates[:-1] * years * special.exprel(rises)))
    rise = np.concatenate([[0.0], rises / years, [0.0]])
    starts = np.append(0, np.arange(len(ages)))
    return np.array([ages[starts], rates[starts], np.where(rise == 0, _LEVEL, rise), so_far[starts]])

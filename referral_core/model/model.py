"""The model, and what it says about each person at one θ.

This is the only source of a person's numerator, inclusion chance and survival. The estimators, checks,
projections and bootstrap all ask it, so they cannot disagree about what is assumed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.cohort import Cohort
from referral_core.model.blocks import Blocks
from referral_core.model.chances import Chances
from referral_core.model.covariates import Covariates
from referral_core.model.derivatives import Chance, Dual, Index
from referral_core.model.event_times import EVERY_LOG_TIME, EventTimes
from referral_core.model.families.family import Family
from referral_core.model.jets import Order
from referral_core.model.mixture import Mixture
from referral_core.model.on_file import OnFile
from referral_core.model.people import Kind, People
from referral_core.model.referral import Referral
from referral_core.model.tables import EARLIEST_TIME

# The two factors of the paper's equation (1), before they are divided by pr(R < u).
_NUMERATORS: dict[Kind, Callable[[Chances, Floats, Floats], Chance]] = {
    Kind.EVENT: Chances.event,
    Kind.FOLLOWED_TO_END: Chances.event_free,
    Kind.LAST_SEEN_EARLY: Chances.event_free,
}


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    family: Family
    """How event times are distributed, given η = β′z."""
    referral: Referral
    on_file: OnFile
    covariates: Covariates

    @classmethod
    def for_cohort(cls, cohort: Cohort, family: Family, nu: Iterable[float]) -> Model:
        mixture = Mixture.for_data(nu, cohort.referral, cohort.exit, cohort.event)
        return cls(family, Referral(mixture), OnFile.of(cohort), Covariates.of(cohort))

    def people(self, cohort: Cohort) -> People:
        return People.of(
            cohort, self.covariates.standardised(cohort.design), self.referral.pattern_of(cohort)
        )

    @property
    def mixture(self) -> Mixture:
        return self.referral.mixture

    @cached_property
    def blocks(self) -> Blocks:
        sizes = {
            "coefficients": 1 + len(self.covariates.design.terms),
            "ancillaries": len(self.family.ancillaries),
            "shares": self.referral.patterns * len(self.mixture),
        }
        return Blocks(sizes, len(self.mixture))

    def with_cut_points(self, nu: tuple[float, ...]) -> Model:
        return replace(self, referral=replace(self.referral, mixture=replace(self.mixture, nu=nu)))

    def required_shares(self, people: People) -> Flags:
        """The shares that cannot be 0, because someone must belong to their component."""
        return self.referral.required_shares(people, onsets_known=self.on_file.onset_windows is None)

    def eta(self, theta: Floats, z: Floats) -> Floats:
        return theta[self.blocks.coefficients] @ z

    def event_times(
        self, theta: Floats, order: Order, span: tuple[float, float] = EVERY_LOG_TIME
    ) -> EventTimes:
        return EventTimes(self.family, theta[self.blocks.ancillaries], order, span)

    def progression(self, theta: Floats, eta: Floats, times: Floats) -> Floats:
        """F(t | z) as (times, people), without derivatives."""
        return self.event_times(theta, 0, _span(times, eta)).at(times[:, None], eta).F[0]

    def batches(
        self, theta: Floats, people: People, order: Order, times: EventTimes | None = None
    ) -> Iterator[tuple[slice, Batch]]:
        """The model at θ, a batch at a time. By default it is tabulated only where the records need it."""
        eta = self.eta(theta, people.z)
        if times is None:
            times = self.event_times(theta, order, _span(self._extreme_times(people), eta))
        for rows, some in people.batches(len(self.mixture)):
            pi = theta[self.blocks.patterns[some.pattern[0]]]
            yield rows, self.batch(some, Chances(times, eta[rows], self.mixture, pi))

    def batch(self, people: People, chances: Chances) -> Batch:
        return Batch(self, people, chances)

    def _extreme_times(self, people: People) -> Floats:
        first_cut = self.mixture.nu[1]

        def find() -> Floats:
            latest = max(people.follow_up_end.max(), people.close.max() / first_cut)
            if people.window is not None:
                return np.array([0.0, latest + people.window[0].max() / first_cut])
            starts = [time for time in (people.referral, people.records_begin) if time is not None]
            return np.array([min(t.min(where=t > 0, initial=people.exit.min()) for t in starts), latest])

        return people.remembered(("extreme times", first_cut), find)


@dataclass(frozen=True, eq=False, repr=False)
class Batch:
    """The model at one θ, for some people who share a pattern of referral."""

    model: Model
    people: People
    chances: Chances

    def __getitem__(self, people: Index) -> Batch:
        return self.model.batch(self.people[people], self.chances[people])

    def by_kind(self) -> Iterator[tuple[Kind, slice, Batch]]:
        for kind, rows, people in self.people.by_kind:
            yield kind, rows, self.model.batch(people, self.chances[rows])

    @cached_property
    def numerator(self) -> Chance:
        """A: the density of what was seen of each person."""
        at_record = self.model.on_file.at_record
        parts = [at_record(some.chances, some.people, _NUMERATORS[kind]) for kind, _, some in self.by_kind()]
        return Chance.joined(parts)

    @cached_property
    def waiting_at_close(self) -> Chance:
        """pr(R < u, T > u)."""
        return self.at_close(lambda chances, u: chances.waiting(u, u))

    @cached_property
    def inclusion(self) -> Chance:
        """J: each person's chance of being on file. In the paper it is pr(R < u), equation (2)."""
        # This is `Chances.referred_by`, sharing its costly half with the hybrid's weights.
        referred = self.waiting_at_close + self.at_close(Chances.progression)
        return self.model.on_file.inclusion(self.chances, self.people, referred)

    def on_file_by(self, time: Floats) -> Chance:
        """The chance of being on file with a referral before this time since a known onset."""
        return self.model.on_file.inclusion(self.chances, self.people, self.chances.referred_by(time))

    def on_file_at_onset(self) -> Chance:
        """The chance of being on file with a referral at a known onset."""
        return self.chances.referred_at_onset().scaled(self.model.on_file.recorded_at_onset(self.people))

    def in_community(self) -> Dual:
        """The chance that onset came before the close: 1, unless its window runs past the close."""
        return self.chances.certain().scaled(self.model.on_file.onset_before_close(self.people))

    def at_close(self, chance: Callable[[Chances, Floats], Chance]) -> Chance:
        return self.model.on_file.at_close(self.chances, self.people, chance)

    def in_theta(self, quantity: Dual) -> Dual:
        return Dual(quantity.value, self.model.blocks.in_theta(quantity.slope, self.people))


def _span(times: Floats, eta: Floats) -> tuple[float, float]:
    """The range of s = log t − η."""
    first, last = (math.log(max(time, EARLIEST_TIME)) for time in (times.min(), times.max()))
    return first - eta.max(), last - eta.min()

"""The `Model`, and the `Batch` of what it says, at one θ, about each of some people.

The estimators, checks, projections and bootstrap all take a person's numerator A and their chance J of being
on file from here, so they cannot disagree about what is assumed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.cohort import Cohort
from referral_core.model.blocks import RATE_BLOCKS, Blocks
from referral_core.model.families.event_times import EVERY_LOG_TIME, EventTimes
from referral_core.model.families.family import Family
from referral_core.model.numerics.derivatives import Chance, Dual, Factor, Index, Order, Rates
from referral_core.model.numerics.tables import EARLIEST_TIME
from referral_core.model.people import Covariates, Kind, People
from referral_core.model.referral.chances import Chances, RoutineChances
from referral_core.model.referral.mixture import Mixture, Referral
from referral_core.model.selection.living import Living
from referral_core.model.selection.on_file import OnFile, backlog_end


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    family: Family
    """How event times are distributed, given η = β′z."""
    referral: Referral
    on_file: OnFile
    covariates: Covariates

    @property
    def mixture(self) -> Mixture:
        return self.referral.mixture

    @property
    def living(self) -> Living:
        return Living(self.on_file.mortality)

    @cached_property
    def blocks(self) -> Blocks:
        mortality = self.on_file.mortality
        sizes = {
            "coefficients": 1 + len(self.covariates.design.terms),
            "ancillaries": len(self.family.ancillaries),
            "routine": int(self.referral.routine),
            "trend": int(self.on_file.intake_trend),
            "deaths": 0 if mortality is None else mortality.parameters,
            "shares": self.referral.patterns * len(self.mixture),
        }
        return Blocks(sizes, len(self.mixture))

    def rates(self, theta: Floats, order: Order) -> Rates:
        values = {name: theta[self.blocks.slices[name]] for name in RATE_BLOCKS}
        return Rates(values, order, psi_rows=1 + len(self.family.ancillaries) if order else 0)

    def with_cut_points(self, nu: tuple[float, ...]) -> Model:
        return replace(self, referral=replace(self.referral, mixture=replace(self.mixture, nu=nu)))

    def required_shares(self, people: People) -> Flags:
        """The shares that cannot be 0, because someone must belong to their component."""
        return self.referral.required_shares(people, onsets_known=self.on_file.onsets.known)

    def names_components(self, people: People) -> bool:
        """Whether each event's record says which component it is in, as the paper's do."""
        vague = self.referral.routine or self.on_file.backlog or Kind.EVENT_BETWEEN_VISITS in people.kind
        return self.on_file.onsets.known and not vague

    def eta(self, theta: Floats, z: Floats) -> Floats:
        return theta[self.blocks.coefficients] @ z

    def intake(self, theta: Floats, people: People) -> Floats:
        """The clinic's intake when each person came in, as a share of its intake at the close."""
        intake_alone = replace(self.on_file.kappa, mortality=None)
        return intake_alone.at(self.rates(theta, 0), people, self.on_file.arrival(people)).value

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
        rates, kind = self.rates(theta, order), RoutineChances if self.referral.routine else Chances
        for rows, some in people.batches(len(self.mixture)):
            pi = theta[self.blocks.patterns[some.pattern[0]]]
            yield rows, self.batch(some, kind(times, eta[rows], self.mixture, pi, rates))

    def batch(self, people: People, chances: Chances) -> Batch:
        return Batch(self, people, chances)

    def _extreme_times(self, people: People) -> Floats:
        first_cut = self.mixture.nu[1]

        def find() -> Floats:
            latest = max(people.follow_up_end.max(), people.close.max() / first_cut)
            if people.window is not None:
                return np.array([0.0, latest + people.window[0].max() / first_cut])
            if self.on_file.misses_some or self.on_file.backlog:
                # The referral curve's last panel may reach to over twice the latest time.
                return np.array([0.0, 3 * latest])
            starts = [time for time in (people.referral, people.records_begin) if time is not None]
            return np.array([min(t.min(where=t > 0, initial=people.exit.min()) for t in starts), latest])

        return people.remembered(("extreme times", first_cut, self.on_file.misses_some), find)


def _span(times: Floats, eta: Floats) -> tuple[float, float]:
    """The range of s = log t − η."""
    first, last = (math.log(max(time, EARLIEST_TIME)) for time in (times.min(), times.max()))
    return first - eta.max(), last - eta.min()


@dataclass(frozen=True, eq=False, repr=False)
class Batch:
    """The people share a pattern of referral, and either all or none of them came in a backlog."""

    model: Model
    people: People
    chances: Chances

    def __getitem__(self, people: Index) -> Batch:
        return self.model.batch(self.people[people], self.chances[people])

    def by_kind(self) -> Iterator[tuple[Kind, slice, Batch]]:
        for kind, rows, people in self.people.by_kind:
            yield kind, rows, self.model.batch(people, self.chances[rows])

    @property
    def due_by(self) -> Floats:
        """r or, in a backlog, c: of those people we know only that they were due by then."""
        people = self.people
        return backlog_end(people) if people.in_backlog[0] else people.referral

    def event_at(self, t: Floats) -> Chance:
        """pr(this referral, T = t)."""
        chance = self.chances.due_by_and_event if self.people.in_backlog[0] else self.chances.event
        return chance(self.due_by, t)

    def event_free_at(self, t: Floats) -> Chance:
        """pr(this referral, T > t)."""
        chance = self.chances.waiting if self.people.in_backlog[0] else self.chances.event_free
        return chance(self.due_by, t)

    @cached_property
    def record(self) -> Chance:
        """The density of each person's referral and of how their follow-up ended, given a known onset."""
        return Chance.joined([some._record_of(kind) for kind, _, some in self.by_kind()])

    def _record_of(self, kind: Kind) -> Chance:
        """The first and last are the two factors of the paper's equation (1), before dividing by J."""
        x = self.people.exit
        if kind == Kind.EVENT:
            return self.event_at(x)
        if kind == Kind.EVENT_BETWEEN_VISITS:
            return self.event_free_at(self.people.last_clear) - self.event_free_at(x)
        return self.event_free_at(x)

    @cached_property
    def kappa(self) -> Factor:
        """The chance that each person's referral, once due, reached the file."""
        on_file = self.model.on_file
        return on_file.kappa.at(self.chances.rates, self.people, on_file.arrival(self.people))

    @cached_property
    def numerator(self) -> Chance:
        """A: the density of all that was seen of each person."""
        on_file = self.model.on_file

        def given_onset(chances: Chances, people: People) -> Chance:
            batch = self if people is self.people else self.model.batch(people, chances)
            return batch.record.times(batch.kappa) if on_file.misses_some else batch.record

        return on_file.onsets.mean("referral", self.chances, self.people, given_onset)

    @cached_property
    def waiting_at_close(self) -> Chance:
        """pr(R < u, T > u)."""
        return self.at_close(lambda chances, people: chances.waiting(people.close, people.close))

    @cached_property
    def inclusion(self) -> Chance:
        """J: each person's chance of being on file. In the paper it is pr(R < u), equation (2)."""
        # This is `Chances.referred_by`, sharing its costly half with the hybrid's weights.
        due = self.waiting_at_close + self.at_close(lambda chances, people: chances.progression(people.close))
        return self.model.on_file.inclusion(self.chances, self.people, due)

    def on_file_by(self, time: Floats) -> Chance:
        return self.model.on_file.on_file_by(self.chances, self.people, time)

    def on_file_at_start(self) -> Chance:
        return self.model.on_file.on_file_at_start(self.chances, self.people)

    def in_community(self) -> Dual:
        """The chance that onset came before the close: 1, unless its window runs past the close."""
        return self.chances.certain().scaled(self.model.on_file.onsets.before_close(self.people))

    def at_close(self, chance: Callable[[Chances, People], Chance]) -> Chance:
        return self.model.on_file.onsets.mean("close", self.chances, self.people, chance)

    def in_theta(self, quantity: Dual) -> Dual:
        return Dual(quantity.value, self.model.blocks.in_theta(quantity.slope, self.people))


@dataclass(frozen=True, eq=False, repr=False)
class DelayedEntryModel(Model):
    """Ordinary delayed entry: people who have the event first are lost, and entry says nothing about health.

    Each record is taken given its time of entry, so the mixture has one piece and plays no part.
    """

    @classmethod
    def of(cls, cohort: Cohort, family: Family) -> DelayedEntryModel:
        return cls(family, Referral(Mixture((0.0, 1.0))), OnFile(), Covariates.of(cohort))

    def people(self, cohort: Cohort) -> People:
        return People.of(cohort, self.covariates.standardised(cohort.design), np.zeros(len(cohort), np.intp))

    def batch(self, people: People, chances: Chances) -> Batch:
        return _DelayedEntryBatch(self, people, chances)


@dataclass(frozen=True, eq=False, repr=False)
class _DelayedEntryBatch(Batch):
    @cached_property
    def numerator(self) -> Chance:
        """f(x) for an event, S(x₁) − S(x₂) for one found between visits, and otherwise S(x)."""
        parts = []
        for kind, _, some in self.by_kind():
            chances, x = some.chances, some.people.exit
            if kind == Kind.EVENT_BETWEEN_VISITS:
                parts.append(chances.survival(some.people.last_clear) - chances.survival(x))
            else:
                parts.append(chances.density(x) if kind == Kind.EVENT else chances.survival(x))
        return Chance.joined(parts)

    @cached_property
    def inclusion(self) -> Chance:
        """S(r): only those still event-free can enter."""
        return self.chances.survival(self.people.referral)

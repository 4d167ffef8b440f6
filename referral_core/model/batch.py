"""What the model says, at one θ, about each of some people."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from referral_core.arrays import Floats
from referral_core.model.chances import Chances
from referral_core.model.derivatives import Chance, Dual, Index
from referral_core.model.factors import Factor
from referral_core.model.people import Kind, People

if TYPE_CHECKING:
    from referral_core.model.model import Model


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
        return self.model.on_file.backlog_end(people) if people.in_backlog[0] else people.referral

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
        return Chance.joined([_RECORDS[kind](some) for kind, _, some in self.by_kind()])

    @cached_property
    def kappa(self) -> Factor:
        """The chance that each person's referral, once due, reached the file."""
        on_file = self.model.on_file
        return on_file.kappa(self.chances.rates, self.people, on_file.arrival(self.people))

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


def _event(batch: Batch) -> Chance:
    return batch.event_at(batch.people.exit)


def _event_between_visits(batch: Batch) -> Chance:
    return batch.event_free_at(batch.people.last_clear) - batch.event_free_at(batch.people.exit)


def _no_event(batch: Batch) -> Chance:
    return batch.event_free_at(batch.people.exit)


# `_event` and `_no_event` are the two factors of the paper's equation (1), before dividing by pr(R < u).
_RECORDS: dict[Kind, Callable[[Batch], Chance]] = {
    Kind.EVENT: _event,
    Kind.EVENT_BETWEEN_VISITS: _event_between_visits,
    Kind.FOLLOWED_TO_END: _no_event,
    Kind.LAST_SEEN_EARLY: _no_event,
}

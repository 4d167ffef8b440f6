"""A table's rows, sorted by person and then by time. Every step works on all rows at once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats, Ints
from referral_core.reading.cells import distinct, key, label, spread


@dataclass(frozen=True)
class Visits:
    """Every array has an entry for each row, in sorted order. Rows without a time come last."""

    position: Ints
    """Each row's place in the table."""
    person: Ints
    start: Floats
    stop: Floats

    @classmethod
    def of(cls, person: Ints, start: Floats, stop: Floats) -> Visits:
        order = np.lexsort((start, stop, person))
        return cls(order, person[order], start[order], stop[order])

    @cached_property
    def firsts(self) -> Ints:
        """Where each person's rows begin."""
        return np.flatnonzero(np.diff(self.person, prepend=-1))

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.firsts, append=len(self.person))

    def first(self, among: Flags) -> Ints:
        """Each person's first row among these, or their first row if they have none."""
        rows = len(among)
        found = np.minimum.reduceat(np.where(among, np.arange(rows), rows), self.firsts)
        return np.where(found < rows, found, self.firsts)

    def last(self, among: Flags) -> Ints:
        found = np.maximum.reduceat(np.where(among, np.arange(len(among)), 0), self.firsts)
        return np.maximum(found, self.firsts)

    def lowest(self, values: Floats) -> Ints:
        return self.first(values == np.fmin.reduceat(values, self.firsts)[self.person])

    def any(self, flags: Flags) -> Flags:
        return np.logical_or.reduceat(flags, self.firsts)

    def of_owner(self, flags: Flags) -> Flags:
        """For each row, whether any row of the same person is flagged."""
        return self.any(flags)[self.person]

    def odd_ones(self, codes: Ints) -> Flags:
        """Where a person has several values, the rows with their rarest or, in a tie, not their first."""
        known = codes >= 0
        differs = known & (codes != codes[self.first(known)][self.person])
        if not differs.any():
            return differs
        pairs = pd.factorize(self.person * (codes.max() + 2) + codes + 1)[0]
        support = np.where(known, 2 * np.bincount(pairs)[pairs] - differs, np.inf)
        return self.of_owner(differs) & (support == np.minimum.reduceat(support, self.firsts)[self.person])

    def varies(self, codes: Ints) -> Flags:
        """The people with more than one value, blanks aside."""
        return self.any((codes >= 0) & (codes != codes[self.first(codes >= 0)][self.person]))

    def neighbours(self, among: Flags) -> tuple[Ints, Ints]:
        """Each of these rows, and the same person's next."""
        rows = np.flatnonzero(among)
        same = self.person[rows[:-1]] == self.person[rows[1:]]
        return rows[:-1][same], rows[1:][same]

    def flagged(self, rows: Ints) -> Flags:
        return np.bincount(rows, minlength=len(self.person)) > 0

    def contradicting(self, codes: Ints) -> Flags:
        """The rows whose value differs from that of another row for the same visit."""
        before, after = self.neighbours(codes >= 0)
        return self.flagged(after[(self.stop[before] == self.stop[after]) & (codes[before] != codes[after])])

    # Many files leave cells blank by design: a status or a referral given once, or a form with no time of
    # its own. The methods below flag the rows whose blanks could change someone's referral, exit or event.

    def after_last_status(self, known: Flags, event: Flags) -> Flags:
        """Visits with no status, of people who were event-free when they last had one."""
        # A status in a row with no time is about the whole of follow-up.
        latest = self._highest(np.where(np.isnan(self.stop), np.inf, self.stop), known)
        return ~known & (self.stop > latest) & ~self.of_owner(event)

    def just_before_event(self, known: Flags, event: Flags) -> Flags:
        """Visits with no status, after the last without the event and before the first with it."""
        if not len(self.neighbours(known)[0]):
            return np.zeros_like(known)
        earlier = self.stop < -self._highest(-self.stop, event)
        return ~known & earlier & ~(self.stop <= self._highest(self.stop, known & earlier))

    def without_time(self, signs: list[Flags], event: Flags) -> Flags:
        """Rows with no exit, though they show one of the `signs` of a visit, like the person's timed rows."""
        timed = ~np.isnan(self.stop)
        if not self._changes(self.stop):
            return np.zeros_like(timed)
        untimed = ~timed & np.any([sign & self.of_owner(sign & timed) for sign in signs], axis=0)
        before, after = self.neighbours(timed)
        place = self.position.astype(float)
        if ((place[after] < place[before]) & (self.stop[after] > self.stop[before])).any():
            return untimed
        # The file is in order of time, so a row's place shows whether its time matters.
        between = (place > -self._highest(-place, timed)) & (place < self._highest(place, timed))
        after_event = place > -self._highest(-place, timed & event)
        return untimed & ~(between & ~event) & ~after_event

    def has_intervals(self) -> bool:
        """Whether rows have starts of their own, and do not just repeat the referral."""
        return self._changes(self.start)

    def first_interval_without_start(self) -> Flags:
        earliest = -self._highest(-self.start, ~np.isnan(self.start))
        return np.isnan(self.start) & (self.stop <= earliest) & self.has_intervals()

    def _highest(self, values: Floats, among: Flags) -> Floats:
        """For each row, the highest value in these rows of the same person, or NaN."""
        return np.fmax.reduceat(np.where(among, values, np.nan), self.firsts)[self.person]

    def _changes(self, times: Floats) -> bool:
        return bool((times < self._highest(times, ~np.isnan(times))).any())


def cell_codes(column: pd.Series, *, exact_case: bool = False) -> Ints:
    """Equal for cells that say the same, and -1 for blanks."""
    if pd.api.types.is_numeric_dtype(column.dtype):
        return pd.factorize(column)[0]
    codes, values = distinct(column)
    merged = pd.factorize(np.array(list(map(label if exact_case else key, values)), object))[0]
    return spread(merged, codes, -1)

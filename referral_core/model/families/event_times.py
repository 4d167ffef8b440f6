"""The time T from onset to the event: its f, F and S, and H(t) = ∫_t^∞ f(v)/v dv.

`times.at(t, eta).S` reads as S(t | z). Each is a jet, looked up in the family's tables.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.model.families.family import Family
from referral_core.model.numerics.derivatives import Order, jet_layout
from referral_core.model.numerics.tables import Grid, Position, Table, into_jet, log_jet, nudged

EVERY_LOG_TIME = (-135.0, 100.0)
# For the Weibull, the decay is the shape less 1.
_TINY_TAIL, _SLOW_DECAY = 1e-3, 1.1


@dataclass(frozen=True, eq=False)
class Tail:
    """An integral from each of some times up to infinity, such as S(t) or H(t).

    Early on, S is within rounding of 1, and S(a) − S(b) would lose every digit. So only small numbers are
    held, and the wholes cancel exactly in a difference:

        at an `early` time    held = −∫_0^t     and the tail is held + whole
        at any other          held = ∫_t^∞      which is the tail
    """

    held: Floats
    early: Flags
    whole: Floats

    @property
    def value(self) -> Floats:
        return _plus_whole(self.held.copy(), self.whole, where=self.early)

    @property
    def complement(self) -> Floats:
        """The integral from 0 up to each time."""
        return _plus_whole(-self.held, self.whole, where=~self.early)

    def __sub__(self, later: Tail) -> Floats:
        """The integral from these times up to later ones."""
        return _plus_whole(self.held - later.held, self.whole, where=self.early & ~later.early)

    def last_row(self) -> Tail:
        return Tail(self.held[:, -1:], self.early[-1:], self.whole)

    def minus_previous_row(self) -> Floats:
        """Each row less its predecessor. Before the first row comes t = ∞, where the tail is 0."""
        held, crosses = self.held.copy(), self.early.copy()
        held[:, 1:] -= self.held[:, :-1]
        crosses[1:] &= ~self.early[:-1]
        return _plus_whole(held, self.whole, where=crosses)


def _plus_whole(jet: Floats, whole: Floats, where: Flags) -> Floats:
    """Adds to `jet` in place. A constant whole has only its first row."""
    jet[: len(whole)] += whole * where.astype(float)
    return jet


@dataclass(frozen=True, eq=False)
class _TailTable:
    """∫ e^(−power·s) g(s) ds, from below in the `early` panels and from above in the rest."""

    table: Table
    early: Flags
    whole: Floats

    def lookup(self, at: Position, factor: Floats | float) -> Tail:
        early = self.early[at.panel]
        whole = self.whole.reshape((-1,) + (1,) * early.ndim) * factor
        sign = np.where(early, -1.0, 1.0)
        return Tail(self.table.lookup(at, sign * factor), early, whole)


class EventTimes:
    """A family at fixed ancillaries, for s = log t − η within `span`. The density of s is g."""

    def __init__(
        self, family: Family, ancillaries: Floats, order: Order, span: tuple[float, float] = EVERY_LOG_TIME
    ) -> None:
        self._family = family
        self.layout = jet_layout(len(ancillaries), order)
        self._values = [family.values(point) for point in nudged(ancillaries, self.layout)]
        own = self._values[0]
        centre, self.width = family.bulk(own)
        self.grid = Grid(lambda s: family.log_density(s, own), (centre, self.width), span, family.knots)

    def at(self, time: Floats, eta: Floats) -> AtTimes:
        return AtTimes(self, time, eta, self.grid.locate(time, eta))

    @cached_property
    def _density(self) -> Table:
        logs = self._family.log_densities(self.grid.s, self._values)
        return Table(log_jet(logs, 0, self.grid.by_eta, self.layout))

    @cached_property
    def _survival(self) -> _TailTable:
        table, early = self._smaller_tails(power=0)
        return _TailTable(table, early, whole=np.ones(1))

    @cached_property
    def _harmonic(self) -> _TailTable:
        table, early = self._smaller_tails(power=1)
        if not early.any():
            # H(0) may be infinite, as when the hazard falls. No early time needs it.
            return _TailTable(table, early, whole=np.zeros(1))
        # The whole, H(0), is the sum of the two tails at any point. It does not depend on s.
        s = self.grid.start_of(int(early.sum()))
        log_whole = np.logaddexp(self._log_tails(s, 1, upper=False), self._log_tails(s, 1, upper=True))
        return _TailTable(table, early, into_jet(log_jet(log_whole, 1, np.zeros_like, self.layout))[:, 0])

    def _smaller_tails(self, power: int) -> tuple[Table, Flags]:
        """Lower tails in the panels before the handover, upper ones after; and which is which."""
        s, handover = self.grid.s, self._handover(power)
        before = int(np.count_nonzero(s[:, s.shape[1] // 2 - 1] < handover))
        lower, upper = self._log_tails(s[:before], power, False), self._log_tails(s[before:], power, True)
        table = Table(log_jet(np.concatenate([lower, upper], axis=1), power, self.grid.by_eta, self.layout))
        # The early panels are 1 to `before`, and panel 0, the empty one, unless lower tails are of no use.
        return table, (np.arange(self.grid.panels) <= before) & (handover > -math.inf)

    def _handover(self, power: int) -> float:
        """The integrand's peak, unless H's lower tail dies away so slowly that H(0) is close to infinite.

        Differences in the ancillaries then lose digits, so that tail is used only once it is tiny.
        """
        own = self._values[0]
        peak = self._family.peak(own, power)
        if power == 0 or peak == -math.inf:
            return peak
        far = peak - 20 * self.width
        farther, nearer = self._family.log_density(np.array([far - 1, far]), own).tolist()
        decay = nearer - farther - power
        return peak + math.log(_TINY_TAIL) / decay if 0 < decay < _SLOW_DECAY else peak

    def _log_tails(self, s: Floats, power: int, upper: bool) -> Floats:
        if not s.size:
            return np.empty((len(self._values), *s.shape))
        return self._family.log_tails(s.ravel(), self._values, power, upper).reshape(-1, *s.shape)


@dataclass(frozen=True, eq=False)
class AtTimes:
    """The distribution at some times, whose last axis runs over people. Nothing is looked up until asked."""

    _times: EventTimes
    t: Floats
    eta: Floats
    _position: Position

    @cached_property
    def f(self) -> Floats:
        """f(t) = g(s) / t."""
        return self._times._density.lookup(self._position, 1 / self.t)

    @cached_property
    def S(self) -> Tail:
        return self._times._survival.lookup(self._position, 1.0)

    @property
    def F(self) -> Floats:
        return self.S.complement

    @cached_property
    def H(self) -> Tail:
        """H(t) = e^(−η) ∫_s^∞ e^(−v) g(v) dv. For the Weibull, the paper's e^(−β′z) Γ(φ, (t e^(−β′z))^γ)."""
        return self._times._harmonic.lookup(self._position, np.exp(-self.eta))

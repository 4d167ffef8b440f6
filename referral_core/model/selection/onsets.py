"""Onsets known only within a window, where the paper takes them as known (Assumption 3)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from referral_core.arrays import Floats
from referral_core.model.numerics.derivatives import Chance
from referral_core.model.numerics.quadrature import Nodes
from referral_core.model.people import Kind, People
from referral_core.model.referral.chances import Chances

Date = Literal["referral", "close", "backlog"]
"""A known date that onset must precede: the referral, the close, or the end of any backlog."""


@dataclass(frozen=True)
class Onsets:
    weighting: Literal["uniform", "early"] | None = None
    """How onset is spread over its window. None if it is taken as known."""

    @property
    def known(self) -> bool:
        return self.weighting is None

    def mean(
        self, date: Date, chances: Chances, people: People, chance: Callable[[Chances, People], Chance]
    ) -> Chance:
        """The mean of a chance over each person's possible onsets. Those after the date add nothing."""
        if self.known and date != "backlog":
            return chance(chances, people)
        nodes, shifted = self._possible(date, people, chances.mixture.nu)
        if not len(shifted):
            return chances.anyone().scaled(np.zeros(len(people)))
        return chance(chances[nodes.owner], shifted).integrated(nodes)

    def before_close(self, people: People) -> Floats:
        """The chance that onset came before the close."""
        if self.known:
            return np.ones(len(people))
        nodes, _ = self._possible("close", people, ())
        return nodes.integrate(np.ones_like(nodes.time))

    def _possible(self, date: Date, people: People, nu: tuple[float, ...]) -> tuple[Nodes, People]:
        """Nodes for the time from onset to the date, and each node's person with their times from there."""

        def make() -> tuple[Nodes, People]:
            time, breaks = _time_and_breaks(date, people, np.array(nu[1:-1]))
            nodes = self._nodes(people, time, breaks)
            return nodes, people[nodes.owner].with_earlier_onset(nodes.time - time[nodes.owner])

        return people.remembered((self, date, nu if date == "referral" else ()), make)

    def _nodes(self, people: People, time: Floats, breaks: Floats | None) -> Nodes:
        if self.known:
            return Nodes.at(time, time > 0)
        assert people.window is not None
        before, after = people.window
        width, shortest = before + after, time - after
        exact = width < 1e-8 * np.maximum(time, 1.0)
        spread = Nodes.between(shortest, np.where(exact, shortest, time + before), breaks)
        density = 1 / width[spread.owner]
        if self.weighting == "early":
            # A triangle: highest at the window's start, 0 at its end.
            density = 2 * (spread.time - shortest[spread.owner]) * density**2
        return spread.weighted(density).along_with(Nodes.at(time, exact & (time > 0)))


def _time_and_breaks(date: Date, people: People, nu: Floats) -> tuple[Floats, Floats | None]:
    """The time from the working onset to the date, and the values of it at which a chance jumps or bends."""
    if date == "close":
        return people.close, None
    r, c, o = people.referral, people.backlog_end, people.records_begin
    if date == "backlog":
        assert c is not None and o is not None
        return c, (c - o)[:, None]
    # As onset moves, r/x crosses a cut point ν where r = (x − r) ν / (1 − ν). In a backlog, c stands for r.
    due = r if c is None else np.where(people.in_backlog, c, r)
    ends = [people.exit, people.last_clear] if Kind.EVENT_BETWEEN_VISITS in people.kind else [people.exit]
    breaks = [(r - due)[:, None] + (end - due)[:, None] * nu / (1 - nu) for end in ends]
    return r, np.hstack(breaks if o is None or not people.in_backlog.any() else [*breaks, (r - o)[:, None]])

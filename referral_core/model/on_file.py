"""Who ends up on file, and how well their onset is known.

The paper has everyone referred before the close, with a known onset (Assumption 3). Here the records may
begin late, and an onset may be known only within a window.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.model.chances import Chances
from referral_core.model.derivatives import Chance
from referral_core.model.people import People
from referral_core.model.quadrature import Nodes


@dataclass(frozen=True)
class OnFile:
    late_records: bool = False
    """Whether the records begin after some people's onset."""
    onset_windows: Literal["uniform", "early"] | None = None
    """How onset is spread over its window, if it is not taken as known."""

    @classmethod
    def of(cls, cohort: Cohort) -> OnFile:
        begin, window = cohort.records_begin, cohort.window
        late = begin is not None and (window is not None or bool(begin.max() > 0))
        return cls(late, None if window is None else window.weighting)

    def inclusion(self, chances: Chances, people: People, referred: Chance) -> Chance:
        """pr(on file): the chance of having been `referred`, less that of a referral before the records."""
        if not self.late_records:
            return referred
        assert people.records_begin is not None
        nodes = people.remembered((self, "records"), lambda: self.onset_nodes(people, people.records_begin))
        return referred - chances[nodes.owner].referred_by(nodes.time).integrated(nodes)

    def recorded_at_onset(self, people: People) -> Floats:
        """The chance that a referral at onset would be on file."""
        begin = people.records_begin
        return np.ones(len(people)) if begin is None else (begin <= 0).astype(float)

    def onset_before_close(self, people: People) -> Floats:
        if self.onset_windows is None:
            return np.ones(len(people))
        nodes = self._close_nodes(people)
        return nodes.integrate(np.ones_like(nodes.time))

    def at_close(
        self, chances: Chances, people: People, chance: Callable[[Chances, Floats], Chance]
    ) -> Chance:
        """chance(u), averaged over each onset window. Onsets past the close add nothing."""
        if self.onset_windows is None:
            return chance(chances, people.close)
        nodes = self._close_nodes(people)
        return chance(chances[nodes.owner], nodes.time).integrated(nodes)

    def at_record(
        self, chances: Chances, people: People, chance: Callable[[Chances, Floats, Floats], Chance]
    ) -> Chance:
        """chance(r, x), averaged over each onset window. Onsets past the referral add nothing."""
        r, x = people.referral, people.exit
        if self.onset_windows is None:
            return chance(chances, r, x)

        def split_at_cut_points() -> Nodes:
            # As onset moves, r/x crosses a cut point ν where r = (x − r) ν / (1 − ν).
            nu = np.array(chances.mixture.nu[1:-1])
            return self.onset_nodes(people, r, breaks=(x - r)[:, None] * nu / (1 - nu))

        nodes = people.remembered((self, "record", chances.mixture.nu), split_at_cut_points)
        return chance(chances[nodes.owner], nodes.time, nodes.time + (x - r)[nodes.owner]).integrated(nodes)

    def _close_nodes(self, people: People) -> Nodes:
        return people.remembered((self, "close"), lambda: self.onset_nodes(people, people.close))

    def onset_nodes(self, people: People, time: Floats | None, breaks: Floats | None = None) -> Nodes:
        """Nodes for the time from onset to a known date, where that time is positive."""
        assert time is not None
        if self.onset_windows is None:
            return Nodes.at(time, time > 0)
        assert people.window is not None
        before, after = people.window
        width, shortest = before + after, time - after
        exact = width < 1e-8 * np.maximum(time, 1.0)
        spread = Nodes.between(shortest, np.where(exact, shortest, time + before), breaks)
        density = 1 / width[spread.owner]
        if self.onset_windows == "early":
            # A triangle: highest at the window's start, 0 at its end.
            density = 2 * (spread.time - shortest[spread.owner]) * density**2
        return spread.weighted(density).along_with(Nodes.at(time, exact & (time > 0)))

"""A run of people small enough to stay in the processor's cache, and their likelihood terms."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from referral_core.arrays import Floats
from referral_core.cohort.cohort import OnsetWindow
from referral_core.model import terms
from referral_core.model.mixture import Mixture
from referral_core.model.quadrature import Nodes
from referral_core.model.tails import Tails


@dataclass(frozen=True, eq=False)
class Block:
    """People with events come first, then those followed to the end, then those last seen earlier."""

    people: slice
    mixture: Mixture
    referral: Floats
    exit: Floats
    close: Floats
    follow_up_end: Floats
    records_begin: Floats | None
    window: OnsetWindow | None
    events: slice
    complete: slice
    dropped: slice

    @property
    def censored(self) -> slice:
        return slice(self.events.stop, None)

    def numerators(self, tails: Tails, eta: Floats) -> Floats:
        """A: the density of what was seen of each person."""
        parts = []
        for index, (people, term) in enumerate(
            ((self.events, terms.event_terms), (self.censored, terms.censored_terms))
        ):
            r, x = self.referral[people], self.exit[people]
            if self.window is None:
                parts.append(term(tails, self.mixture, r, x, eta[people]))
            else:
                nodes = self._referral_nodes[index]
                exits = nodes.time + (x - r)[nodes.owner]
                parts.append(
                    nodes.integrate(term(tails, self.mixture, nodes.time, exits, eta[people][nodes.owner]))
                )
        return np.concatenate(parts, axis=-1)

    def inclusion(self, tails: Tails, eta: Floats) -> Floats:
        """J: each person's chance of a referral between the start of the records and the close."""

        def referred_by(time: Floats, eta: Floats) -> Floats:
            return terms.inclusion_terms(tails, self.mixture, time, eta)

        chance = self.at_close(referred_by, eta)
        if self.records_begin is not None:
            nodes = self._records_nodes
            chance -= nodes.integrate(referred_by(nodes.time, eta[nodes.owner]))
        return chance

    def at_close(self, function: Callable[[Floats, Floats], Floats], eta: Floats) -> Floats:
        """function(u, η) for each person, averaged over their onset window; 0 for onsets past the close."""
        if self.window is None:
            return function(self.close, eta)
        nodes = self._close_nodes
        return nodes.integrate(function(nodes.time, eta[nodes.owner]))

    @cached_property
    def onset_before_close(self) -> Floats:
        return self.at_close(lambda time, _: np.ones_like(time), np.zeros_like(self.close))

    @cached_property
    def late_event_nodes(self) -> Nodes:
        """Times after the close at which someone last seen early could still have had the event."""
        r, u = self.referral[self.dropped], self.close[self.dropped]
        cuts = np.array(self.mixture.nu[1:])
        breaks = np.hstack([r[:, None] / cuts, u[:, None] / cuts])
        return Nodes.between(np.maximum(self.exit[self.dropped], u), self.follow_up_end[self.dropped], breaks)

    @cached_property
    def _referral_nodes(self) -> list[Nodes]:
        # As onset moves, r/x crosses a cut point ν where r = (x − r) ν / (1 − ν).
        cuts = np.array(self.mixture.nu[1:-1])
        breaks = (self.exit - self.referral)[:, None] * cuts / (1 - cuts)
        return [
            self._over_onset(self.referral, people, breaks[people]) for people in (self.events, self.censored)
        ]

    @cached_property
    def _close_nodes(self) -> Nodes:
        return self._over_onset(self.close, slice(None))

    @cached_property
    def _records_nodes(self) -> Nodes:
        assert self.records_begin is not None
        return self._over_onset(self.records_begin, slice(None))

    def _over_onset(self, times: Floats, people: slice, breaks: Floats | None = None) -> Nodes:
        """Nodes for the time from an uncertain onset to a known date, where that time is positive."""
        time = times[people]
        if self.window is None:
            known = np.flatnonzero(time > 0)
            return Nodes(known, time[known], np.ones(len(known)), len(time))
        before, after = self.window.before[people], self.window.after[people]
        width = before + after
        exact = width < 1e-8 * np.maximum(time, 1.0)
        spread = Nodes.between(time - after, np.where(exact, time - after, time + before), breaks)
        weight = spread.weight / width[spread.owner]
        if self.window.weighting == "early":
            # A triangular density: highest at the window's start, 0 at its end.
            weight *= 2 * (spread.time - (time - after)[spread.owner]) / width[spread.owner]
        known = np.flatnonzero(exact & (time > 0))
        owner = np.concatenate([spread.owner, known])
        order = np.argsort(owner, kind="stable")
        node_times = np.concatenate([spread.time, time[known]])
        weights = np.concatenate([weight, np.ones(len(known))])
        return Nodes(owner[order], node_times[order], weights[order], len(time))

"""Gauss–Legendre nodes for one integral over time per person, split where its integrand jumps or bends."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from referral_core.arrays import Flags, Floats, Ints

_NODES, _WEIGHTS = special.roots_sh_legendre(6)


@dataclass(frozen=True, eq=False)
class Nodes:
    """Times and weights, grouped by the person who owns them. A person may have none."""

    owner: Ints
    time: Floats
    weight: Floats
    people: int

    @classmethod
    def at(cls, time: Floats, who: Flags) -> Nodes:
        """A single node of weight 1 for each of these people."""
        owner = np.flatnonzero(who)
        return cls(owner, time[owner], np.ones(len(owner)), len(time))

    @classmethod
    def between(
        cls, low: Floats, high: Floats, breaks: Floats | None = None, panels_from_zero: int = 8
    ) -> Nodes:
        """Nodes on (low, high), cut at `breaks` (people, any).

        They are even in the cube root of time, which tames the powers of t that every family has near 0.
        """
        low, high = np.maximum(low, 0.0)[:, None], np.maximum(np.maximum(high, low), 0.0)[:, None]
        inner = np.empty((len(low), 0)) if breaks is None else np.minimum(np.maximum(breaks, low), high)
        edges = np.cbrt(np.sort(np.hstack([low, inner, high]), axis=1))
        owner, segment = np.nonzero(np.diff(edges, axis=1) > 1e-12 * edges[:, 1:])
        start, length = edges[owner, segment], np.diff(edges, axis=1)[owner, segment]

        panels = np.ceil(panels_from_zero * length / edges[owner, -1] - 1e-9).astype(np.intp)
        panels = np.maximum(panels, 1)
        of_segment = np.repeat(np.arange(len(owner)), panels)
        within = np.arange(len(of_segment)) - (np.cumsum(panels) - panels)[of_segment]
        step = (length / panels)[of_segment, None]
        root = start[of_segment, None] + step * (within[:, None] + _NODES)
        weight = 3 * root**2 * step * _WEIGHTS
        return cls(np.repeat(owner[of_segment], len(_NODES)), (root**3).ravel(), weight.ravel(), len(low))

    def weighted(self, density: Floats) -> Nodes:
        return Nodes(self.owner, self.time, self.weight * density, self.people)

    def along_with(self, other: Nodes) -> Nodes:
        owner = np.concatenate([self.owner, other.owner])
        order = np.argsort(owner, kind="stable")
        time, weight = np.concatenate([self.time, other.time]), np.concatenate([self.weight, other.weight])
        return Nodes(owner[order], time[order], weight[order], self.people)

    def integrate(self, values: Floats) -> Floats:
        """Weighted sums along the last axis, one per person."""
        total = np.zeros((*values.shape[:-1], self.people))
        if len(self.owner):
            first = self._first_of_each
            total[..., self.owner[first]] = np.add.reduceat(values * self.weight, first, axis=-1)
        return total

    @cached_property
    def _first_of_each(self) -> Ints:
        return np.flatnonzero(np.diff(self.owner, prepend=-1))

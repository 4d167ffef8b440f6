"""Gauss–Legendre nodes for a stretch of each person's time since onset.

They are even in the square root of time, which tames the powers of it that every family has near 0.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy import special

from referral_core.arrays import Floats, Ints

# There are few sizes, so that a fit seldom passes from one to another.
_SIZES = (20, 24, 28, 34, 40, 48, 58, 70, 84, 100, 120, 160)
# Against the plain reference, this many keep an integral within 1e-7 of its value.
_NODES_PER_WIDTH = 5.2
_NODES_PER_PANEL = 6
_AMPLE_SIZES = (24, 58, 160)


@dataclass(frozen=True, eq=False)
class Stretch:
    start: Floats
    end: Floats
    size: int

    @classmethod
    def resolving(cls, start: Floats, end: Floats, earliest: Floats, width: float) -> Stretch:
        """With enough nodes for bends of this width in log time, which come no sooner than `earliest`.

        A bend at p needs nodes in proportion to √((p − a)(b − p)) / p, whose peak is at 2ab / (a + b).
        """
        some = end > start
        a, b = np.sqrt(start[some]), np.sqrt(end[some])
        p = np.minimum(np.maximum(np.sqrt(earliest[some]), 2 * a * b / (a + b)), b)
        needed = _NODES_PER_WIDTH * np.max(np.sqrt(np.abs((p - a) * (b - p))) / p, initial=0.0) / width
        return cls(start, end, next((size for size in _SIZES if size >= needed), _SIZES[-1]))

    def __getitem__(self, people: slice) -> Stretch:
        return Stretch(self.start[people], self.end[people], self.size)

    @cached_property
    def times(self) -> Floats:
        """(nodes, people)."""
        return (np.sqrt(self.start) + self._length * _rule(self.size)[0][:, None]) ** 2

    @property
    def shares_of_end(self) -> Floats:
        """The times over the end, for a stretch that starts at onset."""
        return _rule(self.size)[0] ** 2

    @cached_property
    def weights(self) -> Floats:
        return 2 * np.sqrt(self.times) * self._length * _rule(self.size)[1][:, None]

    def weights_with(self, functions: Callable[[Floats, Ints], Floats], bends: Floats) -> Floats:
        """Weights (functions, nodes, people) that integrate anything smooth times each of some functions.

        The functions may bend at `bends` (people, any), which plain weights could not follow. So the stretch
        is cut into even panels, and those into parts at the bends. `functions` is given the times
        (6, parts) and the person that each part belongs to. The smooth thing is taken as the polynomial
        through its values at the nodes, so each panel needs only the functions' moments.
        """
        panels, people = self.size // 3, len(self.start)
        owner, begins, ends = self._parts(panels, bends)
        roots, weights = (values[:, None] for values in _rule(_NODES_PER_PANEL))
        place, root_per_panel = begins + (ends - begins) * roots, self._length[owner] / panels
        root = np.sqrt(self.start)[owner] + root_per_panel * place
        terms = functions(root**2, owner) * (root * weights * (2 * root_per_panel * (ends - begins)))

        panel = begins.astype(np.intp)
        offset, cell = place - (panel + 0.5), panel * people + owner
        moments = np.empty((len(terms), _NODES_PER_PANEL, panels * people))
        for power in range(_NODES_PER_PANEL):
            moments[:, power] = [np.bincount(cell, parts, panels * people) for parts in terms.sum(axis=1)]
            terms *= offset
        return _moments_to_weights(self.size, panels) @ moments.reshape(len(terms), -1, people)

    @property
    def ample(self) -> Stretch:
        """With nodes to spare, so that costly weights need not be made again each time the size changes."""
        return Stretch(self.start, self.end, next(size for size in _AMPLE_SIZES if size >= self.size))

    def from_ample(self, weights: Floats) -> Floats:
        """Weights (…, nodes, people) for these nodes, from those for `ample`."""
        return _to_fewer_nodes(self.size, weights.shape[-2]) @ weights

    def _parts(self, panels: int, bends: Floats) -> tuple[Ints, Floats, Floats]:
        """Whose each part is, and where it begins and ends, in panels from the start."""
        within = np.minimum(np.maximum(bends, self.start[:, None]), self.end[:, None])
        length = np.where(self._length > 0, self._length, 1.0)[:, None]
        cuts = (np.sqrt(within) - np.sqrt(self.start)[:, None]) / length * panels
        edges = np.sort(np.hstack([np.tile(np.arange(panels + 1.0), (len(cuts), 1)), cuts]), axis=1)
        owner, part = np.nonzero(np.diff(edges, axis=1))
        return owner, edges[owner, part], edges[owner, part + 1]

    @cached_property
    def _length(self) -> Floats:
        return np.sqrt(self.end) - np.sqrt(self.start)


def _through_nodes(size: int, along: Floats) -> Floats:
    """(*along, nodes): at points from 0 to 1, each polynomial that is 1 at one node and 0 at the rest."""
    roots, weights = _rule(size)
    in_legendre = weights[:, None] * legvander(2 * roots - 1, size - 1) * (2 * np.arange(size) + 1)
    return legvander(2 * along - 1, size - 1) @ in_legendre.T


@cache
def _to_fewer_nodes(size: int, more: int) -> Floats:
    return _through_nodes(size, _rule(more)[0]).T


@cache
def _moments_to_weights(size: int, panels: int) -> Floats:
    """(nodes, powers × panels): those polynomials, in powers of the offset within each panel."""
    in_panel = _rule(_NODES_PER_PANEL)[0]
    values = _through_nodes(size, (np.arange(panels)[:, None] + in_panel) / panels)
    return (
        np.linalg.solve(np.vander(in_panel - 0.5, increasing=True), values).T.reshape(size, -1).astype(float)
    )


@cache
def _rule(size: int) -> tuple[Floats, Floats]:
    return special.roots_sh_legendre(size)

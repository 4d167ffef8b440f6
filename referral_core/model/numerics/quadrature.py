"""Gauss–Legendre rules for one integral over time per person.

`Nodes` gives each person as many as they need, split where the integrand jumps or bends. A `Stretch` gives
everyone the same number, for a smooth integrand. `bent_weights` lets that be times a known, bent function.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial.legendre import legvander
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


# There are few sizes, so that a fit seldom passes from one to another.
_SIZES = (20, 24, 28, 34, 40, 48, 58, 70, 84, 100, 120, 160)


@dataclass(frozen=True, eq=False)
class Stretch:
    """Nodes even in the square root of time, which tames the powers of it that every family has near 0."""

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
        widths = np.max(np.sqrt(np.abs((p - a) * (b - p))) / p, initial=0.0) / width
        # Against the plain reference, this many keep an integral within 1e-7 of its value.
        needed = max(5.2 * widths, 8.5 + 4.2 * widths)
        return cls(start, end, next((size for size in _SIZES if size >= needed), _SIZES[-1]))

    def __getitem__(self, people: slice) -> Stretch:
        return Stretch(self.start[people], self.end[people], self.size)

    @cached_property
    def times(self) -> Floats:
        """(nodes, people)."""
        return (np.sqrt(self.start) + self.root_length * gauss_legendre(self.size)[0][:, None]) ** 2

    @property
    def shares_of_end(self) -> Floats:
        """The times over the end, for a stretch that starts at onset."""
        return gauss_legendre(self.size)[0] ** 2

    @cached_property
    def weights(self) -> Floats:
        return 2 * np.sqrt(self.times) * self.root_length * gauss_legendre(self.size)[1][:, None]

    @cached_property
    def root_length(self) -> Floats:
        """In the square root of time."""
        return np.sqrt(self.end) - np.sqrt(self.start)


@cache
def gauss_legendre(size: int) -> tuple[Floats, Floats]:
    """Roots and weights on (0, 1)."""
    return special.roots_sh_legendre(size)


_NODES_PER_PART = 6
# Weights are made for one of these few sizes, so that a fit need not make them again as its size changes.
_AMPLE_SIZES = (24, 58, 160)


def ample(stretch: Stretch) -> Stretch:
    return Stretch(stretch.start, stretch.end, next(size for size in _AMPLE_SIZES if size >= stretch.size))


def for_fewer_nodes(weights: Floats, size: int) -> Floats:
    """From the weights of an `ample` stretch, those for this many nodes."""
    return _to_fewer_nodes(size, weights.shape[-2]) @ weights


def bent_weights(stretch: Stretch, functions: Callable[[Floats, Ints], Floats], bends: Floats) -> Floats:
    """(functions, nodes, people), for functions that may bend at the times `bends` (people, any).

    Plain weights could not follow the bends. So the smooth part of an integrand is taken as the polynomial
    through its values at the nodes, and that is integrated against each function from one bend to the next.

    The stretch is cut into even panels, and those into parts at the bends. `functions` is given the times
    (6, parts) and whose each part is. Each panel then needs only the functions' moments.
    """
    panels, people = stretch.size // 3, len(stretch.start)
    owner, begins, ends = _parts(stretch, panels, bends)
    roots, weights = (values[:, None] for values in gauss_legendre(_NODES_PER_PART))
    place, root_per_panel = begins + (ends - begins) * roots, stretch.root_length[owner] / panels
    root = np.sqrt(stretch.start)[owner] + root_per_panel * place
    terms = functions(root**2, owner) * (root * weights * (2 * root_per_panel * (ends - begins)))

    panel = begins.astype(np.intp)
    offset, cell = place - (panel + 0.5), panel * people + owner
    moments = np.empty((len(terms), _NODES_PER_PART, panels * people))
    for power in range(_NODES_PER_PART):
        moments[:, power] = [np.bincount(cell, parts, panels * people) for parts in terms.sum(axis=1)]
        terms *= offset
    return _moments_to_weights(stretch.size, panels) @ moments.reshape(len(terms), -1, people)


def _parts(stretch: Stretch, panels: int, bends: Floats) -> tuple[Ints, Floats, Floats]:
    """Whose each part is, and where it begins and ends, in panels from the start."""
    start, end, length = stretch.start[:, None], stretch.end[:, None], stretch.root_length[:, None]
    within = np.minimum(np.maximum(bends, start), end)
    cuts = (np.sqrt(within) - np.sqrt(start)) / np.where(length > 0, length, 1.0) * panels
    edges = np.sort(np.hstack([np.tile(np.arange(panels + 1.0), (len(cuts), 1)), cuts]), axis=1)
    owner, part = np.nonzero(np.diff(edges, axis=1))
    return owner, edges[owner, part], edges[owner, part + 1]


def _through_nodes(size: int, along: Floats) -> Floats:
    """(*along, nodes): at points from 0 to 1, each polynomial that is 1 at one node and 0 at the rest."""
    roots, weights = gauss_legendre(size)
    in_legendre = weights[:, None] * legvander(2 * roots - 1, size - 1) * (2 * np.arange(size) + 1)
    return legvander(2 * along - 1, size - 1) @ in_legendre.T


@cache
def _to_fewer_nodes(size: int, more: int) -> Floats:
    return _through_nodes(size, gauss_legendre(more)[0]).T


@cache
def _moments_to_weights(size: int, panels: int) -> Floats:
    """(nodes, powers × panels): those polynomials, in powers of the offset within each panel."""
    in_panel = gauss_legendre(_NODES_PER_PART)[0]
    values = _through_nodes(size, (np.arange(panels)[:, None] + in_panel) / panels)
    in_powers = np.linalg.solve(np.vander(in_panel - 0.5, increasing=True), values).astype(float)
    return in_powers.T.reshape(size, -1)

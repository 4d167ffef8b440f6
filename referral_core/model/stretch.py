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

from referral_core.arrays import Floats
from referral_core.model.quadrature import Nodes

# There are few sizes, so that a fit seldom passes from one to another.
_SIZES = (20, 24, 28, 34, 40, 48, 58, 70, 84, 100, 120, 160)
# Against the plain reference, this many keep an integral within 1e-7 of its value.
_NODES_PER_WIDTH = 5.2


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

    @cached_property
    def times(self) -> Floats:
        """(nodes, people)."""
        return (np.sqrt(self.start) + self._length * _rule(self.size)[0][:, None]) ** 2

    @cached_property
    def weights(self) -> Floats:
        return 2 * np.sqrt(self.times) * self._length * _rule(self.size)[1][:, None]

    def weights_with(self, functions: Callable[[Nodes], Floats], bends: Floats) -> Floats:
        """Weights (functions, nodes, people) that integrate anything smooth times each of some functions.

        The functions may bend at `bends` (people, any), which plain weights could not follow. The smooth
        part is taken as the polynomial through its values at the nodes, in Legendre's basis.
        """
        fine = Nodes.between(self.start, self.end, bends, panels_from_zero=self.size // 3)
        along = (np.sqrt(fine.time) - np.sqrt(self.start)[fine.owner]) / self._length[fine.owner]
        roots, weights = _rule(self.size)
        to_nodes = weights[:, None] * legvander(2 * roots - 1, self.size - 1) * (2 * np.arange(self.size) + 1)
        return to_nodes @ _legendre_moments(fine, 2 * along - 1, functions(fine), self.size)

    @cached_property
    def _length(self) -> Floats:
        return np.sqrt(self.end) - np.sqrt(self.start)


def _legendre_moments(nodes: Nodes, x: Floats, functions: Floats, degrees: int) -> Floats:
    """∫ P_k(x) × each function, as (functions, degrees, people). One degree at a time keeps memory small."""
    moments, previous, current = [], np.zeros_like(x), np.ones_like(x)
    for k in range(degrees):
        moments.append(nodes.integrate(functions * current))
        previous, current = current, (2 * k + 1) / (k + 1) * x * current - k / (k + 1) * previous
    return np.stack(moments, axis=1)


@cache
def _rule(size: int) -> tuple[Floats, Floats]:
    return special.roots_sh_legendre(size)

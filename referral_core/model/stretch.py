"""Gauss–Legendre nodes for a stretch of each person's time since onset.

They are even in the square root of time, which tames the powers of it that every family has near 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special

from referral_core.arrays import Floats

# There are few sizes, so that a fit seldom passes from one to another.
_SIZES = (20, 24, 28, 34, 40, 48, 58, 70, 84, 100, 120, 160)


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

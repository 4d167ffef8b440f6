"""An increasing natural cubic spline φ(s), given by its slopes.

φ′ is one constant up to the first knot and another after the last. Around each inner knot it steps smoothly
from one slope to the next, because φ″ is a triangle over that knot and its two neighbours. So φ increases
whenever the slopes are positive, and it is linear in them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from referral_core.arrays import Floats

_STEPS_BETWEEN_KNOTS = 16
_NEWTON_STEPS = 3


@dataclass(frozen=True)
class SplineCurve:
    knots: tuple[float, ...]
    """In increasing order, with the two outer ones. There is one slope fewer than there are knots."""
    anchor: tuple[float, float]
    """An s, and φ there whatever the slopes. The intercept of η moves the whole curve."""

    def at(self, s: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """φ and φ′ as (sets, points), for slopes as (sets, slopes)."""
        heights, gradients = self._basis(s)
        return self.anchor[1] + slopes @ (heights - self._at_anchor), slopes @ gradients

    def roughly_where(self, height: Floats, slopes: Floats) -> Floats:
        """The s at which φ has each height, for one set of slopes. It is exact beyond the outer knots."""
        known = self.anchor[1] + slopes @ self._between_knots_basis
        below, above = np.minimum(height - known[0], 0.0), np.maximum(height - known[-1], 0.0)
        return np.interp(height, known, self.between_knots) + below / slopes[0] + above / slopes[-1]

    def where(self, height: Floats, slopes: Floats) -> Floats:
        s = self.roughly_where(height, slopes)
        for _ in range(_NEWTON_STEPS):
            (reached,), (slope,) = self.at(s, slopes[None])
            s += (height - reached) / slope
        return s

    @cached_property
    def between_knots(self) -> Floats:
        """The knots, with evenly spaced points between each and the next."""
        places = np.arange((len(self.knots) - 1) * _STEPS_BETWEEN_KNOTS + 1) / _STEPS_BETWEEN_KNOTS
        return np.interp(places, np.arange(len(self.knots)), self.knots)

    @cached_property
    def _between_knots_basis(self) -> Floats:
        return self._basis(self.between_knots)[0] - self._at_anchor

    @cached_property
    def _at_anchor(self) -> Floats:
        return self._basis(np.array(self.anchor[:1]))[0]

    def _basis(self, s: Floats) -> tuple[Floats, Floats]:
        """What each slope adds to φ − φ(first knot), and to φ′, as (slopes, points)."""
        knots = np.array(self.knots)
        piece = np.searchsorted(knots, s)
        x = s - knots[np.maximum(piece - 1, 0)]
        a, b, c, d = self._cubics.take(piece, axis=2)
        return a + x * (b + x * (c + x * d)), b + x * (2 * c + 3 * x * d)

    @cached_property
    def _cubics(self) -> Floats:
        """(powers, slopes, pieces). The first piece lies before the knots; each other starts at one."""
        knots, each = np.array(self.knots), np.eye(len(self.knots) - 1)
        curvature = np.zeros((len(knots), len(each)))
        curvature[1:-1] = 2 * np.diff(each, axis=0) / (knots[2:] - knots[:-2])[:, None]
        height, slope, zero = np.zeros(len(each)), each[0], np.zeros(len(each))
        pieces = [(height, slope, zero, zero)]
        for gap, left, right in zip(np.diff(knots), curvature[:-1], curvature[1:], strict=True):
            pieces.append((height, slope, left / 2, (right - left) / (6 * gap)))
            height = height + gap * slope + gap**2 * (2 * left + right) / 6
            slope = slope + gap * (left + right) / 2
        pieces.append((height, each[-1], zero, zero))
        return np.ascontiguousarray(np.transpose(pieces, (1, 2, 0)))

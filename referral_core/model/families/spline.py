"""The flexible family: log(−log S) = φ(s), an increasing natural cubic spline in s = log t − η.

The slope of φ plays the part of the Weibull's shape. It starts at `shape`, and around each inner knot it is
multiplied by e^bend. With every bend at 0, this is the Weibull.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.errors import DataError
from referral_core.model.families.family import Ancillary, Family, Values
from referral_core.model.families.numerical import SLOWEST_LOWER_TAIL
from referral_core.model.numerics.log_integrals import saturating_exp

_STEPS_BETWEEN_KNOTS = 16
_NEWTON_STEPS = 3


@dataclass(frozen=True)
class SplineCurve:
    """φ(s), given by its slopes, in which it is linear. It increases whenever they are positive.

    φ′ is one constant up to the first knot and another after the last. Around each inner knot it steps
    smoothly from one slope to the next, because φ″ is a triangle over that knot and its two neighbours.
    """

    knots: tuple[float, ...]
    """In increasing order, with the two outer ones. There is one slope fewer than there are knots."""
    anchor: tuple[float, float]
    """An s, and φ there whatever the slopes. The intercept of η moves the whole curve."""

    def at(self, s: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """φ and φ′ as (sets, points), for slopes as (sets, slopes)."""
        levels, gradients = self._basis(s)
        return self.anchor[1] + slopes @ (levels - self._at_anchor), slopes @ gradients

    def roughly_where(self, phi: Floats, slopes: Floats) -> Floats:
        """The s at which φ has each value, for one set of slopes. It is exact beyond the outer knots."""
        known = self.anchor[1] + slopes @ self._between_knots_basis
        below, above = np.minimum(phi - known[0], 0.0), np.maximum(phi - known[-1], 0.0)
        return np.interp(phi, known, self.between_knots) + below / slopes[0] + above / slopes[-1]

    def where(self, phi: Floats, slopes: Floats) -> Floats:
        s = self.roughly_where(phi, slopes)
        for _ in range(_NEWTON_STEPS):
            (reached,), (slope,) = self.at(s, slopes[None])
            s += (phi - reached) / slope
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
        phi, slope, zero = np.zeros(len(each)), each[0], np.zeros(len(each))
        pieces = [(phi, slope, zero, zero)]
        for gap, left, right in zip(np.diff(knots), curvature[:-1], curvature[1:], strict=True):
            pieces.append((phi, slope, left / 2, (right - left) / (6 * gap)))
            phi = phi + gap * slope + gap**2 * (2 * left + right) / 6
            slope = slope + gap * (left + right) / 2
        pieces.append((phi, each[-1], zero, zero))
        return np.ascontiguousarray(np.transpose(pieces, (1, 2, 0)))


_SHAPE = Ancillary("shape", "above 1, risk rises with time at first")
_BEND_MEANING = "above 0, the shape grows at that knot; all 0 is Weibull"
_SHARPEST_BEND = 4.0

_GAUSS_NODES, _GAUSS_WEIGHTS = special.roots_sh_legendre(4)
# Values of φ between which the density is smooth enough for that rule, from F = e^−30 to S = e^−2000.
_PHI_LEVELS = np.concatenate([np.arange(-30, -8, 2.0), np.arange(-8, -1, 0.5), np.arange(-1, 7.7, 0.125)])


def _without_knots(s: Floats, values: Values) -> NoReturn:
    raise DataError(
        "The spline family takes its knots from a cohort, so it can be fitted but not simulated from stated "
        "values. Choose another family."
    )


# What is known of the family before a cohort has given it knots.
SPLINE = Family("spline", "Spline", (_SHAPE, Ancillary("bend", _BEND_MEANING, False)), _without_knots)


def spline_family(curve: SplineCurve) -> Family:
    bends = (
        Ancillary(f"bend at knot {number}", _BEND_MEANING, positive=False, limit=_SHARPEST_BEND)
        for number in range(1, len(curve.knots) - 1)
    )
    ancillaries = (_SHAPE, *bends)
    return _Spline(SPLINE.name, SPLINE.label, ancillaries, _LogDensity(curve), knots=curve.knots, curve=curve)


def _slopes(many: Sequence[Values]) -> Floats:
    """(sets of values, slopes)."""
    values = np.array(many)
    shapes = values[:, :1].copy()
    values[:, 0] = 0.0
    return shapes * np.exp(values.cumsum(axis=1))


def _log_densities(curve: SplineCurve, s: Floats, slopes: Floats) -> Floats:
    """g = φ′ e^φ exp(−e^φ), as (sets of slopes, *points)."""
    phi, slope = curve.at(s.ravel(), slopes)
    return (np.log(slope) + phi - saturating_exp(phi)).reshape(len(slopes), *s.shape)


@dataclass(frozen=True)
class _LogDensity:
    curve: SplineCurve

    def __call__(self, s: Floats, values: Values) -> Floats:
        return _log_densities(self.curve, s, _slopes([values]))[0]


@dataclass(frozen=True, kw_only=True)
class _Spline(Family):
    curve: SplineCurve

    def log_densities(self, s: Floats, many: Sequence[Values]) -> Floats:
        return _log_densities(self.curve, s, _slopes(many))

    def log_tails(self, s: Floats, many: Sequence[Values], power: int, upper: bool) -> Floats:
        if power:
            return self._log_harmonic_tails(s, _slopes(many), upper)
        phi, _ = self.curve.at(s, _slopes(many))
        return -saturating_exp(phi) if upper else phi + np.log(special.exprel(-saturating_exp(phi)))

    def peak(self, values: Values, power: int) -> float:
        if 1 - power / values[0] <= SLOWEST_LOWER_TAIL:
            return -math.inf
        s = self.curve.roughly_where(_PHI_LEVELS, _slopes([values])[0])
        return float(s[np.argmax(self.log_density(s, values) - power * s)])

    def bulk(self, values: Values) -> tuple[float, float]:
        (slopes,) = _slopes([values])
        return float(self.curve.roughly_where(np.zeros(1), slopes)[0]), 1 / float(slopes.max())

    def draw(self, rng: np.random.Generator, values: Values, size: int) -> Floats:
        return self.curve.where(np.log(rng.standard_exponential(size)), _slopes([values])[0])

    def near_weibull(self, shape: float) -> tuple[float, Values]:
        s, phi = self.curve.anchor
        return phi / shape - s, (shape, *[0.0] * (len(self.ancillaries) - 1))

    def with_knots_left_behind(self, shift: float, values: Values) -> Family:
        """The whole curve drops instead, as a Weibull's line does."""
        s, phi = self.curve.anchor
        _, slope = self.curve.at(np.array([s]), _slopes([values]))
        knots = tuple(knot - shift for knot in self.knots)
        return spline_family(SplineCurve(knots, anchor=(s - shift, phi - slope.item() * shift)))

    def _log_harmonic_tails(self, s: Floats, slopes: Floats, upper: bool) -> Floats:
        """log ∫ e^(−v) g(v) dv, added up over the gaps between the points, from the tail's far end."""
        landmarks = np.append(self.curve.roughly_where(_PHI_LEVELS, slopes[0]), self.curve.between_knots)
        beyond = landmarks[landmarks > s.max()] if upper else landmarks[landmarks < s.min()]
        knots = [knot for knot in self.knots if s.min() < knot < s.max()]
        edges = np.unique(np.concatenate([s, beyond, knots]))
        gaps = self._log_gap_integrals(edges, slopes)
        # Past the far end, the tail is e^(−v) S or, as φ is a line there, e^(−v) F φ′ / (φ′ − 1).
        end = edges[-1:] if upper else edges[:1]
        phi, slope = self.curve.at(end, slopes)
        if upper:
            parts = np.hstack([-saturating_exp(phi) - end, gaps[:, ::-1]])
            running = np.logaddexp.accumulate(parts, axis=1)[:, ::-1]
        else:
            parts = np.hstack([phi + np.log(slope / (slope - 1)) - end, gaps])
            running = np.logaddexp.accumulate(parts, axis=1)
        return running[:, np.searchsorted(edges, s)]

    def _log_gap_integrals(self, edges: Floats, slopes: Floats) -> Floats:
        """Gauss's rule, after a change of variable that would make an exponential integrand a cubic.

        So it holds even where the integrand falls by many powers of ten within a gap.
        """
        at_edges = _log_densities(self.curve, edges, slopes[:1])[0] - edges
        rise, width = np.diff(at_edges), np.diff(edges)
        fall = np.abs(rise) / 4 + 1e-100
        fallen = -np.log1p(_GAUSS_NODES[:, None] * np.expm1(-fall))
        from_top = width * fallen / fall
        v = np.where(rise > 0, edges[1:] - from_top, edges[:-1] + from_top)
        logs = _log_densities(self.curve, v, slopes) + (fallen - v)
        top = logs.max(axis=1)
        mean = _GAUSS_WEIGHTS @ np.exp(logs - top[:, None])
        return top + np.log(mean * (width * special.exprel(-fall)))

"""Evaluating a polynomial for each panel of a grid at many points. Most of a fit's time is spent here."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from referral_core.arrays import Floats, Ints

TERMS = 8
# Each panel holds the polynomial through its values at these offsets.
CHEBYSHEV_NODES = np.cos(np.pi * (np.arange(TERMS) + 0.5) / TERMS) / 2
TO_COEFFICIENTS = np.linalg.inv(np.vander(CHEBYSHEV_NODES))
# From about this many values, sorting the points to use matrix products repays its cost.
_MANY_VALUES = 12_000


@dataclass(frozen=True, eq=False)
class ByPanel:
    """Points put in order of their panel."""

    order: Ints
    runs: list[tuple[int, slice]]
    """Each panel that has points, and where they now are."""
    powers: Floats
    """Of their offsets: (terms, points)."""
    back: Ints


@dataclass(frozen=True, eq=False)
class Position:
    """Points on a grid: a panel each, and an offset from its middle."""

    panel: Ints
    offset: Floats

    @classmethod
    def at(cls, place: Floats) -> Position:
        """From distances along the grid, in panels."""
        panel = place.astype(np.intp)
        return cls(panel, place - (panel + 0.5))

    def evaluate(self, coefficients: Floats) -> Floats:
        """From coefficients (terms, rows, panels), the highest power first, to values (rows, *points)."""
        many = coefficients.shape[1] * self.panel.size > _MANY_VALUES
        return self._panel_by_panel(coefficients) if many else self._by_horners_rule(coefficients)

    @cached_property
    def by_panel(self) -> ByPanel:
        panel = self.panel.ravel()
        order = np.argsort(panel.astype(np.int16), kind="stable")
        counts = np.bincount(panel)
        ends = np.cumsum(counts).tolist()
        runs = [(j, slice(ends[j] - n, ends[j])) for j, n in enumerate(counts.tolist()) if n]
        offset, powers = self.offset.ravel()[order], np.empty((TERMS, len(order)))
        powers[-1] = 1.0
        for term in reversed(range(TERMS - 1)):
            np.multiply(powers[term + 1], offset, out=powers[term])
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        return ByPanel(order, runs, powers, back.reshape(self.panel.shape))

    def _by_horners_rule(self, coefficients: Floats) -> Floats:
        values = coefficients[0].take(self.panel, axis=1)
        for term in coefficients[1:]:
            values *= self.offset
            values += term.take(self.panel, axis=1)
        return values

    def _panel_by_panel(self, coefficients: Floats) -> Floats:
        sorting, by_panel = self.by_panel, np.ascontiguousarray(coefficients.T)
        values = np.empty((coefficients.shape[1], self.panel.size))
        for panel, run in sorting.runs:
            np.matmul(by_panel[panel], sorting.powers[:, run], out=values[:, run])
        return values.take(sorting.back, axis=1)

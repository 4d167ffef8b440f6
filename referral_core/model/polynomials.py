"""Evaluating a polynomial for each panel of a grid at many points. Most of a fit's time is spent here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from referral_core.arrays import Floats, Ints

TERMS = 8
# Each panel holds the polynomial through its values at these offsets.
CHEBYSHEV_NODES = np.cos(np.pi * (np.arange(TERMS) + 0.5) / TERMS) / 2
TO_COEFFICIENTS = np.linalg.inv(np.vander(CHEBYSHEV_NODES))
# From about this many values, sorting the points to use matrix products repays its cost.
_MANY_VALUES = 12_000


@dataclass(frozen=True, eq=False)
class Position:
    """Points on a grid: a panel each, and an offset from its middle."""

    panel: Ints
    offset: Floats

    def evaluate(self, coefficients: Floats) -> Floats:
        """From coefficients (terms, rows, panels), the highest power first, to values (rows, *points)."""
        many = coefficients.shape[1] * self.panel.size > _MANY_VALUES
        return self._panel_by_panel(coefficients) if many else self._by_horners_rule(coefficients)

    def summed(self, coefficients: Floats, weights: Floats) -> Floats:
        """For points and weights (nodes, people), Σ weight × value over the nodes, as (rows, people).

        Each power of the offsets is one sparse product, so the values at the nodes are never stored.
        """
        nodes, people = weights.shape
        panel, offset = self.panel.T.ravel().astype(np.int32), self.offset.T.ravel()
        first_of_each = np.arange(0, len(panel) + 1, nodes, dtype=np.int32)
        powers = sparse.csr_array(
            (weights.T.flatten(), panel, first_of_each), (people, coefficients.shape[2])
        )
        sums = powers @ coefficients[-1].T
        for term in coefficients[-2::-1]:
            powers.data *= offset
            sums += powers @ term.T
        return sums.T.copy()

    def _by_horners_rule(self, coefficients: Floats) -> Floats:
        values = coefficients[0].take(self.panel, axis=1)
        for term in coefficients[1:]:
            values *= self.offset
            values += term.take(self.panel, axis=1)
        return values

    def _panel_by_panel(self, coefficients: Floats) -> Floats:
        runs, powers, back = self._sorted
        by_panel = np.ascontiguousarray(coefficients.T)
        values = np.empty((coefficients.shape[1], self.panel.size))
        for panel, run in runs:
            np.matmul(by_panel[panel], powers[:, run], out=values[:, run])
        return values.take(back, axis=1)

    @cached_property
    def _sorted(self) -> tuple[list[tuple[int, slice]], Floats, Ints]:
        """With the points in order of panel: each panel's run, the offsets' powers, and the way back."""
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
        return runs, powers, back.reshape(self.panel.shape)

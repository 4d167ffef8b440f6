"""A family's density and tail integrals at fixed ancillary values, as jets.

Each is a smooth function of s = log t − η alone. So the closed forms are evaluated at a few hundred nodes and
their logs interpolated, which keeps relative accuracy in the tails and makes the cost per person the same for
every family. Derivatives in η are the interpolant's; those in the ancillaries are differences at the nodes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.model.families.family import Family
from referral_core.model.jets import jet_layout

# Stands in for time 0, whose log has no place on a grid.
EARLIEST_TIME = 1e-40

# Panels are equally wide in asinh(w / _LINEAR_REACH), where w is s standardised: narrow in the bulk.
_PANELS_PER_UNIT = 16
_LINEAR_REACH = 3.0
_NODES = np.cos(np.pi * (np.arange(8) + 0.5) / 8) / 2
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_NODES))
_DIFFERENTIATE = np.vander(_NODES)[:, 1:] * np.arange(7, 0, -1) @ _TO_COEFFICIENTS[:-1]
_STEP = 2.5e-4
_LOG_NOTHING = -1000.0


@dataclass(frozen=True, eq=False)
class Position:
    """Points on the grid: a panel each, and an offset from its middle."""

    panel: Ints
    offset: Floats

    def __getitem__(self, index: int | slice) -> Position:
        return Position(self.panel[index], self.offset[index])


@dataclass(frozen=True, eq=False)
class Cumulative:
    """An integral from each point up to infinity, less the whole where `below` the integrand's peak.

    Only the smaller tail is held, so differences keep their digits at both ends.
    """

    jet: Floats
    below: Flags
    whole: Floats

    def above(self) -> Floats:
        return self.jet + self.whole * self.below

    def between(self) -> Floats:
        """For points that decrease along the first axis: from each up to the one before, or to infinity."""
        jet, crosses = self.jet.copy(), self.below.copy()
        jet[:, 1:] -= self.jet[:, :-1]
        crosses[1:] &= ~self.below[:-1]
        jet += self.whole * crosses
        return jet


class Tails:
    """Jets of g, of ∫ g and of ∫ e^(−s) g, for s within `span`. Without derivatives a jet has one row."""

    def __init__(
        self, family: Family, free: Floats, span: tuple[float, float], derivatives: bool = True
    ) -> None:
        self._family = family
        self.layout = jet_layout(1 + len(free) if derivatives else 0)
        offsets, self._differences = _stencil(len(free) if derivatives else 0)
        self._values = [family.values(free + _STEP * offset if derivatives else free) for offset in offsets]
        self._centre, width = family.bulk(self._values[0])
        self._reach = _LINEAR_REACH * width

        low, high = (
            math.floor(_PANELS_PER_UNIT * math.asinh((s - self._centre) / self._reach)) for s in span
        )
        edges = np.arange(min(low, -1), max(high, 0) + 2)
        log_density = family.log_density(self._s_at(edges), self._values[0])
        alive = np.flatnonzero(np.maximum(log_density[:-1], log_density[1:]) > _LOG_NOTHING)
        # One more panel at each end holds zeros, for points where every tail has underflowed.
        self._first, self._count = edges[alive[0]] - 1, alive[-1] - alive[0] + 3
        nodes = (edges[alive[0] : alive[-1] + 1] + 0.5)[:, None] + _NODES
        self._s = self._s_at(nodes)
        self._panels_per_s = _PANELS_PER_UNIT / (self._reach * np.cosh(nodes / _PANELS_PER_UNIT))

    def locate(self, time: Floats, eta: Floats) -> Position:
        place = np.log(np.maximum(time, EARLIEST_TIME))
        place = np.arcsinh((place - (eta + self._centre)) / self._reach)
        place *= _PANELS_PER_UNIT
        place -= self._first
        np.minimum(np.maximum(place, 0.0, out=place), self._count - 0.5, out=place)
        panel = place.astype(np.intp)
        return Position(panel, np.subtract(place, panel + 0.5, out=place))

    def density(self, at: Position) -> Floats:
        """g = t f(t)."""
        return _interpolate(self._density_table, at)

    def probability(self, at: Position) -> Cumulative:
        """Integrals of f: `above` is S(t)."""
        table, below = self._probability_table
        certain = np.zeros((self.layout.rows,) + (1,) * at.panel.ndim)
        certain[0] = 1.0
        return Cumulative(_interpolate(table, at, below), below[at.panel], certain)

    def harmonic(self, at: Position, eta: Floats) -> Cumulative:
        """Integrals of f(t)/t: `above` is H(t)."""
        table, below, whole = self._harmonic_table
        whole = whole.reshape((-1,) + (1,) * at.panel.ndim) * np.exp(-eta)
        return Cumulative(_interpolate(table, at, below, -eta), below[at.panel], whole)

    def _s_at(self, place: np.ndarray) -> Floats:
        return self._centre + self._reach * np.sinh(place / _PANELS_PER_UNIT)

    @cached_property
    def _density_table(self) -> Floats:
        logs = [self._family.log_density(self._s, values) for values in self._values]
        return self._table(np.array(logs), 0)

    @cached_property
    def _probability_table(self) -> tuple[Floats, Flags]:
        return self._tail_table(0)

    @cached_property
    def _harmonic_table(self) -> tuple[Floats, Flags, Floats]:
        table, below = self._tail_table(1)
        if not below.any():
            return table, below, np.zeros(self.layout.rows)
        # Both tails, at the edge where the table changes sides, add up to the whole.
        edge = self._s_at(np.array([self._first + below.sum()]))
        log_tail = self._family.log_tail
        logs = [np.logaddexp(log_tail(edge, v, 1, False), log_tail(edge, v, 1, True)) for v in self._values]
        whole = self._table(np.array(logs)[:, :, None] * np.ones(len(_NODES)), 1, constant=True)[-1, :, 1]
        whole[1:] *= math.exp(whole[0])
        whole[0] = math.exp(whole[0])
        return table, below, whole

    def _tail_table(self, power: int) -> tuple[Floats, Flags]:
        peak = self._family.peak(self._values[0], power)
        lower = int(np.count_nonzero(self._s[:, 3] < peak))
        logs = np.empty((len(self._values), *self._s.shape))
        for panels, upper in ((slice(None, lower), False), (slice(lower, None), True)):
            s = self._s[panels]
            if s.size:
                tails = [self._family.log_tail(s.ravel(), values, power, upper) for values in self._values]
                logs[:, panels] = np.reshape(tails, (-1, *s.shape))
        below = np.arange(self._count) <= (lower if peak > -math.inf else -1)
        return self._table(logs, power), below

    def _table(self, logs: Floats, power: int, constant: bool = False) -> Floats:
        """Coefficients (degree, jet, panel) for the log of a function and for its derivatives over its value.

        `logs` is (stencil, panel, node). The function is multiplied by e^(−power·η) when it is looked up.
        """
        local = self.layout.local
        rows = np.empty((self.layout.rows, *logs.shape[1:]))
        rows[0] = logs[0]
        if local:
            by_ancillary = (self._differences @ (logs - logs[0]).reshape(len(logs), -1)).reshape(
                -1, *logs.shape[1:]
            )
            to_eta = 0.0 if constant else -self._panels_per_s
            rows[1] = logs[0] @ _DIFFERENTIATE.T * to_eta - power
            rows[2 : 1 + local] = by_ancillary[: local - 1]
            rows[1 + local : 1 + 2 * local] = rows[1 : 1 + local] @ _DIFFERENTIATE.T * to_eta
            rows[1 + 2 * local :] = by_ancillary[local - 1 :]
            for position, (i, j) in enumerate(self.layout.pairs):
                rows[1 + local + position] += rows[1 + i] * rows[1 + j]
        table = np.zeros((len(_NODES), len(rows), logs.shape[1] + 2))
        table[:, :, 1:-1] = (rows @ _TO_COEFFICIENTS.T).transpose(2, 0, 1)
        table[-1, 0, 0] = table[-1, 0, -1] = 10 * _LOG_NOTHING
        return table


def _interpolate(
    table: Floats, at: Position, negate: Flags | None = None, log_factor: Floats | None = None
) -> Floats:
    jet = table[0].take(at.panel, axis=1)
    for coefficients in table[1:]:
        jet *= at.offset
        jet += coefficients.take(at.panel, axis=1)
    value = np.exp(jet[0] if log_factor is None else jet[0] + log_factor)
    if negate is not None:
        value *= np.where(negate, -1.0, 1.0)[at.panel]
    jet[0] = 1.0
    jet *= value
    return jet


@cache
def _stencil(size: int) -> tuple[Floats, Floats]:
    """Offsets for central differences, and the weights that give first, then second, derivatives."""
    axes = np.eye(size)
    diagonals = [axes[i] + axes[j] for i, j in combinations(range(size), 2)]
    offsets = np.array([np.zeros(size)] + [sign * d for d in (*axes, *diagonals) for sign in (1, -1)])

    def at(offset: Floats) -> Floats:
        return (offsets == offset).all(axis=1).astype(float)

    def bend(direction: Floats) -> Floats:
        return (at(direction) + at(-direction)) / _STEP**2

    first = [(at(axis) - at(-axis)) / (2 * _STEP) for axis in axes]
    second = [
        bend(axes[i]) if i == j else (bend(axes[i] + axes[j]) - bend(axes[i]) - bend(axes[j])) / 2
        for i, j in jet_layout(size).pairs
    ]
    return offsets, np.array(first + second)

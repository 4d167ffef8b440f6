"""Functions of s = log t − η, tabulated with their derivatives.

A family's density and tail integrals are smooth functions of s alone. So each is evaluated at a few hundred
nodes and its log interpolated, which keeps relative accuracy in the tails and makes the cost per person the
same for every family. Derivatives in η are the interpolant's; those in the ancillaries are differences.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from typing import Self

import numpy as np

from referral_core.arrays import Floats, Ints
from referral_core.model.numerics.derivatives import JetLayout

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
    """Points on a grid: a panel each, and an offset from its middle. Most of a fit's time is spent here."""

    panel: Ints
    offset: Floats

    @classmethod
    def at(cls, place: Floats) -> Self:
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
        """As `_by_horners_rule`, with one product of matrices for each panel."""
        sorting, by_panel = self.by_panel, np.ascontiguousarray(coefficients.T)
        values = np.empty((coefficients.shape[1], self.panel.size))
        for panel, run in sorting.runs:
            np.matmul(by_panel[panel], sorting.powers[:, run], out=values[:, run])
        return values.take(sorting.back, axis=1)


# Stands in for time 0, whose log has no place on a grid.
EARLIEST_TIME = 1e-40

# Panels are equally wide in asinh(w / _LINEAR_REACH), where w is s standardised: narrow in the bulk.
_PANELS_PER_UNIT = 16
_LINEAR_REACH = 3.0
_FEWEST_PANELS_BETWEEN_KNOTS = 8
# Turns the values at the nodes into the slopes there of the polynomial through them.
_DIFFERENTIATE = np.vander(CHEBYSHEV_NODES)[:, 1:] * np.arange(TERMS - 1, 0, -1) @ TO_COEFFICIENTS[:-1]
# For differences in the ancillaries. Rounding and truncation then each cost a second derivative about 1e-8.
_STEP = 2.5e-4
_LOG_NOTHING = -1000.0


def _asinh(w: Floats) -> Floats:
    """Several times as fast as NumPy's own, and as accurate but for tiny values, where that is no matter."""
    return np.copysign(np.log(np.abs(w) + np.sqrt(w * w + 1.0)), w)


class _Spacing:
    """From s to its place among the panels, whose edges are at whole numbers, and back."""

    def __init__(self, bulk: tuple[float, float]) -> None:
        self._centre, self._reach = bulk[0], _LINEAR_REACH * bulk[1]

    def place(self, s: Floats) -> Floats:
        return _PANELS_PER_UNIT * _asinh((s - self._centre) / self._reach)

    def s_at(self, place: np.ndarray) -> Floats:
        return self._centre + self._reach * np.sinh(place / _PANELS_PER_UNIT)

    def panels_per_s(self, place: Floats) -> Floats:
        return _PANELS_PER_UNIT / (self._reach * np.cosh(place / _PANELS_PER_UNIT))


class _KnottedSpacing(_Spacing):
    """The plain spacing, squeezed between each knot and the next so that every knot is at an edge."""

    def __init__(self, bulk: tuple[float, float], knots: tuple[float, ...]) -> None:
        super().__init__(bulk)
        self._plain = super().place(np.array(knots))
        panels = np.maximum(np.ceil(2 * np.diff(self._plain)), _FEWEST_PANELS_BETWEEN_KNOTS)
        self._edges = np.append(0.0, panels.cumsum())
        self._squeeze = np.concatenate([[1.0], panels / np.diff(self._plain), [1.0]])

    def place(self, s: Floats) -> Floats:
        plain = super().place(s)
        return plain + np.interp(plain, self._plain, self._edges - self._plain)

    def s_at(self, place: np.ndarray) -> Floats:
        return super().s_at(self._unsqueezed(place))

    def panels_per_s(self, place: Floats) -> Floats:
        squeeze = self._squeeze[np.searchsorted(self._edges, place)]
        return squeeze * super().panels_per_s(self._unsqueezed(place))

    def _unsqueezed(self, place: np.ndarray) -> Floats:
        return place + np.interp(place, self._edges, self._plain - self._edges)


class Grid:
    """Panels over the values of s within `span` where the density is not 0, and an empty one at each end."""

    def __init__(
        self,
        log_density: Callable[[Floats], Floats],
        bulk: tuple[float, float],
        span: tuple[float, float],
        knots: tuple[float, ...] = (),
    ) -> None:
        self._spacing = _KnottedSpacing(bulk, knots) if knots else _Spacing(bulk)
        low, high, centre = map(math.floor, self._spacing.place(np.array([*span, bulk[0]])))
        edges = np.arange(min(low, centre - 1), max(high, centre) + 2)
        logs = log_density(self._spacing.s_at(edges))
        alive = np.flatnonzero(np.maximum(logs[:-1], logs[1:]) > _LOG_NOTHING)
        filled = edges[alive[0] : alive[-1] + 1]
        self._first, self.panels = filled[0] - 1, len(filled) + 2
        places = (filled + 0.5)[:, None] + CHEBYSHEV_NODES
        self.s = self._spacing.s_at(places)
        """(filled panels, nodes)."""
        self._panels_per_s = self._spacing.panels_per_s(places)

    def locate(self, time: Floats, eta: Floats) -> Position:
        s = np.log(np.maximum(time, EARLIEST_TIME)) - eta
        place = self._spacing.place(s) - self._first
        return Position.at(np.minimum(np.maximum(place, 0.0), self.panels - 0.5))

    def start_of(self, panel: int) -> Floats:
        """The s at which a panel begins."""
        return self._spacing.s_at(np.array([self._first + panel]))

    def by_eta(self, at_nodes: Floats) -> Floats:
        """∂/∂η of a function of s, which is −∂/∂s."""
        return -(at_nodes @ _DIFFERENTIATE.T) * self._panels_per_s


class Table:
    """A `log_jet` at a grid's nodes, as polynomials. The function is 0 in the grid's two end panels."""

    def __init__(self, at_nodes: Floats) -> None:
        rows, filled, _ = at_nodes.shape
        coefficients = np.zeros((len(CHEBYSHEV_NODES), rows, filled + 2))
        coefficients[:, :, 1:-1] = (at_nodes @ TO_COEFFICIENTS.T).transpose(2, 0, 1)
        coefficients[-1, 0, [0, -1]] = 10 * _LOG_NOTHING
        self._coefficients = coefficients

    def lookup(self, at: Position, factor: Floats | float = 1.0) -> Floats:
        """The function's jet at these points, times a factor."""
        return into_jet(at.evaluate(self._coefficients), factor)


def log_jet(logs: Floats, power: int, by_eta: Callable[[Floats], Floats], layout: JetLayout) -> Floats:
    """For y = e^(−power·η) × a function of s: the function's log, then each derivative of y divided by y.

    `logs` has the function's log at each of the `nudged` ancillaries. With L = log y, y′/y is L′, and
    y″/y is L″ + L′L′. The factor e^(−power·η) adds −power to ∂L/∂η here, though its value differs from
    person to person, and so is applied only on lookup (see `AtTimes.H`).
    """
    if not layout.variables:
        return logs[:1]
    ancillaries = layout.variables - 1
    differences = _stencil(ancillaries)[1] @ (logs - logs[0]).reshape(len(logs), -1)
    differences = differences.reshape(-1, *logs.shape[1:])
    first = np.concatenate([[by_eta(logs[0]) - power], differences[:ancillaries]])
    if not layout.pairs:
        return np.concatenate([logs[:1], first])
    second = np.concatenate([by_eta(first), differences[ancillaries:]])
    products = np.array([first[i] * first[j] for i, j in layout.pairs])
    return np.concatenate([logs[:1], first, second + products])


def into_jet(rows: Floats, factor: Floats | float = 1.0) -> Floats:
    """Turn a `log_jet` into the plain jet, times a factor. It reuses the memory of `rows`."""
    value = np.exp(rows[0]) * factor
    rows[1:] *= value
    rows[0] = value
    return rows


def nudged(ancillaries: Floats, layout: JetLayout) -> Floats:
    """The ancillaries themselves, then the neighbours that central differences need."""
    return ancillaries + _STEP * _stencil(len(ancillaries))[0] if layout.variables else ancillaries[None]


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
        for i in range(size)
        for j in range(i, size)
    ]
    return offsets, np.array(first + second)

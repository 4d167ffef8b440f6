"""pr(V·T < s) at many times s for everyone, as deaths and a growing intake need.

It depends on log s − η alone, so it is worked out once for each θ at the nodes of a grid, and interpolated.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from referral_core.arrays import Floats, Ints
from referral_core.model.numerics.derivatives import Chance, Factor
from referral_core.model.numerics.tables import CHEBYSHEV_NODES, TERMS, TO_COEFFICIENTS, Position
from referral_core.model.referral.chances import RATE_YEARS, Chances, RoutineChances

# With panels this many to the width of the family's bulk, the interpolation is good to about 1e-9.
_PANELS_PER_WIDTH = 1.25
# Only a family that has all but collapsed to a point needs more, and the solver refuses to go there.
_MOST_PANELS = 3000
_TOO_NARROW = "The distribution of event times is too narrow to tabulate."
# The grid must start somewhere, and earlier times have next to no weight.
_SHORTEST_YEARS = 1e-9


def is_less_one(chances: Chances) -> bool:
    """With routine referral the curve has 1 taken off, as pr(R < s) − 1 is e^(−λs) times that."""
    return isinstance(chances, RoutineChances)


@dataclass(frozen=True, eq=False)
class AtAnyTimes:
    """The curve at each person's own nodes. Its rows are a chance's value, slopes and curvatures."""

    values: Floats
    """(rows, nodes, people)."""

    @classmethod
    def of(cls, chances: Chances, times: Floats) -> AtAnyTimes:
        return cls(_curve_at(chances, _place(chances, times)))

    def summed(self, weights: Floats, rows: int | None = None) -> Floats:
        """Σ weight × value in the first rows, from (sets, nodes, people) to (sets, rows, people)."""
        return np.einsum("rkn,akn->arn", self.values[:rows], weights)

    def value(self) -> Floats:
        """The first row, as (nodes, people)."""
        return self.values[0]


@dataclass(frozen=True, eq=False)
class AtSharesOfEnd:
    """As `AtAnyTimes`, but several times as quick, where everyone's nodes are the same shares of their end.

    The value at each node is then a function of log end − η. So a person has one place on the grid, not one
    for each node, and the sums of everyone in a panel are one product of matrices.
    """

    by_panel: dict[int, Floats]
    """For each panel that somebody is in: (rows, terms, nodes)."""
    ends: Position

    @classmethod
    def of(cls, chances: Chances, end: Floats, shares: Floats) -> AtSharesOfEnd:
        # Someone with no time at all has no weights either, so need not stretch the grid.
        place = _place(chances, np.where(end > 0, end, end.max()))
        first = math.floor(place.min())
        ends = Position.at(place - first)
        panels = np.array([panel for panel, _ in ends.by_panel.runs])
        places = _nodes_of(first + panels)[..., None] + np.log(shares) / _step(chances)
        coefficients = TO_COEFFICIENTS @ _curve_at(chances, places).swapaxes(0, 1)
        return cls(dict(zip(panels.tolist(), coefficients, strict=True)), ends)

    def summed(self, weights: Floats, rows: int | None = None) -> Floats:
        sorting, sums = self.ends.by_panel, []
        weights = weights.take(sorting.order, axis=-1)
        for panel, run in sorting.runs:
            table = self.by_panel[panel][:rows]
            terms = table.reshape(-1, table.shape[-1]) @ weights[..., run]
            by_row = terms.reshape(len(weights), len(table), TERMS, -1)
            sums.append(np.einsum("artn,tn->arn", by_row, sorting.powers[:, run]))
        return np.concatenate(sums, axis=-1).take(sorting.back, axis=-1)

    def value(self) -> Floats:
        sorting = self.ends.by_panel
        values = [self.by_panel[panel][0].T @ sorting.powers[:, run] for panel, run in sorting.runs]
        return np.concatenate(values, axis=-1).take(sorting.back, axis=-1)


def _step(chances: Chances) -> float:
    return min(chances.times.width, 1.0) / _PANELS_PER_WIDTH


def _place(chances: Chances, times: Floats) -> Floats:
    """log s − η, in panels."""
    place = (np.log(np.maximum(times, _SHORTEST_YEARS)) - chances.eta) / _step(chances)
    if np.ptp(place) > _MOST_PANELS:
        raise OverflowError(_TOO_NARROW)
    return place


def _nodes_of(panels: Ints) -> Floats:
    return panels[:, None] + 0.5 + CHEBYSHEV_NODES


def _curve_at(chances: Chances, places: Floats) -> Floats:
    """(rows, *places). Batches with one pattern of referral share the panels, and add any that they lack."""
    low, stop = math.floor(places.min()), math.floor(places.max()) + 1
    if stop - low > _MOST_PANELS:
        raise OverflowError(_TOO_NARROW)
    key, memory = (chances.mixture, chances.pi.tobytes(), is_less_one(chances)), chances.times.memory
    first, coefficients = memory.get(key, (low, None))
    if coefficients is None or abs(low - first) > _MOST_PANELS:
        first, coefficients = low, _tabulated(chances, np.arange(low, stop))
    before, after = np.arange(low, first), np.arange(first + coefficients.shape[-1], stop)
    if len(before) or len(after):
        more = _tabulated(chances, np.append(before, after))
        first -= len(before)
        coefficients = np.dstack([more[..., : len(before)], coefficients, more[..., len(before) :]])
    memory[key] = first, coefficients
    return Position.at(places - first).evaluate(coefficients)


def _tabulated(chances: Chances, panels: Ints) -> Floats:
    """Polynomials for pr(V·T < s), or for that less 1, as (terms, rows, panels)."""
    time = np.exp(_step(chances) * _nodes_of(panels)).ravel()
    at_nodes = replace(chances.without_rates, eta=np.zeros(len(time)), recent={})
    due = (
        at_nodes.referred_by(time) - at_nodes.anyone() if is_less_one(chances) else at_nodes.referred_by(time)
    )
    rows = np.vstack([due.value, due.slope, due.curvature.reshape(-1, len(time))])
    return (rows.reshape(len(rows), len(panels), -1) @ TO_COEFFICIENTS.T).transpose(2, 0, 1)


@dataclass(frozen=True, eq=False)
class Weights:
    """g e^L at some times (nodes, people). g and L carry first derivatives alone, as no fit needs more."""

    times: Floats
    g: Factor
    L: Factor

    def and_one_at(self, time: Floats, g: Factor, L: Factor) -> Weights:
        return Weights(np.vstack([self.times, time]), self.g.and_node(g), self.L.and_node(L))


def weighted_sum(chances: Chances, curve: AtAnyTimes | AtSharesOfEnd, weights: Weights) -> Chance:
    """Σ weight × J over the nodes, where J(s) = pr(R < s). With routine referral, Σ weight × (J − 1)."""
    g, L, order = weights.g, weights.L, chances.rates.order
    if is_less_one(chances):
        L = L + chances.rates.first_order.times("routine", -weights.times / RATE_YEARS)
    size, slopes = np.exp(L.value), chances.rates.psi_rows + len(chances.pi)

    (sums,) = curve.summed((g.value * size)[None])
    total = Chance(sums[0], sums[1 : 1 + slopes], sums[1 + slopes :].reshape(-1, slopes, sums.shape[1]))
    if not len(g.slope):
        return total

    # The rest of the product rule: the terms in which a weight is differentiated.
    weight_slopes = (g.slope + g.value * L.slope) * size
    if order == 1:
        return chances.with_rates(total, curve.summed(weight_slopes, rows=1))
    # (g e^L)″ = (g e^L)′ L′ + L′ g′ e^L
    due_by_slope = curve.value() * L.slope
    twice = np.einsum("akn,bkn->abn", weight_slopes, due_by_slope)
    twice += np.einsum("akn,bkn->abn", due_by_slope, g.slope * size)
    return chances.with_rates(total, curve.summed(weight_slopes, rows=1 + slopes), twice)

"""pr(V·T < s) at many times s for everyone, as deaths and a growing intake need.

It depends on log s − η alone, so it is worked out once for each θ at the nodes of a grid, and interpolated.
With routine referral the curve has 1 taken off, as pr(R < s) − 1 is e^(−λs) times that.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from referral_core.arrays import Floats, Ints
from referral_core.model.numerics.derivatives import Chance, Factor
from referral_core.model.numerics.tables import CHEBYSHEV_NODES, TERMS, TO_COEFFICIENTS, Position
from referral_core.model.referral.chances import Chances, RoutineChances

# With panels this many to the width of the family's bulk, the interpolation is good to about 1e-9.
_PANELS_PER_WIDTH = 1.25
# Only a family that has all but collapsed to a point needs more, and the solver refuses to go there.
_MOST_PANELS = 3000
_TOO_NARROW = "The distribution of event times is too narrow to tabulate."
# The grid must start somewhere, and earlier times have next to no weight.
_SHORTEST_YEARS = 1e-9


@dataclass(frozen=True, eq=False)
class AtAnyTimes:
    """The curve at each person's own nodes. Its rows are a chance's value, slopes and curvatures."""

    values: Floats
    """(rows, nodes, people)."""

    @classmethod
    def of(cls, chances: Chances, times: Floats) -> Self:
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
    def of(cls, chances: Chances, end: Floats, shares: Floats) -> Self:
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
    """(rows, *places), from a polynomial for each panel that the places span."""
    first, stop = math.floor(places.min()), math.floor(places.max()) + 1
    if stop - first > _MOST_PANELS:
        raise OverflowError(_TOO_NARROW)
    panels = np.arange(first, stop)
    time = np.exp(_step(chances) * _nodes_of(panels)).ravel()
    at_nodes = replace(chances.without_rates, eta=np.zeros(len(time)), recent={})
    due = at_nodes.referred_by(time)
    if isinstance(chances, RoutineChances):
        due -= at_nodes.anyone()
    rows = np.vstack([due.value, due.slope, due.curvature.reshape(-1, len(time))])
    coefficients = (rows.reshape(len(rows), len(panels), -1) @ TO_COEFFICIENTS.T).transpose(2, 0, 1)
    return Position.at(places - first).evaluate(coefficients)


def as_chance(chances: Chances, rows: Floats) -> Chance:
    """From the curve's (rows, people). It has no derivatives in the rates."""
    slopes = chances.rates.psi_rows + len(chances.pi)
    return Chance(rows[0], rows[1 : 1 + slopes], rows[1 + slopes :].reshape(-1, slopes, rows.shape[1]))


def weighted_sum(chances: Chances, curve: AtAnyTimes | AtSharesOfEnd, g: Factor, L: Factor) -> Chance:
    """Σ g e^L × the curve, over the nodes. g and L carry first derivatives alone, as no fit needs more."""
    size = np.exp(L.value)
    total = as_chance(chances, curve.summed((g.value * size)[None])[0])
    if not len(g.slope):
        return total

    # The rest of the product rule: the terms in which a weight is differentiated.
    weight_slopes = (g.slope + g.value * L.slope) * size
    if chances.rates.order == 1:
        return chances.with_rates(total, curve.summed(weight_slopes, rows=1))
    # (g e^L)″ = (g e^L)′ L′ + L′ g′ e^L
    due_by_slope = curve.value() * L.slope
    twice = np.einsum("akn,bkn->abn", weight_slopes, due_by_slope)
    twice += np.einsum("akn,bkn->abn", due_by_slope, g.slope * size)
    return chances.with_rates(total, curve.summed(weight_slopes, rows=1 + len(total.slope)), twice)

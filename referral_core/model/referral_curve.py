"""Integrals of pr(V·T < s) over each person's time s since onset.

Deaths and a growing intake need that chance at many times for everyone. It depends on log s − η alone, so
it is worked out once at the nodes of a grid and interpolated.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.model.chances import Chances
from referral_core.model.derivatives import Chance
from referral_core.model.factors import Factor, Rates
from referral_core.model.polynomials import CHEBYSHEV_NODES, TO_COEFFICIENTS, Position

# With panels this many to the width of the family's bulk, the interpolation is good to about 1e-9.
_PANELS_PER_WIDTH = 1.25
# Only a family that has all but collapsed to a point needs more, and the solver refuses to go there.
_MOST_PANELS = 3000
# The grid must start somewhere, and earlier times have next to no weight.
_SHORTEST_YEARS = 1e-9


@dataclass(frozen=True, eq=False)
class Weights:
    """g e^L at some times (nodes, people). g and L carry first derivatives alone, as no fit needs more."""

    times: Floats
    g: Factor
    L: Factor

    def and_one_at(self, time: Floats, g: Factor, L: Factor) -> Weights:
        return Weights(np.vstack([self.times, time]), self.g.and_node(g), self.L.and_node(L))


def weighted_sum(chances: Chances, weights: Weights, less_one: bool) -> Chance:
    """Σ weight × pr(V·T < time) over the nodes, or Σ weight × (pr(V·T < time) − 1)."""
    logs = np.log(np.maximum(weights.times, _SHORTEST_YEARS)) - chances.eta
    curve = _Curve.over(chances, logs.min(), logs.max(), less_one)
    points, g, L = curve.locate(logs), weights.g, weights.L
    size, slopes = np.exp(L.value), curve.curvature_shape[1]

    sums = points.summed(curve.coefficients, g.value * size)
    curvature = sums[1 + slopes :].reshape(*curve.curvature_shape, logs.shape[1])
    total = chances.with_rates(Chance(sums[0], sums[1 : 1 + slopes], curvature))
    if not len(g.slope):
        return total

    # The rest of the product rule: the terms in which a weight is differentiated.
    own, rates = chances.own_rows, chances.rate_rows
    weight_slopes = (g.slope + g.value * L.slope) * size
    rows = points.evaluate(curve.coefficients[:, : 1 + slopes])
    by_rate = np.einsum("rkn,akn->arn", rows, weight_slopes)
    slope, curvature = total.slope, total.curvature
    slope[rates] = by_rate[:, 0]
    if len(curvature):
        curvature[rates, own] = by_rate[:, 1:]
        curvature[: rates.start, rates] = by_rate[:, 1 : 1 + rates.start].swapaxes(0, 1)
        # (g e^L)″ = (g e^L)′ L′ + L′ g′ e^L
        due_by_slope = rows[0] * L.slope
        curvature[rates, rates] = np.einsum("akn,bkn->abn", weight_slopes, due_by_slope)
        curvature[rates, rates] += np.einsum("akn,bkn->abn", due_by_slope, g.slope * size)
    return Chance(total.value, slope, curvature)


@dataclass(frozen=True, eq=False)
class _Curve:
    first: float
    step: float
    coefficients: Floats
    """(terms, a chance's value, slopes and curvatures as rows, panels)."""
    curvature_shape: tuple[int, ...]

    @classmethod
    def over(cls, chances: Chances, low: float, high: float, less_one: bool) -> _Curve:
        """For log s − η from `low` to `high`."""
        step = min(chances.times.width, 1.0) / _PANELS_PER_WIDTH
        first = math.floor(low)
        panels = math.floor((high - first) / step) + 1
        if panels > _MOST_PANELS:
            raise OverflowError
        time = np.exp(first + step * (np.arange(panels)[:, None] + 0.5 + CHEBYSHEV_NODES)).ravel()
        no_rates = Rates({}, chances.rates.order, chances.rates.psi_rows)
        at_nodes = Chances(chances.times, np.zeros(len(time)), chances.mixture, chances.pi, no_rates)
        due = at_nodes.referred_by(time) - at_nodes.anyone() if less_one else at_nodes.referred_by(time)
        rows = np.vstack([due.value, due.slope, due.curvature.reshape(-1, len(time))])
        coefficients = (rows.reshape(len(rows), panels, -1) @ TO_COEFFICIENTS.T).transpose(2, 0, 1)
        return cls(first, step, coefficients, due.curvature.shape[:2])

    def locate(self, logs: Floats) -> Position:
        place = (logs - self.first) / self.step
        panel = place.astype(np.intp)
        return Position(panel, place - (panel + 0.5))

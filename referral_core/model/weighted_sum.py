"""Integrals of pr(V·T < s) over each person's time s since onset, against weights that depend on rates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from referral_core.model.chances import Chances
from referral_core.model.derivatives import Chance
from referral_core.model.factors import Factor
from referral_core.model.referral_curve import AtAnyTimes, AtSharesOfEnd


@dataclass(frozen=True, eq=False)
class Weights:
    """g e^L at some nodes (nodes, people). g and L carry first derivatives alone, as no fit needs more."""

    g: Factor
    L: Factor

    def and_one(self, g: Factor, L: Factor) -> Weights:
        return Weights(self.g.and_node(g), self.L.and_node(L))


def weighted_sum(chances: Chances, curve: AtAnyTimes | AtSharesOfEnd, weights: Weights) -> Chance:
    """Σ weight × curve over the nodes."""
    g, L, own, rates = weights.g, weights.L, chances.own_rows, chances.rate_rows
    size, slopes = np.exp(L.value), len(own)

    (sums,) = curve.summed((g.value * size)[None])
    curvature = sums[1 + slopes :].reshape(-1, slopes, sums.shape[1])
    total = chances.with_rates(Chance(sums[0], sums[1 : 1 + slopes], curvature))
    if not len(g.slope):
        return total

    # The rest of the product rule: the terms in which a weight is differentiated.
    slope, curvature = total.slope, total.curvature
    weight_slopes = (g.slope + g.value * L.slope) * size
    by_rate = curve.summed(weight_slopes, rows=1 + slopes if len(curvature) else 1)
    slope[rates] = by_rate[:, 0]
    if len(curvature):
        curvature[rates, own] = by_rate[:, 1:]
        curvature[: rates.start, rates] = by_rate[:, 1 : 1 + rates.start].swapaxes(0, 1)
        # (g e^L)″ = (g e^L)′ L′ + L′ g′ e^L
        due_by_slope = curve.value() * L.slope
        curvature[rates, rates] = np.einsum("akn,bkn->abn", weight_slopes, due_by_slope)
        curvature[rates, rates] += np.einsum("akn,bkn->abn", due_by_slope, g.slope * size)
    return Chance(total.value, slope, curvature)

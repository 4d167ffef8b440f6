"""Integrals of pr(V·T < s) over each person's time s since onset, against weights that depend on rates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.model.chances import Chances
from referral_core.model.derivatives import Chance
from referral_core.model.factors import Factor
from referral_core.model.referral_curve import AtAnyTimes, AtSharesOfEnd, is_less_one
from referral_core.model.routine import RATE_YEARS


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

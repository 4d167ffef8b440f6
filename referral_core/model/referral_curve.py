"""Integrals of pr(V·T < s) over each person's time s since onset.

Deaths and a growing intake need that chance at many times for everyone. It depends on log s − η alone, so
it is worked out once at the nodes of a grid and interpolated.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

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


@dataclass(frozen=True, eq=False)
class ReferralCurve:
    first: float
    step: float
    coefficients: Floats
    """(terms, a chance's value, slopes and curvatures as rows, panels)."""
    curvature_shape: tuple[int, ...]

    @classmethod
    def over(cls, chances: Chances, low: float, high: float) -> ReferralCurve:
        """For log s − η from `low` to `high`."""
        step = min(chances.times.width, 1.0) / _PANELS_PER_WIDTH
        panels = math.floor((high - low) / step) + 1
        if panels > _MOST_PANELS:
            raise OverflowError
        time = np.exp(low + step * (np.arange(panels)[:, None] + 0.5 + CHEBYSHEV_NODES)).ravel()
        no_rates = Rates({}, chances.rates.order, chances.rates.psi_rows)
        due = Chances(chances.times, np.zeros(len(time)), chances.mixture, chances.pi, no_rates).referred_by(
            time
        )
        rows = np.vstack([due.value, due.slope, due.curvature.reshape(-1, len(time))])
        coefficients = (rows.reshape(len(rows), panels, -1) @ TO_COEFFICIENTS.T).transpose(2, 0, 1)
        return cls(low, step, coefficients, due.curvature.shape[:2])

    def integral(self, chances: Chances, times: Floats, weights: Factor) -> Chance:
        """Σ weight × pr(V·T < time), over the first axis of `times` (nodes, people)."""
        place = (np.log(times) - chances.eta - self.first) / self.step
        panel = place.astype(np.intp)
        rows = Position(panel, place - (panel + 0.5)).evaluate(self.coefficients)
        slopes = self.curvature_shape[1]

        sums = np.einsum("rkn,kn->rn", rows, weights.value)
        curvature = sums[1 + slopes :].reshape(*self.curvature_shape, times.shape[1])
        total = chances.with_rates(Chance(sums[0], sums[1 : 1 + slopes], curvature))
        if not len(weights.slope):
            return total
        # The rest of the product rule: the terms in which a weight is differentiated.
        own, rates = chances.own_rows, chances.rate_rows
        slope, curvature = total.slope.copy(), total.curvature.copy()
        slope[rates] = np.einsum("kn,akn->an", rows[0], weights.slope)
        if len(curvature):
            crossed = np.einsum("rkn,akn->arn", rows[1 : 1 + slopes], weights.slope)
            curvature[rates, own] = crossed
            curvature[: rates.start, rates] = crossed[:, : rates.start].swapaxes(0, 1)
            curvature[rates, rates] = (weights.curvature * rows[0]).sum(axis=-2)
        return replace(total, slope=slope, curvature=curvature)

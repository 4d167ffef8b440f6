"""κ(s) = S_D(s) e^(−τ(u − s)), the chance that a referral due at s reaches the file, and ∫ κ dJ.

J(s) = pr(R < s) is smoother than its density, so the integral is taken by parts:

    ∫_a^b κ dJ = κ(b) J(b) − κ(a) J(a) − ∫_a^b J κ′ ds

From onset J(a) is 0, so that anyone referred at onset is counted.
"""

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.model.numerics.derivatives import Chance, Factor, Rates
from referral_core.model.numerics.quadrature import Stretch
from referral_core.model.people import People
from referral_core.model.referral.chances import RATE_YEARS, Chances, RoutineChances
from referral_core.model.selection.mortality import Mortality
from referral_core.model.selection.referral_curve import AtAnyTimes, AtSharesOfEnd, as_chance, weighted_sum


@dataclass(frozen=True)
class Kappa:
    mortality: Mortality | None
    intake_trend: bool

    def at(self, rates: Rates, people: People, s: Floats) -> Factor:
        log_kappa = self._tau(rates, s - people.close)
        if self.mortality is not None:
            log_kappa -= self.mortality.cumulative_hazard(rates, people, s)
        return log_kappa.exp()

    def integral_to(self, chances: Chances, people: People, t: Floats, J_t: Chance) -> Chance:
        """∫_0^t κ dJ."""
        stretch = _stretch(chances, np.zeros(len(t)), t)
        curve = AtSharesOfEnd.of(chances, t, stretch.shares_of_end)
        at_end = J_t.times(self.at(chances.rates, people, t))
        return at_end - self._against_slope(chances, people, stretch, curve)

    def integral_from(
        self, chances: Chances, people: People, c: Floats, J_u: Chance
    ) -> tuple[Chance, Chance]:
        """∫_c^u κ dJ, and J(c), which comes from the same lookup."""
        rates, u = chances.rates, people.close
        stretch = _stretch(chances, np.maximum(c, 0.0), u)
        # If c came before onset J(c) is 0, and any time serves for the lookup.
        at_c = np.where(c > 0, c, u)
        values = AtAnyTimes.of(chances, np.vstack([stretch.times, at_c])).values
        J_c = chances.with_rates(as_chance(chances, values[:, -1]))
        if isinstance(chances, RoutineChances):
            J_c = chances.anyone() + J_c.times(chances.not_routinely_by(at_c))
        J_c = J_c.scaled((c > 0).astype(float))
        at_ends = J_u.times(self.at(rates, people, u)) - J_c.times(self.at(rates, people, stretch.start))
        return at_ends - self._against_slope(chances, people, stretch, AtAnyTimes(values[:, :-1])), J_c

    def _against_slope(
        self, chances: Chances, people: People, stretch: Stretch, curve: AtAnyTimes | AtSharesOfEnd
    ) -> Chance:
        """∫ J κ′ ds over the stretch."""
        rates = chances.rates
        g, L = self._slope_weights(rates.first_order, people, stretch)
        if not isinstance(chances, RoutineChances):
            return weighted_sum(chances, curve, g, L)
        # Here J = 1 + e^(−λs) × the curve, and the 1 adds ∫ κ′ ds.
        rise = self.at(rates, people, stretch.end) - self.at(rates, people, stretch.start)
        L += rates.first_order.times("routine", -stretch.times / RATE_YEARS)
        return chances.anyone().times(rise) + weighted_sum(chances, curve, g, L)

    def _slope_weights(self, rates: Rates, people: People, stretch: Stretch) -> tuple[Factor, Factor]:
        """κ′ ds = (τ S_D − f_D) e^(−τ(u − s)) ds at each node, as g and L in g e^L."""
        until_close = stretch.times - people.close
        if self.mortality is None:
            return self._tau(rates, stretch.weights), self._tau(rates, until_close)
        H, alive, dying = self.mortality.weights_over(rates, people, stretch)
        if not self.intake_trend:
            return -dying, -H
        return self._tau(rates, alive) - dying, self._tau(rates, until_close) - H

    def _tau(self, rates: Rates, coefficient: Floats) -> Factor:
        """τ times some numbers."""
        if self.intake_trend:
            return rates.times("trend", coefficient / RATE_YEARS)
        return rates.linear(np.zeros_like(coefficient))


def _stretch(chances: Chances, start: Floats, end: Floats) -> Stretch:
    """pr(V·T < s) first bends where s is the first cut point's share of the median event time."""
    times, s = chances.times, chances.times.grid.s[:, 0]
    before_median = times.at(np.exp(s), np.zeros(len(s))).S.value[0] > 0.5
    earliest = chances.mixture.nu[1] * np.exp(chances.eta + s.max(where=before_median, initial=s.min()))
    return Stretch.resolving(start, end, earliest, times.width)

"""Routine referral, by screening or chance, at a constant rate λ: R is the earlier of V·T and that time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import add

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.model.chances import Chances
from referral_core.model.derivatives import Chance
from referral_core.model.factors import Factor, Rates


@dataclass(frozen=True, eq=False)
class RoutineChances(Chances):
    """The methods of `Chances` describe V·T alone, which is referral through illness."""

    def event(self, r: Floats, x: Floats) -> Chance:
        """e^(−λr) [A + λ pr(V·T > r, T = x)]. Someone in a point mass did not come routinely."""
        illness, may_be_routine = self.without_rates, self.mixture.width[self.mixture.component(r, x)] > 0
        not_yet_ill = illness.density(x) - illness.due_by_and_event(r, x)
        return self._at_referral(r, illness.event(r, x), not_yet_ill, may_be_routine)

    def event_free(self, r: Floats, x: Floats) -> Chance:
        """e^(−λr) [A + λ pr(V·T > r, T > x)]."""
        illness = self.without_rates
        already_ill = illness.waiting(r, x)
        return self._at_referral(r, illness.event_free(r, x), illness.survival(x) - already_ill, r > 0)

    def waiting(self, u: Floats, h: Floats) -> Chance:
        illness = self.without_rates
        return self._either_way(u, illness.waiting(u, h), anyone=illness.survival(h))

    def due_by_and_event(self, u: Floats, t: Floats) -> Chance:
        illness = self.without_rates
        return self._either_way(u, illness.due_by_and_event(u, t), anyone=illness.density(t))

    def referred_given_event(self, u: Floats, t: Floats) -> Chance:
        illness = self.without_rates
        return self._either_way(u, illness.referred_given_event(u, t), anyone=illness.anyone())

    def not_routinely_by(self, time: Floats) -> Factor:
        """e^(−λt)."""
        return self._lambda(-time).exp()

    def _at_referral(self, r: Floats, A: Chance, not_yet_ill: Chance, may_be_routine: Flags) -> Chance:
        not_sooner = self.not_routinely_by(r)
        routinely = self._lambda(may_be_routine.astype(float)) * not_sooner
        return self._sum_of_products((A, not_sooner), (not_yet_ill, routinely))

    def _either_way(self, u: Floats, through_illness: Chance, anyone: Chance) -> Chance:
        """Anyone may be referred routinely by u. The rest must be referred through illness."""
        log_missed = self._lambda(-u)
        return self._sum_of_products((anyone, log_missed.one_less_exp()), (through_illness, log_missed.exp()))

    def _sum_of_products(self, *terms: tuple[Chance, Factor]) -> Chance:
        """Each chance is in ψ and π alone, and each factor in λ alone, so no row of zeros is multiplied."""
        total = reduce(add, (chance.scaled(factor.value) for chance, factor in terms))
        by_rate = reduce(add, (f.slope[:, None] * np.vstack([c.value, c.slope]) for c, f in terms))
        return self.with_rates(total, by_rate, twice=reduce(add, (f.curvature * c.value for c, f in terms)))

    def _lambda(self, coefficient: Floats) -> Factor:
        """With derivatives in λ alone, which is the first of the rates."""
        return self._own_rate.times("routine", coefficient / RATE_YEARS)

    @cached_property
    def _own_rate(self) -> Rates:
        return replace(self.rates, values={"routine": self.rates.values["routine"]})


RATE_YEARS = 20.0
"""θ holds yearly rates times this, which makes a step of 1 about as large as for any other parameter."""

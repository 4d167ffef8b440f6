"""Routine referral, by screening or chance, at a constant rate λ: R is the earlier of V·T and that time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.model.chances import Chances
from referral_core.model.derivatives import Chance
from referral_core.model.factors import Factor


@dataclass(frozen=True, eq=False)
class RoutineChances(Chances):
    """The methods of `Chances` describe V·T alone, which is referral through illness."""

    def event(self, r: Floats, x: Floats) -> Chance:
        """e^(−λr) [A + λ pr(V·T > r, T = x)]. Someone in a point mass did not come routinely."""
        may_be_routine = self.mixture.width[self.mixture.component(r, x)] > 0
        not_yet_ill = self.density(x) - Chances.due_by_and_event(self, r, x)
        routinely = not_yet_ill.times(self._lambda(may_be_routine.astype(float)))
        return (super().event(r, x) + routinely).times(self.not_routinely_by(r))

    def event_free(self, r: Floats, x: Floats) -> Chance:
        """e^(−λr) [A + λ pr(V·T > r, T > x)]."""
        not_yet_ill = self.survival(x) - super().waiting(r, x)
        routinely = not_yet_ill.times(self._lambda((r > 0).astype(float)))
        return (super().event_free(r, x) + routinely).times(self.not_routinely_by(r))

    def waiting(self, u: Floats, h: Floats) -> Chance:
        return self._either_way(u, through_illness=super().waiting(u, h), anyone=self.survival(h))

    def due_by_and_event(self, u: Floats, t: Floats) -> Chance:
        return self._either_way(u, through_illness=super().due_by_and_event(u, t), anyone=self.density(t))

    def referred_given_event(self, u: Floats, t: Floats) -> Chance:
        return self._either_way(u, through_illness=super().referred_given_event(u, t), anyone=self.anyone())

    def log_not_routinely_by(self, time: Floats) -> Factor:
        return self._lambda(-time)

    def not_routinely_by(self, time: Floats) -> Factor:
        """e^(−λt)."""
        return self.log_not_routinely_by(time).exp()

    def _either_way(self, u: Floats, through_illness: Chance, anyone: Chance) -> Chance:
        """Anyone may be referred routinely by u. The rest must be referred through illness."""
        log_missed = self.log_not_routinely_by(u)
        return anyone.times(log_missed.one_less_exp()) + through_illness.times(log_missed.exp())

    def _lambda(self, coefficient: Floats) -> Factor:
        return self.rates.times("routine", np.asarray(coefficient) / RATE_YEARS)


RATE_YEARS = 20.0
"""θ holds yearly rates times this, which makes a step of 1 about as large as for any other parameter."""

"""Events that come before death, for the figures that count only what really happens."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

from scipy import special

from referral_core.arrays import Floats
from referral_core.model.numerics.derivatives import Chance, Factor, Rates
from referral_core.model.people import People
from referral_core.model.referral.chances import Chances
from referral_core.model.selection.mortality import Mortality

_ROOTS, _WEIGHTS = (values[:, None] for values in special.roots_sh_legendre(24))
_FEW_ROOTS, _FEW_WEIGHTS = (values[:, None] for values in special.roots_sh_legendre(6))


@dataclass(frozen=True)
class Living:
    mortality: Mortality | None

    def and_alive(self, chances: Chances, people: People, chance: Chance, t: Floats) -> Chance:
        """A chance, times S_D(t)."""
        return chance if self.mortality is None else chance.times(self._alive(chances.rates, people, t))

    def event_while_alive(
        self,
        chances: Chances,
        people: People,
        event_free: Callable[[Floats], Chance],
        start: Floats,
        end: Floats,
    ) -> Chance:
        """All who are `event_free` and alive at the start have the event, unless they last or die first."""
        at_start, at_end = (self.and_alive(chances, people, event_free(t), t) for t in (start, end))
        if self.mortality is None:
            return at_start - at_end
        times, weights = start + (end - start) * _FEW_ROOTS, (end - start) * _FEW_WEIGHTS
        return at_start - at_end - self._dying(chances, people, event_free, times, weights)

    def event_by_while_alive(self, chances: Chances, people: People, end: Floats) -> Chance:
        """∫ f S_D from onset: the event came before the end for those still alive, or else before death."""
        alive = self.and_alive(chances, people, chances.progression(end), end)
        if self.mortality is None:
            return alive
        return alive + self._dying(
            chances, people, chances.progression, end * _ROOTS**2, 2 * end * _ROOTS * _WEIGHTS
        )

    def _dying(
        self,
        chances: Chances,
        people: People,
        chance: Callable[[Floats], Chance],
        times: Floats,
        weights: Floats,
    ) -> Chance:
        """∫ chance(t) f_D(t) dt, by quadrature over the first axis."""
        assert self.mortality is not None
        rates, hazard = chances.rates, self.mortality.hazard
        parts = (
            chance(t).times((hazard(rates, people, t) * self._alive(rates, people, t)).scaled(weight))
            for t, weight in zip(times, weights, strict=True)
        )
        return reduce(operator.add, parts)

    def _alive(self, rates: Rates, people: People, t: Floats) -> Factor:
        assert self.mortality is not None
        return self.mortality.cumulative_hazard(rates, people, t).scaled(-1.0).exp()

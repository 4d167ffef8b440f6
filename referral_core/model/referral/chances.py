"""The joint distribution of referral R and the event T: the paper's equations (2) and (3), for any family.

Times run from onset: r to referral, x to the event or last contact, u to the close of recruitment.
By Assumption 2, V = R/T is uniform on the piece (ν_j, ν_j+1], of width Δ_j, with probability π_j. Each
formula is written for all the pieces at once, as jets of shape (jet, pieces, people), and then mixed by π.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.model.families.event_times import AtTimes, EventTimes, Tail
from referral_core.model.numerics.derivatives import Chance, Dual, Factor, Index, Rates
from referral_core.model.referral.mixture import Mixture

RATE_YEARS = 20.0
"""θ holds yearly rates times this, which makes a step of 1 about as large as for any other parameter."""


@dataclass(frozen=True, eq=False)
class Chances:
    """For people with these values of η = β′z, who share one pattern of referral."""

    times: EventTimes
    eta: Floats
    mixture: Mixture
    pi: Floats
    rates: Rates
    recent: dict[str, Any] = field(default_factory=dict)
    """The latest lookups, as several formulas ask for the same ones. `chances[:]` starts with none."""

    def __getitem__(self, people: Index) -> Chances:
        return type(self)(self.times, self.eta[people], self.mixture, self.pi, self.rates)

    @cached_property
    def without_rates(self) -> Chances:
        """Referral through illness alone, and with no rows for derivatives in the rates."""
        no_rates = Rates({}, self.rates.order, self.rates.psi_rows)
        return Chances(self.times, self.eta, self.mixture, self.pi, no_rates, self.recent)

    def event(self, r: Floats, x: Floats) -> Chance:
        """pr(R = r, T = x) = f_R|T(r | x) f_T(x), where f_R|T is π_j / (Δ_j x) in the piece that holds r/x.

        In a point mass, f_R|T is π_j itself.
        """
        j = self.mixture.component(r, x)
        delta = self.mixture.width[j]
        f = self.times.at(x, self.eta).f
        by_component = self._zeros()
        by_component[:, j, np.arange(len(x))] = f / np.where(delta > 0, delta * x, 1.0)
        return self._by_component(by_component)

    def event_free(self, r: Floats, x: Floats) -> Chance:
        """pr(R = r, T > x), equation (3): Σ π_j [H(a) − H(b)] / Δ_j.

        T must lie between a = max(x, r/ν_j+1) and b = max(x, r/ν_j) for r/T to be in piece j.
        Someone referred at onset belongs to the mass at 0 alone, and has π S(x).
        """
        _, _, delta = self.mixture.piece_columns
        H_a = self._at_a(r, x).H
        H_a_minus_H_b = H_a.minus_previous_row()  # b_j is a_j−1, and b_0 = ∞
        pieces = H_a_minus_H_b * (1 / delta)
        if not self.mixture.at_onset:
            return self._mixed(pieces)
        return self._mixed(pieces * (r > 0), at_onset=self._survival(x).value * (r == 0))

    def waiting(self, u: Floats, h: Floats) -> Chance:
        """pr(R < u, T > h): referred by u, and still event-free at h.

        With a = max(h, u/ν_j+1) and b = max(h, u/ν_j), someone in piece j is surely referred by u if
        T < a, is referred with chance (u/T − ν_j) / Δ_j if a < T < b, and otherwise is not.
        """
        nu_lower, _, delta = self.mixture.piece_columns
        a = self._at_a(u, h)
        if (h >= u).all():
            # The last piece ends at ν = 1, so its a is h, which then needs no lookup of its own.
            self.recent.update(t=h, S=a.S.last_row())
        S_h, S_a = self._survival(h), a.S
        # b_j is a_j−1, and b_0 = ∞
        S_a_minus_S_b, H_a_minus_H_b = a.S.minus_previous_row(), a.H.minus_previous_row()
        surely = S_h - S_a
        perhaps = H_a_minus_H_b * (u / delta) - S_a_minus_S_b * (nu_lower / delta)
        # Referral at the event needs h < T < u, which is `surely` for the last piece, as it ends at ν = 1.
        return self._mixed(surely + perhaps, at_onset=S_h.value, at_event=surely[:, -1:])

    def referred_by(self, u: Floats) -> Chance:
        """pr(R < u), equation (2). By Assumption 1, everyone with the event by u has been referred by u.

        Written out, this is the paper's Σ π_j [ν_j+1 F(a) − ν_j F(b) + u (H(a) − H(b))] / Δ_j, with
        a = u/ν_j+1 and b = u/ν_j.
        """
        return self.waiting(u, u) + self.progression(u)

    def referred_given_event(self, u: Floats, t: Floats) -> Chance:
        """pr(R < u | T = t) = F_R|T(u | t), which is 1 for t ≤ u."""
        by_component = self._zeros()
        by_component[0] = self._share_due(u, t)
        return self._by_component(by_component)

    def due_by_and_event(self, u: Floats, t: Floats) -> Chance:
        """pr(R < u, T = t) = F_R|T(u | t) f_T(t)."""
        return self._by_component(self.times.at(t[None], self.eta).f * self._share_due(u, t))

    def referred_at_onset(self) -> Chance:
        """pr(R = 0)."""
        return self._mixed(0.0, at_onset=self.times.layout.one(len(self.eta)))

    def density(self, t: Floats) -> Chance:
        """f_T(t)."""
        return self._whatever_the_referral(self.times.at(t[None], self.eta).f)

    def survival(self, t: Floats) -> Chance:
        """1 − F_T(t)."""
        return self._whatever_the_referral(self._survival(t).value)

    def progression(self, t: Floats) -> Chance:
        """F_T(t)."""
        return self._whatever_the_referral(self._survival(t).complement)

    def anyone(self) -> Chance:
        """1, as a chance."""
        return self._whatever_the_referral(self.times.layout.one(len(self.eta)))

    def certain(self) -> Dual:
        """1, as Σ π_j."""
        by_pi = np.arange(self.rates.rows.stop + len(self.pi)) >= self.rates.rows.stop
        ones = np.ones(len(self.eta))
        return Dual(ones, np.outer(by_pi, ones))

    def by_psi(self, chance: Chance) -> Dual:
        """∂chance/∂ψ, a row for η and for each ancillary, with its own derivatives. It needs order 2."""
        rows = len(self.times.layout.second)
        return Dual(chance.slope[:rows], chance.curvature[:rows])

    def with_rates(
        self, chance: Chance, by_rate: Floats | None = None, twice: Floats | None = None
    ) -> Chance:
        """From derivatives in ψ and π alone. Those in the rates are 0, unless given.

        `by_rate` is (rates, the value and then its slopes, people), and `twice` is (rates, rates, people).
        """
        if not self.rates.count:
            return chance
        first, stop, has_curvature = self.rates.rows.start, self.rates.rows.stop, bool(len(chance.curvature))
        own = _own_rows(first, stop, len(self.pi))
        slope = np.zeros((len(own) + self.rates.count, len(chance.value)))
        curvature = np.zeros((stop if has_curvature else 0, *slope.shape))
        slope[own], curvature[: len(chance.curvature), own] = chance.slope, chance.curvature
        if by_rate is not None:
            rates = self.rates.rows
            slope[rates] = by_rate[:, 0]
            if has_curvature:
                curvature[rates, own], curvature[rates, rates] = by_rate[:, 1:], twice
                curvature[:first, rates] = by_rate[:, 1 : 1 + first].swapaxes(0, 1)
        return Chance(chance.value, slope, curvature)

    def _by_component(self, jets: Floats) -> Chance:
        return self.with_rates(Chance.mixed(jets, self.pi, self.times.layout))

    def _share_due(self, u: Floats, t: Floats) -> Floats:
        """pr(V < u/t) in each component."""
        return np.where(t <= u, 1.0, self.mixture.referred_before(u / t))

    def _at_a(self, u: Floats, h: Floats) -> AtTimes:
        """At a = max(h, u/ν_j+1), with a row for each piece."""
        if self.recent.get("u") is not u or self.recent["h"] is not h:
            _, nu_upper, _ = self.mixture.piece_columns
            self.recent.update(u=u, h=h, a=self.times.at(np.maximum(h, u / nu_upper), self.eta))
        return self.recent["a"]

    def _survival(self, t: Floats) -> Tail:
        """S(t) as a single row, to go with a row for each piece."""
        if self.recent.get("t") is not t:
            self.recent.update(t=t, S=self.times.at(t[None], self.eta).S)
        return self.recent["S"]

    def _whatever_the_referral(self, jet: Floats) -> Chance:
        return self.with_rates(Chance.alike(jet[:, 0], len(self.pi), self.times.layout))

    def _mixed(
        self, pieces: Floats | float, at_onset: Floats | float = 0.0, at_event: Floats | float = 0.0
    ) -> Chance:
        """Σ π_j over the pieces and whichever point masses the mixture has."""
        if isinstance(pieces, np.ndarray) and not self.mixture.has_masses:
            return self._by_component(pieces)
        by_component = np.empty((self.times.layout.rows, len(self.mixture), len(self.eta)))
        by_component[:, self.mixture.pieces] = pieces
        if self.mixture.at_onset:
            by_component[:, :1] = at_onset
        if self.mixture.at_event:
            by_component[:, -1:] = at_event
        return self._by_component(by_component)

    def _zeros(self) -> Floats:
        return np.zeros((self.times.layout.rows, len(self.mixture), len(self.eta)))


@cache
def _own_rows(first_rate: int, first_share: int, shares: int) -> Ints:
    """Where ψ and π sit among a person's own parameters."""
    return np.r_[:first_rate, first_share : first_share + shares]


@dataclass(frozen=True, eq=False)
class RoutineChances(Chances):
    """With routine referral, by screening or chance, at a constant rate λ.

    R is the earlier of that time and V·T, which is referral through illness and all that `Chances` describes.
    """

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
        return self.with_rates(A).times(not_sooner) + self.with_rates(not_yet_ill).times(routinely)

    def _either_way(self, u: Floats, through_illness: Chance, anyone: Chance) -> Chance:
        """Anyone may be referred routinely by u. The rest must be referred through illness."""
        log_missed = self._lambda(-u)
        routinely = self.with_rates(anyone).times(log_missed.one_less_exp())
        return routinely + self.with_rates(through_illness).times(log_missed.exp())

    def _lambda(self, coefficient: Floats) -> Factor:
        """λ times some numbers."""
        return self.rates.times("routine", coefficient / RATE_YEARS)

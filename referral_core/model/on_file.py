"""Who ends up on file.

The paper has everyone who is referred before the close, u. Here a referral that is due at s reaches the file
with a chance κ(s), which deaths and a growing intake make less than 1. The records may begin late, at o, and
then those already due may come in as a backlog, by c.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.model.chances import Chances
from referral_core.model.derivatives import Chance
from referral_core.model.factors import Factor, Rates
from referral_core.model.mortality import Mortality
from referral_core.model.onsets import Onsets
from referral_core.model.people import People
from referral_core.model.referral_curve import ReferralCurve
from referral_core.model.routine import RATE_YEARS, RoutineChances

# Gauss–Legendre in the square root of time, which tames the powers of s that every family has near 0.
_ROOTS, _WEIGHTS = (values[:, None] for values in special.roots_sh_legendre(20))


@dataclass(frozen=True)
class OnFile:
    onsets: Onsets = Onsets()  # noqa: RUF009 (frozen)
    late_records: bool = False
    """Whether the records begin after some people's onset."""
    backlog: float = 0.0
    """The years that it took for those already due to come in, once the records began."""
    mortality: Mortality | None = None
    intake_trend: bool = False

    @property
    def misses_some(self) -> bool:
        """Whether κ is ever other than 1."""
        return self.mortality is not None or self.intake_trend

    def inclusion(self, chances: Chances, people: People, due_by_close: Chance) -> Chance:
        """pr(on file), from pr(R < u), averaged over any onset window."""
        if not self.misses_some:
            chance = due_by_close
        elif self.onsets.known:
            chance = self._reaching_by(chances, people, people.close, due_by_close)
        else:
            chance = self.onsets.mean("close", chances, people, lambda c, p: self._reaching_by(c, p, p.close))
        return chance + self._change_at_start(chances, people) if self.late_records else chance

    def on_file_by(self, chances: Chances, people: People, time: Floats) -> Chance:
        """The chance of being on file with a first visit before this time since a known onset."""
        if not self.late_records:
            return self._reaching_by(chances, people, time)
        assert people.records_begin is not None
        start, end = np.maximum(people.records_begin, 0.0), self.backlog_end(people)
        chance = self._reaching_by(chances, people, np.maximum(time, end)) + self._change_at_start(
            chances, people
        )
        # A backlog is taken to arrive evenly.
        arrived = np.divide(time - start, end - start, out=1.0 * (time > start), where=end > start)
        return chance.scaled(np.minimum(np.maximum(arrived, 0.0), 1.0))

    def on_file_at_start(self, chances: Chances, people: People) -> Chance:
        """The chance of being on file without a time of referral to go by: at onset, or in the backlog."""
        at_onset = chances.referred_at_onset()
        if self.misses_some:
            at_onset = at_onset.times(self.kappa(chances.rates, people, np.zeros(len(people))))
        if not self.late_records:
            return at_onset
        at_onset = at_onset.scaled((self.backlog_end(people) <= 0).astype(float))
        return (
            at_onset + self.onsets.mean("backlog", chances, people, self._backlog)
            if self.backlog
            else at_onset
        )

    def backlog_end(self, people: People) -> Floats:
        """c, which is o itself where there is no backlog."""
        assert people.backlog_end is not None
        return people.backlog_end

    def arrival(self, people: People) -> Floats:
        """When each person came in. For κ, the whole of a backlog comes at its middle."""
        return (
            np.where(people.in_backlog, _middle(people), people.referral) if self.backlog else people.referral
        )

    def kappa(self, rates: Rates, people: People, s: Floats) -> Factor:
        """κ(s) = S_D(s) e^(−τ(u − s))."""
        return self._log_kappa(rates, people, s).exp()

    def _log_kappa(self, rates: Rates, people: People, s: Floats) -> Factor:
        log = (
            rates.times("trend", (s - people.close) / RATE_YEARS)
            if self.intake_trend
            else rates.linear(0 * s)
        )
        return log if self.mortality is None else log - self.mortality.cumulative_hazard(rates, people, s)

    def _log_kappa_slope(self, rates: Rates, people: People, s: Floats) -> Factor:
        """κ′/κ = τ − the hazard of death."""
        tau = (
            rates.times("trend", np.full(s.shape, 1 / RATE_YEARS))
            if self.intake_trend
            else rates.linear(0 * s)
        )
        return tau if self.mortality is None else tau - self.mortality.hazard(rates, people, s)

    def _reaching_by(self, chances: Chances, people: People, t: Floats, due: Chance | None = None) -> Chance:
        """∫ κ dJ from 0 to t, where J(s) = pr(R < s) is `due` at t. By parts, it is κ(t) J(t) − ∫ J κ′ ds."""
        due = chances.referred_by(t) if due is None else due
        if not self.misses_some:
            return due
        rates, s = chances.rates, np.maximum(t, 1e-6) * _ROOTS**2
        log_kappa, growth = self._log_kappa(rates, people, s), self._log_kappa_slope(rates, people, s)
        growth = growth.scaled(2 * t * _ROOTS * _WEIGHTS)
        chance = due.times(self.kappa(rates, people, t))
        if isinstance(chances, RoutineChances):
            # J(s) = (1 − e^(−λs)) + e^(−λs) pr(V·T < s).
            log_missed = chances.log_not_routinely_by(s)
            routinely = (growth * log_kappa.exp() * log_missed.one_less_exp()).summed()
            chance, log_kappa = chance - chances.anyone().times(routinely), log_kappa + log_missed
        logs = np.log(s[[0, -1]]) - chances.eta
        curve = ReferralCurve.over(chances, math.floor(logs.min()), logs.max())
        return chance - curve.integral(chances, s, growth * log_kappa.exp())

    def _change_at_start(self, chances: Chances, people: People) -> Chance:
        """Referrals due before c do not come in when they are due. In a backlog, some come in later."""

        def lost(chances: Chances, people: People) -> Chance:
            due = self._reaching_by(chances, people, self.backlog_end(people))
            return due - self._backlog(chances, people) if self.backlog else due

        return self.onsets.mean("backlog", chances, people, lost).scaled(-np.ones(len(people)))

    def _backlog(self, chances: Chances, people: People) -> Chance:
        """Due by c, and still event-free when the records began: pr(R < c, T > o)."""
        assert people.records_begin is not None
        chance = chances.waiting(self.backlog_end(people), np.maximum(people.records_begin, 0.0))
        return (
            chance.times(self.kappa(chances.rates, people, _middle(people))) if self.misses_some else chance
        )


def _middle(people: People) -> Floats:
    assert people.records_begin is not None and people.backlog_end is not None
    return (np.maximum(people.records_begin, 0.0) + np.maximum(people.backlog_end, 0.0)) / 2

"""Who ends up on file.

The paper has everyone who is referred before the close, u. Here a referral that is due at s reaches the file
with a chance κ(s), which deaths and a growing intake make less than 1. The records may begin late, at o, and
then those already due may come in as a backlog, by c.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.model.numerics.derivatives import Chance, Factor, Rates
from referral_core.model.numerics.quadrature import Stretch
from referral_core.model.people import People
from referral_core.model.referral.chances import RATE_YEARS, Chances
from referral_core.model.selection.mortality import Mortality
from referral_core.model.selection.onsets import Onsets
from referral_core.model.selection.referral_curve import (
    AtAnyTimes,
    AtSharesOfEnd,
    Weights,
    is_less_one,
    weighted_sum,
)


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
        if self.misses_some and self.onsets.known:
            if self.late_records:
                return self._since_records_began(chances, people, due_by_close)
            return self._reaching(chances, people, people.close, due_by_close)
        chance = due_by_close
        if self.misses_some:
            chance = self.onsets.mean("close", chances, people, lambda c, p: self._reaching(c, p, p.close))
        return chance + self._change_at_start(chances, people) if self.late_records else chance

    def on_file_by(self, chances: Chances, people: People, time: Floats) -> Chance:
        """The chance of being on file with a first visit before this time since a known onset."""
        if not self.late_records:
            return self._reaching(chances, people, time)
        start, end = _records_begin(people), self.backlog_end(people)
        chance = self._reaching(chances, people, np.maximum(time, end))
        chance += self._change_at_start(chances, people)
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
        log = self._tau(rates, s - people.close)
        return log if self.mortality is None else log - self.mortality.cumulative_hazard(rates, people, s)

    def _tau(self, rates: Rates, coefficient: Floats) -> Factor:
        if self.intake_trend:
            return rates.times("trend", coefficient / RATE_YEARS)
        return rates.linear(np.zeros_like(coefficient))

    def _reaching(self, chances: Chances, people: People, t: Floats, due: Chance | None = None) -> Chance:
        """∫ κ dJ from onset to t, where J(s) = pr(R < s) is `due` at t. By parts, κ(t) J(t) − ∫ J κ′ ds."""
        due = chances.referred_by(t) if due is None else due
        if not self.misses_some:
            return due
        stretch = _stretch(chances, np.zeros(len(t)), t)
        weights = self._slope_weights(chances.rates.first_order, people, stretch)
        curve = AtSharesOfEnd.of(chances, t, stretch.shares_of_end)
        return self._at_ends(chances, people, stretch, due) - weighted_sum(chances, curve, weights)

    def _since_records_began(self, chances: Chances, people: People, due: Chance) -> Chance:
        """`inclusion` for a known onset, with one integral from c in place of two from onset.

        It is κ(u) J(u) − κ(c) J(c) − ∫ J κ′ ds, plus any backlog. Each J(c) is one more node of the sum.
        """
        rates, c, u = chances.rates.first_order, self.backlog_end(people), people.close
        stretch = _stretch(chances, np.maximum(c, 0.0), u)
        # If c came before onset, its node has no weight and may be anywhere.
        after_onset, at_c = (c > 0).astype(float), np.where(c > 0, c, u)
        weights = self._slope_weights(rates, people, stretch)
        weights = weights.and_one_at(at_c, rates.linear(after_onset), self._log_kappa(rates, people, at_c))
        chance = self._at_ends(chances, people, stretch, due)
        if self.backlog:
            # It is κ × (J(c) − F(o)), or κ × (J(c) − 1 + S(o)): all with the event by o were due by then.
            o, middle = _records_begin(people), _middle(people)
            log_kappa = self._log_kappa(rates, people, middle)
            weights = weights.and_one_at(at_c, rates.linear(-after_onset), log_kappa)
            kappa = self.kappa(chances.rates, people, middle).scaled(after_onset)
            if is_less_one(chances):
                chance += chances.survival(o).times(kappa)
            else:
                chance -= chances.progression(o).times(kappa)
        return chance - weighted_sum(chances, AtAnyTimes.of(chances, weights.times), weights)

    def _at_ends(self, chances: Chances, people: People, stretch: Stretch, due: Chance) -> Chance:
        """κ J at the end. If the sum is of J − 1, this also has what the 1 adds to it."""
        at_end = self.kappa(chances.rates, people, stretch.end)
        if not is_less_one(chances):
            return due.times(at_end)
        at_onset = self.kappa(chances.rates, people, np.zeros(len(people))).scaled(1.0 * (stretch.start == 0))
        return due.times(at_end) + chances.anyone().times(at_onset - at_end)

    def _slope_weights(self, rates: Rates, people: People, stretch: Stretch) -> Weights:
        """For integrals against κ′ = (τ S_D − f_D) e^(−τ(u − s))."""
        s = stretch.times
        if self.mortality is None:
            return Weights(s, self._tau(rates, stretch.weights), self._tau(rates, s - people.close))
        H, alive, dying = self.mortality.weights_over(rates, people, stretch)
        if not self.intake_trend:
            return Weights(s, -dying, -H)
        return Weights(s, self._tau(rates, alive) - dying, self._tau(rates, s - people.close) - H)

    def _change_at_start(self, chances: Chances, people: People) -> Chance:
        """Referrals due before c do not come in when they are due. In a backlog, some come in later."""

        def lost(chances: Chances, people: People) -> Chance:
            if self.backlog and not self.misses_some:
                # All of them do, but for those who have had the event by o.
                return chances.progression(_records_begin(people))
            due = self._reaching(chances, people, self.backlog_end(people))
            return due - self._backlog(chances, people) if self.backlog else due

        return self.onsets.mean("backlog", chances, people, lost).scaled(-np.ones(len(people)))

    def _backlog(self, chances: Chances, people: People) -> Chance:
        """Due by c, and still event-free when the records began: pr(R < c, T > o)."""
        chance = chances.waiting(self.backlog_end(people), _records_begin(people))
        return (
            chance.times(self.kappa(chances.rates, people, _middle(people))) if self.misses_some else chance
        )


def _stretch(chances: Chances, start: Floats, end: Floats) -> Stretch:
    """pr(V·T < s) first bends where s is the first cut point's share of the median event time."""
    times, s = chances.times, chances.times.grid.s[:, 0]
    before_median = times.at(np.exp(s), np.zeros(len(s))).S.value[0] > 0.5
    earliest = chances.mixture.nu[1] * np.exp(chances.eta + s.max(where=before_median, initial=s.min()))
    return Stretch.resolving(start, end, earliest, times.width)


def _records_begin(people: People) -> Floats:
    """o, or onset if that came later."""
    assert people.records_begin is not None
    return np.maximum(people.records_begin, 0.0)


def _middle(people: People) -> Floats:
    assert people.backlog_end is not None
    return (_records_begin(people) + np.maximum(people.backlog_end, 0.0)) / 2

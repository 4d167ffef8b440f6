"""The residuals for each step of a person's record."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.checks.residuals import Residuals, ratio
from referral_core.estimation.solution import Solution
from referral_core.model.derivatives import Dual


@dataclass(frozen=True, eq=False, repr=False)
class Steps:
    """In the order of the solution's people, whose onsets must be known. Slopes are in θ."""

    solution: Solution

    @cached_property
    def after_onset(self) -> Flags:
        """Those whose time of referral is known and after onset, which it is not for a backlog."""
        people = self.solution.people
        return (people.referral > 0) & ~people.in_backlog

    @cached_property
    def followed(self) -> Flags:
        return self.solution.people.exit > self.solution.people.referral

    @cached_property
    def inclusion(self) -> Dual:
        return self.solution.for_each(lambda batch: batch.inclusion.dual)

    def on_file_by(self, time: Floats) -> Dual:
        """The chance of being on file with a referral before this time."""
        return self.solution.for_each(lambda batch, t: batch.on_file_by(t).dual, time, who=time > 0)

    @cached_property
    def place(self) -> Dual:
        """The chance of an earlier referral among those on file, without the mass at 0. It is uniform."""
        by_referral = self.on_file_by(self.solution.people.referral)
        return ratio(by_referral - self._at_onset, self.inclusion - self._at_onset, self.after_onset)

    def of_place(self, degree: int) -> Residuals:
        """A Legendre polynomial in `place`, with variance 1. The first measures how late a referral was."""
        polynomial = np.sqrt(2 * degree + 1) * np.polynomial.Legendre.basis(degree, domain=[0, 1])
        place, counted = self.place.value, self.after_onset.astype(float)
        slopes = self.place.slope * polynomial.deriv()(place)
        return Residuals(polynomial(place) * counted, np.zeros(len(place)), counted, slopes)

    @cached_property
    def referrals_at_onset(self) -> Residuals:
        return Residuals.of_chance(~self.after_onset, self._at_onset / self.inclusion)

    @cached_property
    def referrals_at_event(self) -> Residuals:
        """Given a referral at r, it is at the event with chance pr(R = r, T = r) / pr(R = r, T ≥ r)."""
        people, possible = self.solution.people, self.after_onset & self.solution.model.mixture.at_event
        at_once = self.solution.for_each(
            lambda batch, r: batch.event_at(r).dual, people.referral, who=possible
        )
        chance = ratio(at_once, at_once + self._at_referral, possible)
        return Residuals.of_chance(people.event & ~self.followed, chance)

    @cached_property
    def events(self) -> Residuals:
        """Events after referral, against the cumulative hazard −log pr(T > x | R = r, T > r)."""
        people = self.solution.people
        return self._hazard(self._end, self.followed, happened=people.event & self.followed)

    def events_by(self, time: Floats) -> Residuals:
        """The same, with each person's follow-up cut short at their own `time` since onset."""
        people, whole = self.solution.people, self.events
        cut, done = (time > people.referral) & (time < self._end), time >= self._end
        part = self._hazard(time, cut, happened=np.zeros_like(cut))
        expected = part.expected + whole.expected * done
        return Residuals(whole.observed * done, expected, expected, part.slopes + whole.slopes * done)

    @cached_property
    def _end(self) -> Floats:
        """The exit or, for an event found at a visit, halfway back to the last clear one."""
        return (self.solution.people.last_clear + self.solution.people.exit) / 2

    def _hazard(self, time: Floats, who: Flags, happened: Flags) -> Residuals:
        staying = ratio(self._event_free(time, who), self._at_referral, who)
        chance = np.where(who, staying.value, 1.0)
        return Residuals(happened.astype(float), -np.log(chance), -np.log(chance), staying.slope / chance)

    def _event_free(self, time: Floats, who: Flags | None = None) -> Dual:
        return self.solution.for_each(lambda batch, x: batch.event_free_at(x).dual, time, who=who)

    @cached_property
    def _at_referral(self) -> Dual:
        return self._event_free(self.solution.people.referral)

    @cached_property
    def _at_onset(self) -> Dual:
        return self.solution.for_each(lambda batch: batch.on_file_at_start().dual)

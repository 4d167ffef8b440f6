"""The residuals for each step of a person's record."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.checks.residuals import Residuals, mixed, ratio, referred_by
from referral_core.estimation.solution import Solution
from referral_core.model import terms
from referral_core.model.jets import Dual


@dataclass(frozen=True, eq=False, repr=False)
class Steps:
    """People are in the order of the solution's problem, whose onsets must be known."""

    solution: Solution

    @cached_property
    def after_onset(self) -> Flags:
        return self.solution.problem.referral > 0

    @cached_property
    def followed(self) -> Flags:
        return self.solution.problem.exit > self.solution.problem.referral

    @cached_property
    def before_records(self) -> Dual:
        """The chance of a referral before the records begin."""
        problem = self.solution.problem
        begin = np.zeros(len(problem)) if problem.records_begin is None else problem.records_begin
        return referred_by(self.solution, begin)

    @cached_property
    def inclusion(self) -> Dual:
        return referred_by(self.solution, self.solution.problem.close) - self.before_records

    @cached_property
    def place(self) -> Dual:
        """J(r, 0) / J(u, 0), without the mass at 0 or any time before the records: uniform `after_onset`."""
        by_referral = referred_by(self.solution, self.solution.problem.referral) - self.before_records
        return ratio(by_referral - self._at_onset, self.inclusion - self._at_onset, self.after_onset)

    def of_place(self, degree: int) -> Residuals:
        """A Legendre polynomial in `place`, with variance 1. The first measures how late a referral was."""
        polynomial = np.sqrt(2 * degree + 1) * np.polynomial.Legendre.basis(degree, domain=[0, 1])
        place, counted = self.place.value[0], self.after_onset.astype(float)
        slopes = self.solution.problem.expand(self.place.slope[:, 0]) * polynomial.deriv()(place)
        return Residuals(polynomial(place) * counted, np.zeros(len(place)), counted, slopes)

    @cached_property
    def referrals_at_onset(self) -> Residuals:
        return Residuals.of_chance(self.solution, ~self.after_onset, self._at_onset / self.inclusion)

    @cached_property
    def referrals_at_event(self) -> Residuals:
        """Given a referral at r, it is at the event with chance A_event(r, r) / (that + A_censored(r, r))."""
        problem = self.solution.problem
        possible = self.after_onset & problem.mixture.at_event
        at_once = mixed(self.solution, terms.event_terms, problem.referral, problem.referral, who=possible)
        chance = ratio(at_once, at_once + self._at_referral, possible)
        return Residuals.of_chance(self.solution, problem.event & ~self.followed, chance)

    @cached_property
    def events(self) -> Residuals:
        """Events after referral, against the cumulative hazard −log[A_censored(r, x) / A_censored(r, r)]."""
        problem = self.solution.problem
        staying = ratio(self._censored(problem.exit, self.followed), self._at_referral, self.followed)
        return self._hazard(staying, self.followed, problem.event & self.followed)

    def events_by(self, time: Floats) -> Residuals:
        """The same, with each person's follow-up cut short at their own `time` since onset."""
        problem, whole = self.solution.problem, self.events
        cut, done = (time > problem.referral) & (time < problem.exit), time >= problem.exit
        part = self._hazard(ratio(self._censored(time, cut), self._at_referral, cut), cut, np.zeros_like(cut))
        expected = part.expected + whole.expected * done
        return Residuals(whole.observed * done, expected, expected, part.slopes + whole.slopes * done)

    def _hazard(self, staying: Dual, who: Flags, happened: Flags) -> Residuals:
        chance = np.where(who, staying.value[0], 1.0)
        slopes = self.solution.problem.expand(staying.slope[:, 0] / chance)
        return Residuals(happened.astype(float), -np.log(chance), -np.log(chance), slopes)

    def _censored(self, time: Floats, who: Flags | None = None) -> Dual:
        return mixed(self.solution, terms.censored_terms, self.solution.problem.referral, time, who=who)

    @cached_property
    def _at_referral(self) -> Dual:
        return self._censored(self.solution.problem.referral)

    @cached_property
    def _at_onset(self) -> Dual:
        """The chance of a referral at onset that the records would hold."""
        solution, chance = self.solution, self.before_records
        value, slope = np.zeros_like(chance.value), np.zeros_like(chance.slope)
        if solution.problem.mixture.at_onset:
            begin = solution.problem.records_begin
            recorded = True if begin is None else begin <= 0
            value[0], slope[solution.tails.layout.local] = solution.shares[0] * recorded, recorded
        return Dual(value, slope)

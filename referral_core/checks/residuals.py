"""What was seen of each person against what the model expects, and a test for sums of the differences.

A record is a referral time given inclusion, whether that referral was at the event, and then follow-up. Each
step is judged given the ones before, so their residuals are uncorrelated, with variances from the model.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from referral_core.arrays import Flags, Floats, Ints
from referral_core.estimation.solution import Solution
from referral_core.intervals import chi_squared_p
from referral_core.model.numerics.derivatives import Dual
from referral_core.model.people import Kind

# A sum with less variance than this many events have is too lumpy to be taken for normal.
LEAST_VARIANCE = 4.0
# A direction with less of its variance left than this has been all but fitted, and tests nothing.
_LEAST_LEFT = 0.15


@dataclass(frozen=True, eq=False)
class Residuals:
    """For people or for sums of them. `slopes` (θ, n) are those of observed − expected."""

    observed: Floats
    expected: Floats
    variance: Floats
    slopes: Floats

    @classmethod
    def of_chance(cls, happened: Flags, chance: Dual) -> Residuals:
        p = chance.value
        return cls(happened.astype(float), p, p * (1 - p), -chance.slope)

    @classmethod
    def joined(cls, parts: Sequence[Residuals]) -> Residuals:
        return cls(*(np.concatenate(field, axis=-1) for field in zip(*map(_fields, parts), strict=True)))

    @classmethod
    def none(cls, parameters: int, people: int) -> Residuals:
        return cls(np.zeros(people), np.zeros(people), np.zeros(people), np.zeros((parameters, people)))

    def __add__(self, other: Residuals) -> Residuals:
        return Residuals(*map(np.add, _fields(self), _fields(other)))

    def among(self, who: Flags) -> Residuals:
        """With 0 for everyone else."""
        return Residuals(*(field * who for field in _fields(self)))

    def by(self, group: Ints, groups: int) -> Residuals:
        """The sums within each group."""
        sums = np.array([np.bincount(group, row, groups) for row in np.vstack(_fields(self))], dtype=float)
        return Residuals(sums[0], sums[1], sums[2], sums[3:])

    def testable(self) -> Residuals:
        return Residuals(*(field[..., self.variance >= LEAST_VARIANCE] for field in _fields(self)))


def _fields(residuals: Residuals) -> tuple[Floats, ...]:
    return residuals.observed, residuals.expected, residuals.variance, residuals.slopes


def chi_squared(solution: Solution, parts: Sequence[Residuals], contrasts: bool = False) -> float | None:
    """The p-value for uncorrelated sums, or None if they leave nothing to test.

    At the maximum likelihood, sums with variance Σ and slopes D have variance Σ − D I⁻¹ D′ (Pierce, 1982).
    With `contrasts`, only the differences between the sums within each part count.
    """
    parts = [part for part in map(Residuals.testable, parts) if len(part.variance) > contrasts]
    if not parts:
        return None
    sums = Residuals.joined(parts)
    spread = np.sqrt(sums.variance)
    z, slopes = (sums.observed - sums.expected) / spread, sums.slopes / spread
    covariance = np.eye(len(z)) - slopes.T @ solution.response_given_deaths @ slopes
    if contrasts:
        basis = linalg.block_diag(*(linalg.null_space(np.sqrt(part.variance)[None]) for part in parts))
        z, covariance = z @ basis, basis.T @ covariance @ basis
    left, directions = np.linalg.eigh(covariance)
    unfitted = left > _LEAST_LEFT
    if not unfitted.any():
        return None
    return chi_squared_p(float(np.sum((z @ directions)[unfitted] ** 2 / left[unfitted])), int(unfitted.sum()))


def ratio(top: Dual, bottom: Dual, who: Flags) -> Dual:
    """top / bottom for those in `who`, and 0 for the rest."""
    return (top[who] / bottom[who]).placed(who, len(who))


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
    def start(self) -> Floats:
        """When each person's events begin to count: at referral or, in a backlog, when the records began."""
        people = self.solution.people
        if people.records_begin is None:
            return people.referral
        return np.where(people.in_backlog, np.maximum(people.records_begin, 0.0), people.referral)

    @cached_property
    def followed(self) -> Flags:
        people = self.solution.people
        return (people.exit > people.referral) | people.in_backlog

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
        """Or in a backlog: either way, the person came as soon as they could."""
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
        exact = people.event & self.followed & ~self._between_visits
        return self._hazard(people.last_clear, self.followed, exact) + self._since_last_clear(people.exit)

    def events_by(self, time: Floats) -> Residuals:
        """The same, with each person's follow-up cut short at their own `time` since onset."""
        people = self.solution.people
        cut, done = (time > self.start) & (time < people.exit), time >= people.exit
        part = self._hazard(np.minimum(time, people.last_clear), cut, happened=np.zeros_like(cut))
        return self.events.among(done) + part + self._since_last_clear(time, cut)

    @cached_property
    def _between_visits(self) -> Flags:
        return self.solution.people.kind == Kind.EVENT_BETWEEN_VISITS

    def _hazard(self, time: Floats, who: Flags, happened: Flags) -> Residuals:
        hazard = _cumulative_hazard(self._event_free(time, who), self._at_referral, who)
        return Residuals(happened.astype(float), hazard.value, hazard.value, -hazard.slope)

    def _since_last_clear(self, time: Floats, among: Flags | bool = True) -> Residuals:
        """For an event known only to lie between two visits: the mean of its residual up to `time`.

        With A(t) = pr(R = r, T > t), the event has come by t with chance [A(x₁) − A(t)] / [A(x₁) − A(x₂)].
        The mean hazard met by then is that, less A(x₂) log[A(x₁) / A(t)] over the same divisor.
        """
        people = self.solution.people
        who = self._between_visits & (time > people.last_clear) & among
        if not who.any():
            return Residuals.none(*self._at_referral.slope.shape)
        clear, by_then, found = (self._event_free(t, who) for t in (people.last_clear, time, people.exit))
        happened = ratio(clear - by_then, clear - found, who).value
        excess = ratio(found, clear - found, who) * _cumulative_hazard(by_then, clear, who)
        return Residuals(happened, happened - excess.value, happened - excess.value, excess.slope)

    def _event_free(self, time: Floats, who: Flags | None = None) -> Dual:
        return self.solution.for_each(lambda batch, x: batch.event_free_at(x).dual, time, who=who)

    @cached_property
    def _at_referral(self) -> Dual:
        return self._event_free(self.start)

    @cached_property
    def _at_onset(self) -> Dual:
        return self.solution.for_each(lambda batch: batch.on_file_at_start().dual)


def _cumulative_hazard(later: Dual, earlier: Dual, who: Flags) -> Dual:
    """−log(later / earlier) for those in `who`, and 0 for the rest."""
    staying = ratio(later, earlier, who)
    chance = np.where(who, staying.value, 1.0)
    return Dual(-np.log(chance), -staying.slope / chance)

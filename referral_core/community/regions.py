"""How each region stands against the whole community, in a model that gives each its own pace."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.community.projection import event_within, risks_on_file
from referral_core.community.totals import Total
from referral_core.estimation.solution import Solution
from referral_core.model.model import Batch, DelayedEntryModel
from referral_core.model.numerics.derivatives import Dual

# Added to every sum, so that one which has underflowed still has a logarithm.
_NEXT_TO_NOTHING = 1e-100


@dataclass(frozen=True, eq=False)
class Contrasts:
    """For each region: the log of its figure over the whole community's, and that log's standard error."""

    log: Floats
    se: Floats


@dataclass(frozen=True, eq=False, repr=False)
class RegionalSums:
    """`region` is each of the solution's people's. `stands_for` allows for each region's people left out.

    A `Total`'s influence here has an entry for each person's own term, then one for each direction of θ.
    The two are independent, as the likelihood is conditional on all that a weight depends on.
    """

    solution: Solution
    region: Ints
    stands_for: Floats
    pools: list[list[int]] | None = None
    """The regions in each row of the figures. By default each has its own."""

    def size(self) -> Contrasts:
        parts = [self._sum(self._weights, who) for who in self._members]
        return self._contrasts(parts, self._sum(self._weights))

    def odds(self, start: float, time: float) -> Contrasts:
        """Of the event by this time, for those event-free at `start`."""
        outcomes = self._outcomes(self.solution, start, time)
        return self._contrasts([self._odds(outcomes, who) for who in self._members], self._odds(outcomes))

    def standardised_odds(self, start: float, time: float, as_if_in: list[Floats]) -> Contrasts:
        """The same for the whole community, had it lived in each region. `as_if_in` has its z for each."""
        solution, estimator = self.solution, self.solution.estimator
        moved = (
            replace(solution, estimator=replace(estimator, people=replace(solution.people, z=z)))
            for z in as_if_in
        )
        whole = self._odds(self._outcomes(solution, start, time))
        ratios = [self._odds(self._outcomes(one, start, time)) / whole for one in moved]
        return Contrasts(
            np.log([one.value for one in ratios]), np.array([one.se / one.value for one in ratios])
        )

    def events(self, ahead: float) -> Contrasts:
        """New events within so many years of the close, in the living who have not been treated."""
        everyone = self._expected(ahead, referred=False)
        parts = [self._sum(everyone, who) for who in self._members]
        if (treated := self.solution.people.treated) is not None:
            due = self._expected(ahead, referred=True)
            risk, risk_if_all_came = risks_on_file(self.solution, ahead)
            for number, who in enumerate(self._members):
                share = self._sum(risk, who & treated) / self._sum(risk_if_all_came, who)
                parts[number] -= self._sum(due, who) * share
        return self._contrasts(parts, sum(parts[1:], parts[0]))

    def _contrasts(self, parts: list[Total], whole: Total) -> Contrasts:
        """A small region seldom holds one of the few people who stand for very many, so its own people
        understate its variance. That part is at least what a random sample of the clinic would have."""
        people, variances = len(self.region), []
        of_whole = np.sum((whole.influence[:people] / whole.value) ** 2)
        for part, who in zip(parts, self._members, strict=True):
            squares = (part.influence / part.value - whole.influence / whole.value) ** 2
            variances.append(
                max(squares[:people].sum(), of_whole * (people / who.sum() - 1)) + squares[people:].sum()
            )
        return Contrasts(np.log([part.value / whole.value for part in parts]), np.sqrt(variances))

    def _sum(self, each: Dual, who: Flags | bool = True) -> Total:
        counted = self.stands_for[self.region] * who
        influence = np.append(each.value * counted * self._by_chance, each.slope @ counted @ self._directions)
        return Total(float(each.value @ counted) + _NEXT_TO_NOTHING, influence)

    def _odds(self, outcomes: tuple[Dual, Dual], who: Flags | bool = True) -> Total:
        return self._sum(outcomes[0], who) / self._sum(outcomes[1], who)

    def _outcomes(self, solution: Solution, start: float, time: float) -> tuple[Dual, Dual]:
        """How many of those whom each person stands for have the event between the times, and last beyond."""

        def event(batch: Batch) -> Dual:
            by = [batch.chances.progression(np.full(len(batch.people), t)) for t in (time, start) if t > 0]
            return (by[0] - by[1] if start else by[0]).dual / batch.chances.certain()

        def event_free(batch: Batch) -> Dual:
            return batch.chances.survival(np.full(len(batch.people), time)).dual / batch.chances.certain()

        return solution.for_each(event) * self._weights, solution.for_each(event_free) * self._weights

    def _expected(self, ahead: float, referred: bool) -> Dual:
        chance = event_within(self.solution, ahead, referred)
        return self.solution.for_each(lambda batch: batch.at_close(chance).dual / batch.inclusion.dual)

    @cached_property
    def _members(self) -> list[Flags]:
        return [np.isin(self.region, pool) for pool in self.pools or range(len(self.stands_for))]

    @cached_property
    def _weights(self) -> Dual:
        """With delayed entry the figures describe people like those on file, so each stands for one."""
        at = self.solution.at
        if isinstance(self.solution.model, DelayedEntryModel):
            return Dual(np.ones_like(at.weights), np.zeros_like(at.weight_slopes))
        return Dual(at.weights, at.weight_slopes)

    @cached_property
    def _by_chance(self) -> Floats:
        """√(1 − pr(on file)): the target is this community, so someone sure to be seen adds no variance."""
        return np.sqrt(1 - 1 / np.maximum(self._weights.value, 1.0))

    @cached_property
    def _directions(self) -> Floats:
        """A square root of θ's covariance, which is singular as shares add up to 1. Rounding can leave −0."""
        variances, directions = np.linalg.eigh(self.solution.response_given_deaths)
        return directions * np.sqrt(np.abs(variances))

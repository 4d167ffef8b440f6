"""A fit, read together with what is known of the community's size."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import TYPE_CHECKING, final

import pandas as pd

from referral_core.arrays import checked_times
from referral_core.caveats import Caveat
from referral_core.community import projection
from referral_core.community.known_size import KnownSize
from referral_core.inference.cautions import conflicting_size, require_deaths
from referral_core.intervals import Estimate

if TYPE_CHECKING:
    from referral_core.inference.fitted_model import Fit


@final
@dataclass(frozen=True, eq=False, repr=False)
class KnownCommunity:
    """Made by `Fit.with_community`. Its figures describe the whole community of the stated size.

    The coefficients, and figures by covariate, are the `fit`'s: they describe only the people whom the
    clinic's data can account for.
    """

    fit: Fit
    _known: KnownSize

    def __repr__(self) -> str:
        return f"<KnownCommunity: {self.community_size().estimate:,.0f} people, from {self.fit!r}>"

    @property
    def reaching(self) -> float:
        return self._known.stated.reaching

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to read before the numbers: any about the stated size, then the fit's own."""
        return (*(caution.text for caution in size_cautions(self)), *self.fit.warnings)

    def community_size(self) -> Estimate:
        """As stated. The estimate of a range is its geometric mean."""
        return self._known.stated.size

    def unaccounted(self) -> Estimate:
        """The share of the community that the model cannot account for, who are taken never to progress."""
        model, stated = self.fit.community_size(), self._known.stated
        size, spread = stated.size, math.log(stated.size.upper / stated.size.estimate)

        def share(limit: float, side: int) -> float:
            margin = math.hypot(math.log(limit / model.estimate), spread) if side else 0.0
            return max(1 - model.estimate * math.exp(side * margin) / (stated.reaching * size.estimate), 0.0)

        return Estimate(share(model.estimate, 0), share(model.upper, 1), share(model.lower, -1))

    def progression(self, times: Iterable[float] | float, *, with_deaths: bool = False) -> pd.DataFrame:
        """The share of the whole community that has had the event by each time since onset.

        It is the share if nobody died first or, `with_deaths`, the share who really have it.
        """
        when = checked_times(times)
        if with_deaths:
            require_deaths(self._known.population.solution.model)
        rates = (self._with_deaths if with_deaths else self._known).progression(when)
        return pd.DataFrame(rates, pd.Index(when, name="time"), ["estimate", "lower", "upper"])

    def median_time(self) -> Estimate:
        """The time by which half of the whole community has had the event: infinite if half never do."""
        return self._known.median()

    def projected_events(self, years: Iterable[float] | float = (5, 10, 20)) -> pd.DataFrame:
        """As `Fit.projected_events`. Those "not yet seen" include any who will never reach this clinic."""
        population = self._known.population

        def for_everyone(counts: projection.Counts) -> projection.Counts:
            counts = {group: self._known.adjusted(count) for group, count in counts.items()}
            out_of_reach = reduce(operator.add, counts.values()).scaled(1 / self.reaching - 1)
            return counts | {projection.GROUPS[2]: counts[projection.GROUPS[2]] + out_of_reach}

        when = checked_times(years)
        return projection.projected_events(population.solution, when, population.bounded, for_everyone)

    @cached_property
    def _with_deaths(self) -> KnownSize:
        return replace(self._known, with_deaths=True)

    @cached_property
    def _cautions(self) -> tuple[Caveat, ...]:
        model, stated = self.fit.community_size(), self._known.stated
        most = stated.reaching * stated.size.upper
        # Half a person absorbs rounding, where everyone is on file and the two are equal.
        return (conflicting_size(model, most),) if model.lower > most + 0.5 else ()


def size_cautions(known: KnownCommunity) -> tuple[Caveat, ...]:
    """Those about the stated size, without the fit's own."""
    return known._cautions

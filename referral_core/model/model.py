"""The model. `batch.py` has what it says about each person at one θ.

This is the only source of a person's numerator, inclusion chance and survival. The estimators, checks,
projections and bootstrap all ask it, so they cannot disagree about what is assumed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.model.batch import Batch
from referral_core.model.blocks import RATE_BLOCKS, Blocks
from referral_core.model.chances import Chances
from referral_core.model.covariates import Covariates
from referral_core.model.event_times import EVERY_LOG_TIME, EventTimes
from referral_core.model.factors import Rates
from referral_core.model.families.family import Family
from referral_core.model.jets import Order
from referral_core.model.living import Living
from referral_core.model.mixture import Mixture
from referral_core.model.on_file import OnFile
from referral_core.model.people import Kind, People
from referral_core.model.referral import Referral
from referral_core.model.routine import RoutineChances
from referral_core.model.tables import EARLIEST_TIME


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    family: Family
    """How event times are distributed, given η = β′z."""
    referral: Referral
    on_file: OnFile
    covariates: Covariates

    @property
    def mixture(self) -> Mixture:
        return self.referral.mixture

    @property
    def living(self) -> Living:
        return Living(self.on_file.mortality)

    @cached_property
    def blocks(self) -> Blocks:
        mortality = self.on_file.mortality
        sizes = {
            "coefficients": 1 + len(self.covariates.design.terms),
            "ancillaries": len(self.family.ancillaries),
            "routine": int(self.referral.routine),
            "trend": int(self.on_file.intake_trend),
            "deaths": 0 if mortality is None else mortality.parameters,
            "shares": self.referral.patterns * len(self.mixture),
        }
        return Blocks(sizes, len(self.mixture))

    def rates(self, theta: Floats, order: Order) -> Rates:
        values = {name: theta[self.blocks.slices[name]] for name in RATE_BLOCKS}
        return Rates(values, order, psi_rows=(1 + len(self.family.ancillaries)) * bool(order))

    def with_cut_points(self, nu: tuple[float, ...]) -> Model:
        return replace(self, referral=replace(self.referral, mixture=replace(self.mixture, nu=nu)))

    def required_shares(self, people: People) -> Flags:
        """The shares that cannot be 0, because someone must belong to their component."""
        return self.referral.required_shares(people, onsets_known=self.on_file.onsets.known)

    def names_components(self, people: People) -> bool:
        """Whether each event's record says which component it is in, as the paper's do."""
        vague = self.referral.routine or self.on_file.backlog or Kind.EVENT_BETWEEN_VISITS in people.kind
        return self.on_file.onsets.known and not vague

    def eta(self, theta: Floats, z: Floats) -> Floats:
        return theta[self.blocks.coefficients] @ z

    def intake(self, theta: Floats, people: People) -> Floats:
        """The clinic's intake when each person came in, as a share of its intake at the close."""
        intake_alone = replace(self.on_file, mortality=None)
        return intake_alone.kappa(self.rates(theta, 0), people, self.on_file.arrival(people)).value

    def event_times(
        self, theta: Floats, order: Order, span: tuple[float, float] = EVERY_LOG_TIME
    ) -> EventTimes:
        return EventTimes(self.family, theta[self.blocks.ancillaries], order, span)

    def progression(self, theta: Floats, eta: Floats, times: Floats) -> Floats:
        """F(t | z) as (times, people), without derivatives."""
        return self.event_times(theta, 0, _span(times, eta)).at(times[:, None], eta).F[0]

    def batches(
        self, theta: Floats, people: People, order: Order, times: EventTimes | None = None
    ) -> Iterator[tuple[slice, Batch]]:
        """The model at θ, a batch at a time. By default it is tabulated only where the records need it."""
        eta = self.eta(theta, people.z)
        if times is None:
            times = self.event_times(theta, order, _span(self._extreme_times(people), eta))
        rates, kind = self.rates(theta, order), RoutineChances if self.referral.routine else Chances
        for rows, some in people.batches(len(self.mixture)):
            pi = theta[self.blocks.patterns[some.pattern[0]]]
            yield rows, self.batch(some, kind(times, eta[rows], self.mixture, pi, rates))

    def batch(self, people: People, chances: Chances) -> Batch:
        return Batch(self, people, chances)

    def _extreme_times(self, people: People) -> Floats:
        first_cut = self.mixture.nu[1]

        def find() -> Floats:
            latest = max(people.follow_up_end.max(), people.close.max() / first_cut)
            if people.window is not None:
                return np.array([0.0, latest + people.window[0].max() / first_cut])
            if self.on_file.misses_some or self.on_file.backlog:
                # The referral curve's last panel may reach to over twice the latest time.
                return np.array([0.0, 3 * latest])
            starts = [time for time in (people.referral, people.records_begin) if time is not None]
            return np.array([min(t.min(where=t > 0, initial=people.exit.min()) for t in starts), latest])

        return people.remembered(("extreme times", first_cut, self.on_file.misses_some), find)


def _span(times: Floats, eta: Floats) -> tuple[float, float]:
    """The range of s = log t − η."""
    first, last = (math.log(max(time, EARLIEST_TIME)) for time in (times.min(), times.max()))
    return first - eta.max(), last - eta.min()

"""What the checks share: the people as tested, their groups, and the fits to start from."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.checks.finding import NotApplicableError
from referral_core.checks.residuals import Steps
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, days_of
from referral_core.community.groups import PERIOD_OF_ONSET, REGION, groups_by, groups_of, periods_of_onset
from referral_core.errors import FitError, Message
from referral_core.estimation.estimator import Method
from referral_core.estimation.solution import Solution
from referral_core.inference.fit import estimator_for, solved
from referral_core.inference.fitted_model import Fit, options_of, solution_of
from referral_core.parallel import stream
from referral_core.typeset.cells import Group
from referral_core.typeset.small_counts import Unvetted
from referral_core.unavailable import Unavailable

FEWEST_EVENTS = 10
BETWEEN_VISITS = "This check needs the time of each event, and here events were found only at visits."
# Decimal years and years of 365.25 days can differ by a day.
_A_DAY = 1 / DAYS_PER_YEAR
_PEOPLE_PER_PERIOD = 600
# A unit below this share of the typical time makes no difference to any test.
_NEGLIGIBLE = 0.002


def has_events_between_visits(cohort: Cohort) -> bool:
    return cohort.last_clear is not None and bool((cohort.last_clear < cohort.exit).any())


@dataclass(frozen=True, eq=False, repr=False)
class Basis:
    """Both estimators rest on one model, so it is tested at the full likelihood's estimates for either."""

    fit: Fit

    @cached_property
    def unit(self) -> float:
        return recording_unit(self.fit.cohort) if self.fit.cohort.window is None else 0.0

    @cached_property
    def cohort(self) -> Cohort:
        """The people as tested, with any rounding of their times undone."""
        return unrounded(self.fit.cohort, self.unit) if self.unit else self.fit.cohort

    @property
    def tested(self) -> Solution:
        """The full likelihood's solution for `cohort`."""
        self.require_events()
        if isinstance(self._tested, Unavailable):
            lead = "It needs the full likelihood, which has no estimate. "
            raise FitError(Message(lead, Unvetted(self._tested.reason)))
        return self._tested

    @cached_property
    def steps(self) -> Steps:
        self.require_known_onsets()
        return Steps(self.tested)

    def solved_by(self, method: Method) -> Solution:
        """Either estimator's solution for the people as recorded. Raises `FitError`."""
        if method == self.fit.method:
            return solution_of(self.fit)
        return self.tested if method == "full" and not self.unit else self.solved_for(self.fit.cohort, method)

    def require_events(self, fewest: int = FEWEST_EVENTS) -> None:
        if self.fit.cohort.event.sum() < fewest:
            raise NotApplicableError(
                Message(f"With fewer than {fewest} events, there is too little to test.")
            )

    def require_known_onsets(self) -> None:
        if self.fit.cohort.window is not None:
            raise NotApplicableError(
                "This check needs each person's time since onset, and here onsets are known only within "
                "windows."
            )

    def require_event_times(self) -> None:
        if has_events_between_visits(self.fit.cohort):
            raise NotApplicableError(BETWEEN_VISITS)

    @cached_property
    def _tested(self) -> Solution | Unavailable:
        if self.fit.method == "full" and not self.unit:
            return solution_of(self.fit)
        try:
            return self.solved_for(self.cohort, "full")
        except FitError as error:
            return Unavailable(error.for_readers)

    def solved_for(self, cohort: Cohort, method: Method) -> Solution:
        estimator = estimator_for(cohort, method, replace(options_of(self.fit), paper_weights=False))
        near = solution_of(self.fit).theta
        return solved(estimator, near if len(near) == len(estimator.model.blocks) else None)


@dataclass(frozen=True, eq=False, repr=False)
class Opening:
    """`since_onset` is in the cohort's order. `date` is None where the cohort has no calendar."""

    since_onset: Floats
    date: str | None

    @classmethod
    def seen_in(cls, basis: Basis) -> Self:
        """The start of the first referral's month or year, so that it is no one person's date."""
        recorded, tested = basis.fit.cohort, basis.cohort
        if recorded.onset_year is None:
            years = float((tested.close - tested.referral).max())
            return cls(np.minimum(tested.close - years, tested.referral), None)
        first = math.floor(days_of(recorded.onset_year + recorded.referral - _A_DAY).min())
        period = "datetime64[Y]" if recorded.recording_unit > 0.5 else "datetime64[M]"
        day = np.datetime64(first, "D").astype(period).astype("datetime64[D]")
        since_onset = (day.astype(float) - days_of(recorded.onset_year)) / DAYS_PER_YEAR
        return cls(np.minimum(since_onset, tested.referral), str(day))


@dataclass(frozen=True, eq=False)
class Grouping:
    """`group` is each person's position in `labels`, in the order of the tested solution's people."""

    name: str
    labels: list[str]
    group: Ints
    referral_by: str | None = None
    """The value of that option which gives these groups their own patterns."""

    @classmethod
    def of(cls, basis: Basis, name: str, groups: dict[str, Flags], referral_by: str) -> Self:
        group = np.argmax(list(groups.values()), axis=0)[basis.tested.people.position]
        return cls(name, list(groups), group, referral_by)

    @property
    def named(self) -> list[Group]:
        """The labels as cells, so that a small group is not named."""
        sizes = np.bincount(self.group, minlength=len(self.labels))
        return [Group(label, int(size)) for label, size in zip(self.labels, sizes, strict=True)]


def by_covariates(basis: Basis) -> list[Grouping]:
    columns = basis.cohort.covariates.items()
    return [Grouping.of(basis, f"“{name}”", groups_of(column), str(name)) for name, column in columns]


def by_onset_period(basis: Basis) -> Grouping:
    """Three to six periods, the earliest first."""
    parts = min(max(len(basis.tested.people) // _PEOPLE_PER_PERIOD, 3), 6)
    return Grouping.of(basis, PERIOD_OF_ONSET, periods_of_onset(basis.cohort, parts), PERIOD_OF_ONSET)


def by_region(basis: Basis) -> list[Grouping]:
    """By the cohort's `group`, if it has one that no covariate's name hides."""
    if basis.cohort.group is None or REGION in basis.cohort.covariates:
        return []
    return [Grouping.of(basis, REGION, groups_by(basis.cohort, REGION), REGION)]


def recording_unit(cohort: Cohort) -> float:
    """The unit in which the cohort's times were recorded, or 0 if it is fine enough."""
    unit, event_times = cohort.recording_unit, cohort.exit[cohort.event]
    if not (len(event_times) and unit > _NEGLIGIBLE * np.median(event_times)):
        return 0.0
    if cohort.last_clear is None:
        return unit
    # Visits at fixed intervals look like rounding, but leave the referrals themselves off any grid.
    referrals = (cohort.referral, cohort.close - cohort.referral)
    return unit if any(_on_a_grid(times / unit) for times in referrals) else 0.0


def _on_a_grid(units: Floats) -> bool:
    """Whether most have the same fractional part."""
    return bool(np.abs(np.exp(2j * np.pi * units).mean()) > 0.5)


def unrounded(cohort: Cohort, unit: float) -> Cohort:
    """Each referral and exit at a random place in its unit, the same every time. Point masses stay."""
    rng, end, rank = stream(0), cohort.follow_up_end, _rank(cohort)
    first = np.zeros(len(cohort)) if cohort.records_begin is None else np.maximum(cohort.records_begin, 0.0)

    def spread(time: Floats, last: Floats) -> Floats:
        high = np.minimum(time + unit / 2, last)
        low = np.minimum(np.maximum(time - unit / 2, first), high)
        return low + (high - low) * rng.random(len(rank))[rank]

    same_unit = cohort.exit - cohort.referral < unit / 2
    referral = spread(np.where(same_unit, cohort.exit, cohort.referral), cohort.close)
    # Someone last seen in the final unit was followed through it, as its events were counted throughout.
    exit = np.where(~cohort.event & (end - cohort.exit < 0.6 * unit), end, spread(cohort.exit, end))
    referral[cohort.referral == 0] = 0.0
    at_event = cohort.event & (cohort.referral == cohort.exit)
    exit[at_event] = referral[at_event]
    referral, exit = np.minimum(referral, exit), np.maximum(referral, exit)
    last_clear = cohort.last_clear
    if last_clear is not None:
        last_clear = np.where(
            last_clear < cohort.exit, np.minimum(np.maximum(last_clear, referral), exit), exit
        )
    return replace(cohort, referral=referral, exit=exit, last_clear=last_clear)


def _rank(cohort: Cohort) -> Ints:
    """Each person's place in an order that the rows do not affect. Only people alike in everything tie."""
    times = [value for value in vars(cohort).values() if isinstance(value, np.ndarray) and value.ndim == 1]
    keys = [*cohort.design.T, *(value for value in times if value is not cohort.rows)]
    if cohort.group is not None:
        keys.append(np.asarray(cohort.group, dtype=str))
    return np.argsort(np.lexsort(keys[::-1]))

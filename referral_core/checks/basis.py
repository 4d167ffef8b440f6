"""What the checks share: the people as tested, and the fits that they start from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from referral_core.checks.finding import NotApplicableError
from referral_core.checks.rounding import recording_unit, unrounded
from referral_core.checks.steps import Steps
from referral_core.cohort.cohort import Cohort
from referral_core.errors import FitError
from referral_core.estimation.estimator import Method
from referral_core.estimation.solution import Solution
from referral_core.inference.fit import estimator_for, solved
from referral_core.inference.fitted_model import Fit, options_of, solution_of

FEWEST_EVENTS = 10
BETWEEN_VISITS = "This check needs the time of each event, and here events were found only at visits."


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
        if isinstance(self._tested, str):
            raise FitError(f"It needs the full likelihood, which has no estimate. {self._tested}")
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
            raise NotApplicableError(f"With fewer than {fewest} events, there is too little to test.")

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
    def _tested(self) -> Solution | str:
        if self.fit.method == "full" and not self.unit:
            return solution_of(self.fit)
        try:
            return self.solved_for(self.cohort, "full")
        except FitError as error:
            return str(error)

    def solved_for(self, cohort: Cohort, method: Method) -> Solution:
        estimator = estimator_for(cohort, method, options_of(self.fit).but(paper_weights=False))
        near = solution_of(self.fit).theta
        return solved(estimator, near if len(near) == len(estimator.model.blocks) else None)

"""What the checks share: the fits that they start from, and a short way to compare two answers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from referral_core.arrays import Floats
from referral_core.checks.finding import NotApplicableError
from referral_core.checks.rounding import recording_unit, unrounded
from referral_core.checks.steps import Steps
from referral_core.data.cohort import Cohort
from referral_core.errors import FitError
from referral_core.estimation.equations import Evaluation
from referral_core.estimation.problem import Problem
from referral_core.estimation.solution import Solution
from referral_core.inference.fit import Fit, Method, solution_of
from referral_core.inference.fitting import problem_for, solved
from referral_core.model import terms

FEWEST_EVENTS = 10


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
        return self.tested if method == "full" and not self.unit else self._solve(self.fit.cohort, method)

    def require_events(self) -> None:
        if self.fit.cohort.event.sum() < FEWEST_EVENTS:
            raise NotApplicableError(f"With fewer than {FEWEST_EVENTS} events, there is too little to test.")

    def require_known_onsets(self) -> None:
        if self.fit.cohort.window is not None:
            raise NotApplicableError(
                "This check needs each person's time since onset, and here onsets are known only within "
                "windows."
            )

    @cached_property
    def yardstick(self) -> float:
        """A round time, within follow-up, at which to say how much a misfit matters."""
        exit = self.fit.cohort.exit
        time = float(np.quantile(exit[exit > 0], 0.8))
        step = 10.0 ** math.floor(math.log10(time)) / 2
        return step * math.floor(time / step * (1 + 1e-9))

    def change(self, before: Solution, problem: Problem, after: Evaluation) -> str:
        """The end of a sentence, such as "progression by 30 years goes from 18% to 11%, and …"."""
        rates = [rate(before.problem, before.at, self.yardstick), rate(problem, after, self.yardstick)]
        sizes = [float(f"{at.weights.sum():.3g}") for at in (before.at, after)]
        return (
            f"progression by {self.yardstick:g} year{'s' * (self.yardstick != 1)} goes from {rates[0]:.1%} to "
            f"{rates[1]:.1%}, and the community's size from {sizes[0]:,.0f} to {sizes[1]:,.0f}"
        )

    @cached_property
    def _tested(self) -> Solution | str:
        if self.fit.method == "full" and not self.unit:
            return solution_of(self.fit)
        try:
            return self._solve(self.cohort, "full")
        except FitError as error:
            return str(error)

    def _solve(self, cohort: Cohort, method: Method) -> Solution:
        problem = problem_for(cohort, method, self.fit.family, self.fit.nu)
        near = solution_of(self.fit).theta
        return solved(problem, method, cohort.terms, near if len(near) == problem.shares.stop else None)


def rate(problem: Problem, at: Evaluation, time: float) -> float:
    """The community's progression by a time, which needs no standard errors."""
    eta = problem.eta(at.theta)
    tails = problem.tails(at.theta, eta, derivatives=False, including=[time])
    return float(np.average(terms.progression(tails, np.array([time]), eta)[0], weights=at.weights))


def round_quantiles(values: Floats, parts: int) -> Floats:
    """Up to `parts` − 1 round numbers that split the values about evenly, and give none of them away."""
    cuts = np.quantile(values, np.arange(1, parts) / parts)
    rounded = np.unique([float(f"{cut:.2g}") for cut in cuts])
    return rounded[(rounded > values.min()) & (rounded < values.max())]

"""A model's AIC, and whether it can be set against another's."""

from typing import Literal

import numpy as np

from referral_core.analysis.deaths import has_death_rate
from referral_core.analysis.effects import main_solution
from referral_core.analysis.results import Results
from referral_core.cohort.cohort import Cohort
from referral_core.estimation.solution import Solution
from referral_core.inference.fitted_model import solution_of

Obstacle = Literal["method", "people", "outcome", "times", "deaths"]


def aic(results: Results) -> float | None:
    """Of the full likelihood or the delayed-entry regression. The hybrid maximises nothing, so has none."""
    if (solution := _maximised(results)) is None:
        return None
    return 2 * (solution.model.blocks.free_count - solution.at.log_likelihood)


def obstacle_between(first: Results, second: Results) -> Obstacle | None:
    """Why two AICs say nothing about each other. They compare only as accounts of the very same records."""
    one, other = first.cohort, second.cohort
    if not np.array_equal(one.rows, other.rows):
        return "people"
    if not np.array_equal(one.event, other.event):
        return "outcome"
    if first.model.event_first_is_lost != second.model.event_first_is_lost:
        return "method"
    if not all(map(_same, _times(one), _times(other))):
        return "times"
    # The rate of death is no estimate of the likelihood's own, so the AIC does not charge for it rightly.
    return None if _deaths(first) == _deaths(second) else "deaths"


def _maximised(results: Results) -> Solution | None:
    if results.model.event_first_is_lost:
        return main_solution(results)
    return solution_of(results.fits["full"]) if "full" in results.fits else None


def _times(cohort: Cohort) -> list[np.ndarray | float | None]:
    window = (None, None) if cohort.window is None else (cohort.window.before, cohort.window.after)
    limits = (cohort.close, cohort.follow_up_end, cohort.records_begin, cohort.backlog)
    return [cohort.referral, cohort.exit, cohort.last_clear, *limits, *window]


def _same(one: np.ndarray | float | None, other: np.ndarray | float | None) -> bool:
    if one is None or other is None:
        return one is other
    return bool(np.allclose(one, other, rtol=1e-12, atol=0, equal_nan=True))


def _deaths(results: Results) -> object:
    fit = results.fits.get("full")
    if fit is None or not has_death_rate(fit):
        return None
    return results.model.death_rate or solution_of(fit).model.on_file.mortality

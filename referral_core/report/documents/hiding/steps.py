"""Curves that count events, such as Kaplan–Meier's, in which a step is one person and says when."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from referral_core.arrays import Flags, Floats
from referral_core.cohort.cohort import Cohort
from referral_core.estimation.kaplan_meier import TIED_DECIMALS
from referral_core.report.charts.description.marks import Curve, Mark, Ribbon, floats
from referral_core.report.charts.description.plot import Plot
from referral_core.report.charts.parts import PERCENT_TIP, tips
from referral_core.report.documents.small_counts import SmallCounts


def event_times(cohort: Cohort, entering_after: float | None = None, members: Flags | None = None) -> Floats:
    """The sorted times of a curve's steps. With `entering_after`, those of a delayed-entry curve."""
    exit = np.round(cohort.exit, TIED_DECIMALS)
    counted = cohort.event if members is None else cohort.event & members
    if entering_after is not None:
        counted = counted & (exit > np.round(np.maximum(cohort.referral, entering_after), TIED_DECIMALS))
    return np.sort(exit[counted])


@dataclass(frozen=True, eq=False)
class Steps:
    """Where a curve may be shown: at times whose numbers of events so far differ by 0, or by enough."""

    events: Floats
    allowed: frozenset[int]

    @classmethod
    def of(cls, events: Floats, wanted: Iterable[float], small: SmallCounts) -> "Steps":
        """`wanted` are the times to show, the most wanted first."""
        if not small:
            return cls(events, frozenset(range(len(events) + 1)))
        allowed = {0}
        for count in _events_by(events, list(wanted)).tolist():
            if not any(small.is_small(abs(count - other)) for other in allowed):
                allowed.add(count)
        return cls(events, frozenset(allowed))

    def shows(self, times: ArrayLike) -> Flags:
        return np.isin(_events_by(self.events, times), list(self.allowed))

    def held(self, times: ArrayLike, heights: ArrayLike) -> Floats:
        """Each height that may not be shown becomes the last that may."""
        places = np.where(self.shows(times), np.arange(1, len(floats(times)) + 1), 0)
        return np.append(0.0, floats(heights))[np.maximum.accumulate(places)]


def in_larger_steps(plot: Plot, steps: Mapping[str, Steps]) -> Plot:
    """With the curves and ribbons of these series held back."""

    def held(mark: Mark) -> Mark:
        if not isinstance(mark, Curve | Ribbon) or (own := steps.get(mark.series.name)) is None:
            return mark
        if isinstance(mark, Ribbon):
            return replace(mark, lower=own.held(mark.x, mark.lower), upper=own.held(mark.x, mark.upper))
        heights = own.held(mark.x, mark.y)
        return replace(mark, y=heights, tips=tips(heights, PERCENT_TIP))

    return replace(plot, panels=[replace(one, marks=list(map(held, one.marks))) for one in plot.panels])


def _events_by(events: Floats, times: ArrayLike) -> np.ndarray:
    return np.searchsorted(events, np.round(floats(times), TIED_DECIMALS), side="right")

"""Curves that count events, such as Kaplan–Meier's, in which a step is one person and says when."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from referral_core.arrays import Flags, Floats
from referral_core.cohort.cohort import Cohort
from referral_core.estimation.kaplan_meier import TIED_DECIMALS, KaplanMeier
from referral_core.inference.life_table import LifeTable
from referral_core.report.charts.description.marks import Curve, Mark, Ribbon, floats
from referral_core.report.charts.description.plot import Plot
from referral_core.report.charts.parts import rate_curve, rate_ribbon
from referral_core.report.documents.small_counts import SmallCounts

_COLUMNS = ("estimate", "lower", "upper")
_POINTS_TO_THE_HORIZON = 40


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

    curve: KaplanMeier | LifeTable
    events: Floats
    times: Floats

    @classmethod
    def of(cls, curve: KaplanMeier | LifeTable, events: Floats, horizon: float, small: SmallCounts) -> Self:
        """The horizon comes first, and then round times, such as tables have, the roundest first."""
        end, counts = curve.last_time, {0.0: 0}
        for time in (
            min(horizon, end),
            *_round_times(end, finest=min(horizon, end) / _POINTS_TO_THE_HORIZON),
        ):
            count = int(_events_by(events, time))
            if not any(small.is_small(abs(count - other)) for other in counts.values()):
                counts[time] = count
        return cls(curve, events, np.array(sorted(counts)))

    def shows(self, times: ArrayLike) -> Flags:
        return np.isin(_events_by(self.events, times), _events_by(self.events, self.times))

    def joined(self, times: ArrayLike) -> pd.DataFrame:
        """The curve and its limits, straight between the times that may be shown, and ending at the last."""
        points, inside = self.curve.progression(self.times), floats(times)[floats(times) <= self.times[-1]]
        return pd.DataFrame({name: np.interp(inside, self.times, points[name]) for name in _COLUMNS}, inside)


def in_larger_steps(plot: Plot, steps: Mapping[str, Steps]) -> Plot:
    """With the curves and ribbons of these series redrawn."""

    def redrawn(mark: Mark) -> Mark:
        if not isinstance(mark, Curve | Ribbon) or mark.series.name not in steps:
            return mark
        rates = steps[mark.series.name].joined(mark.x)
        return (
            rate_ribbon(rates, mark.series)
            if isinstance(mark, Ribbon)
            else rate_curve(rates.estimate, mark.series)
        )

    return replace(plot, panels=[replace(one, marks=list(map(redrawn, one.marks))) for one in plot.panels])


def _round_times(end: float, finest: float) -> list[float]:
    units = [size * 10.0**power for power in range(2, -5, -1) for size in (5, 2, 1)]
    return [
        round(time, 9) for unit in units if unit >= finest for time in np.arange(unit, end, unit).tolist()
    ]


def _events_by(events: Floats, times: ArrayLike) -> np.ndarray:
    return np.searchsorted(events, np.round(floats(times), TIED_DECIMALS), side="right")

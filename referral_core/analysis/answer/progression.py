"""One method's risk over time, which knows where it has a figure and where it has none."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import final

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats
from referral_core.cohort.cohort import Cohort
from referral_core.errors import Message
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.intervals import Estimate
from referral_core.typeset.cells import Text
from referral_core.typeset.small_counts import is_small, threshold
from referral_core.typeset.time_units import TIED_DECIMALS, YEARS, TimeUnit
from referral_core.unavailable import Unavailable

# The second name is the one that workbooks have always had.
LABELS = {
    "kaplan_meier": Text("Clinic, naive (Kaplan–Meier)", "Kaplan–Meier"),
    "naive": Text("Naive regression"),
    "delayed_entry": Text("Delayed entry (left truncation)", "Delayed entry"),
    "hybrid": Text("Corrected: hybrid", "Hybrid"),
    "full": Text("Corrected: full likelihood", "Full likelihood"),
    "known": Text("Corrected, with the known size", "With the known size"),
    "with_deaths": Text("Death as a competing risk", "Counting deaths"),
    "life_table": Text("Life table, from the register", "From onsets by period"),
}
_COLUMNS = ["estimate", "lower", "upper"]
_POINTS_TO_THE_HORIZON = 40
_TOO_FEW_EVENTS = Unavailable("A dash is a figure that would tell a small number of events.")


@final
@dataclass(frozen=True, eq=False, repr=False)
class Progression:
    """`key` is the method's, in `LABELS`. `rates` gives estimate, lower and upper at any times."""

    key: str
    rates: Callable[[Floats], pd.DataFrame]
    horizon: float
    start: float = 0.0
    """The curve is for people still event-free at this time."""
    end: float = math.inf
    steps: Floats | None = None
    """For a curve that counts events: their sorted times. Each step is one person, and says when."""
    points: int | None = None
    """How few times to draw it at, if each one is dear."""
    note: str = ""
    unit: TimeUnit = YEARS
    """For a curve with a `start` or `steps`: the unit of its words and of its round times."""

    @classmethod
    def counted(
        cls, key: str, curve: KaplanMeier, cohort: Cohort, horizon: float, members: Flags | bool = True
    ) -> Progression:
        exit, counted = np.round(cohort.exit, TIED_DECIMALS), cohort.event & members
        if key == "delayed_entry":
            counted &= exit > np.round(np.maximum(cohort.referral, curve.start), TIED_DECIMALS)
        steps = np.sort(exit[counted])
        return cls(
            key,
            curve.progression,
            horizon,
            curve.start,
            curve.last_time,
            steps,
            note=curve.note,
            unit=cohort.time_unit,
        )

    @property
    def label(self) -> Text:
        return LABELS[self.key]

    @property
    def time(self) -> float:
        """A curve that ends before the horizon is quoted where it ends."""
        return min(self.horizon, self.end)

    @property
    def risk(self) -> Estimate | Unavailable:
        return self.at([self.time])[0]

    def at(self, times: Iterable[float]) -> list[Estimate | Unavailable]:
        when = np.array(list(times), float)
        rates = (Estimate(*row) for row in self.rates(when)[_COLUMNS].itertuples(index=False))
        reasons = map(self._why_none, when)
        return [rate if reason is None else reason for rate, reason in zip(rates, reasons, strict=True)]

    def over(self, grid: Floats) -> pd.DataFrame:
        """For drawing. With small counts hidden, a counted curve runs straight between the times shown."""
        if self.points is not None:
            grid = np.union1d(np.linspace(grid[0], grid[-1], self.points), [self.horizon])
        grid = grid[(grid >= self.start) & (grid <= self.end)]
        if not self.is_coarse:
            return self.rates(grid)[_COLUMNS]
        times = self.times_to_show()
        points, inside = self.rates(times).round(2), grid[grid <= times[-1]]
        return pd.DataFrame({name: np.interp(inside, times, points[name]) for name in _COLUMNS}, inside)

    @property
    def is_coarse(self) -> bool:
        return self.steps is not None and threshold() is not None

    def events_by(self, times: Floats | float) -> np.ndarray:
        assert self.steps is not None
        return np.searchsorted(self.steps, np.round(times, TIED_DECIMALS), side="right")

    def _why_none(self, time: float) -> Unavailable | None:
        if self.start > 0 and time <= self.start:
            return Unavailable(
                Message(f"The delayed-entry curve starts only at {self.unit.words(self.start)}.")
            )
        if time > self.end:
            return Unavailable("A dash is a time beyond the end of that curve.")
        if self.is_coarse and self.events_by(time) not in self.events_by(self.times_to_show()):
            return _TOO_FEW_EVENTS
        return None

    def times_to_show(self) -> Floats:
        """Times whose events so far differ by 0 or by enough: the horizon, then the roundest of the rest."""
        sizes = (size * 10.0**power for power in range(2, -5, -1) for size in (5, 2, 1))
        gaps = [gap for gap in sizes if gap >= self.unit.count(self.time) / _POINTS_TO_THE_HORIZON]
        rounds = (t for gap in gaps for t in self.unit.years(np.arange(gap, self.unit.count(self.end), gap)))
        counts = {self.start: 0}
        for time in (self.time, *(round(t, 9) for t in rounds)):
            count = int(self.events_by(time))
            if time > self.start and not any(is_small(abs(count - other)) for other in counts.values()):
                counts[time] = count
        return np.array(sorted(counts))

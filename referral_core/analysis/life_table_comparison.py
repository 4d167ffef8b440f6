"""The life table against the model, at one time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from referral_core.inference.life_table import LifeTable
from referral_core.intervals import Estimate


@dataclass(frozen=True)
class LifeTableComparison:
    time: float
    counted: Estimate
    modelled: Estimate
    intake_trend: bool

    @classmethod
    def of(
        cls, table: LifeTable, model: Callable[[float], pd.DataFrame], horizon: float, intake_trend: bool
    ) -> LifeTableComparison:
        """At the horizon, or where the table ends."""
        time = min(horizon, table.last_time)
        counted, modelled = (Estimate(*rates(time).iloc[0]) for rates in (table.progression, model))
        return cls(time, counted, modelled, intake_trend)

    @property
    def agrees(self) -> bool:
        return self.counted.lower <= self.modelled.upper and self.modelled.lower <= self.counted.upper

    @property
    def explained_by_intake(self) -> bool:
        """A life table misses the events that a smaller intake kept off the file."""
        return self.intake_trend and self.counted.estimate < self.modelled.estimate

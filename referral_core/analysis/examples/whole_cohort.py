"""A real cohort that was followed whole from surgery, and the clinic that can be cut from it.

Relapse stands for the referral and death is the event. Hiding everyone not referred by the close leaves a
constructed clinic of real people, and the whole cohort's own curve is the answer that it should recover.
"""

import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from importlib.resources.abc import Traversable

import numpy as np
import pandas as pd

from referral_core.analysis.settings import Outside
from referral_core.cohort.dates.periods import DAYS_PER_YEAR
from referral_core.cohort.settings import DataSettings
from referral_core.estimation.kaplan_meier import KaplanMeier, curve_of


@dataclass(frozen=True, eq=False)
class WholeCohort:
    """The file is read on first use. Its columns id, relapse_days, last_days and died count from surgery."""

    file: Traversable
    close: Callable[[pd.DataFrame], pd.Series | float]
    """Each person's years from surgery to the close."""
    covariates: Callable[[pd.DataFrame], pd.DataFrame]
    period: float = 0.0
    """How many years each period of onset spans, with surgery at its middle."""
    label: str = "Truth: the whole cohort"

    @cached_property
    def _people(self) -> pd.DataFrame:
        people = pd.read_csv(io.BytesIO(self.file.read_bytes()))
        return people.assign(close_years=self.close(people))

    @cached_property
    def _curve(self) -> KaplanMeier:
        return curve_of(self._people.last_days.to_numpy() / DAYS_PER_YEAR, self._people.died.to_numpy() == 1)

    @property
    def size(self) -> int:
        return len(self._people)

    def progression(self, times: Iterable[float] | float) -> pd.Series:
        """Everyone's Kaplan–Meier share dead, with follow-up past the close too. NaN where that ends."""
        rates = self._curve.progression(times).estimate
        return rates.where(rates.index <= self._curve.last_time).rename("truth")

    def known(self) -> Outside:
        """What a register would say: the size, and the onsets by period in years before the close."""
        counts, half = self._people.close_years.value_counts().sort_index(ascending=False), self.period / 2
        onsets = tuple((f"{years + half:g}", f"{years - half:g}", float(n)) for years, n in counts.items())
        return Outside(float(self.size), onsets=onsets)

    def clinic(self) -> bytes:
        """The constructed clinic's CSV file. Whoever died without a relapse is first seen at the event."""
        people = self._people
        close = people.close_years * DAYS_PER_YEAR
        referral = people.relapse_days.fillna(people.last_days.where(people.died == 1))
        times = {
            "days_to_referral": referral,
            "days_to_last_contact": np.minimum(people.last_days, close),
            "died": ((people.died == 1) & (people.last_days <= close)).astype(int),
            "days_to_close": close,
        }
        table = pd.concat([people.id, pd.DataFrame(times), self.covariates(people)], axis=1)[referral < close]
        # Saved analyses find the file by its digest, so nothing in it is left to the platform.
        return table.to_csv(index=False, lineterminator="\n", float_format="%.10g").encode()


CLINIC_COLUMNS = DataSettings(
    times="durations",
    referral="days_to_referral",
    exit="days_to_last_contact",
    event="died",
    close="days_to_close",
    unit="days",
)

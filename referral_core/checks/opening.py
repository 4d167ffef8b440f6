"""When the records seem to begin, going by the first referral on file."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.checks.basis import Basis
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, days_of

# Decimal years and years of 365.25 days can differ by a day.
_A_DAY = 1 / DAYS_PER_YEAR


@dataclass(frozen=True, eq=False, repr=False)
class Opening:
    """`since_onset` is in the cohort's order. `date` is None where the cohort has no calendar."""

    since_onset: Floats
    date: str | None

    @classmethod
    def seen_in(cls, basis: Basis) -> Opening:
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

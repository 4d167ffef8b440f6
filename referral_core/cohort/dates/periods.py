"""Dates as the stretch of days that each could mean: from one day to a year."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from referral_core.arrays import Flags, Floats

DAYS_PER_YEAR = 365.25
EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Periods:
    """The first and last day of each date, in days since 1970; NaN where there is no date."""

    first: Floats
    last: Floats

    @property
    def known(self) -> Flags:
        return ~np.isnan(self.first)

    @property
    def days(self) -> Floats:
        """The length of the recording unit: 1 for a full date."""
        return self.last - self.first + 1

    @property
    def year_only(self) -> Flags:
        return self.days > 31

    def day(self, which: Literal["first", "middle", "last"]) -> Floats:
        if which == "middle":
            return (self.first + self.last) / 2
        return self.first if which == "first" else self.last

    def by_unit(self) -> dict[str, Flags]:
        """Who has a date that is no finer than each unit's name says."""
        lengths = {
            "year": (365, 366),
            "half-year": (181, 184),
            "quarter": (90, 92),
            "month": (28, 31),
            "week": (7, 9),
        }
        return {unit: (self.days >= least) & (self.days <= most) for unit, (least, most) in lengths.items()}

    def only(self, kept: Flags) -> Periods:
        return Periods(np.where(kept, self.first, np.nan), np.where(kept, self.last, np.nan))

    def where(self, chosen: Flags, other: Periods) -> Periods:
        return Periods(np.where(chosen, self.first, other.first), np.where(chosen, self.last, other.last))


def day_number(year: int, month: int = 1, day: int = 1) -> int:
    """Days since 1970. Month 13 is the next January."""
    return date(year + (month - 1) // 12, (month - 1) % 12 + 1, 1).toordinal() + day - 1 - EPOCH


def calendar_date(day: float) -> date:
    return date.fromordinal(int(np.floor(day)) + EPOCH)


def decimal_years(days: Floats) -> Floats:
    year = np.floor(days).astype(np.int64).astype("datetime64[D]").astype("datetime64[Y]")
    start, length = _span(year)
    return 1970 + year.astype(np.int64) + (days - start) / length


def days_of(years: Floats) -> Floats:
    """The inverse of `decimal_years`."""
    start, length = _span((np.floor(years).astype(np.int64) - 1970).astype("datetime64[Y]"))
    return start + years % 1 * length


def _span(years: np.ndarray) -> tuple[Floats, Floats]:
    bounds = years, years + np.timedelta64(1, "Y")
    start, end = (bound.astype("datetime64[D]").astype(float) for bound in bounds)
    return start, end - start

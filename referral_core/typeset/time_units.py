"""The unit in which readers see times since onset. The library and its saved files keep years."""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from referral_core.arrays import Floats
from referral_core.intervals import Estimate
from referral_core.typeset.cells import Exact
from referral_core.typeset.table import Column

Times = TypeVar("Times", float, Floats)
# Times that agree to this many decimals of a year are tied.
TIED_DECIMALS = 9


@dataclass(frozen=True)
class TimeUnit:
    """`name` is the plural, such as "days"."""

    name: str
    per_year: float

    @property
    def singular(self) -> str:
        return self.name.removesuffix("s")

    @property
    def heading(self) -> str:
        return self.name.capitalize()

    @property
    def column(self) -> Column:
        """For a table's times."""
        return self.column_like(Column("Years"))

    def column_like(self, in_years: Column) -> Column:
        """The same column in this unit. A workbook also keeps the one in years, which scripts read."""
        if self == YEARS:
            return in_years
        heading, *fields = (
            text.replace("Years", self.heading).replace("years", self.name).replace(",", f" {self.name},")
            for text in (in_years.heading, *in_years.fields)
        )
        return Column(heading, tuple(fields), in_years, self.per_year)

    def count(self, years: Times) -> Times:
        """So many years, in this unit. A whole number comes back whole from `years`."""
        return years if self == YEARS else _rounded(years * self.per_year, 6)

    def years(self, count: Times) -> Times:
        """Rounded as a curve's times are, so that day 30 is not beyond a curve that ends on day 30."""
        return count if self == YEARS else _rounded(count / self.per_year, TIED_DECIMALS)

    def estimate(self, years: Estimate) -> Estimate:
        return Estimate(self.count(years.estimate), self.count(years.lower), self.count(years.upper))

    def cell(self, years: float) -> Exact:
        return Exact(self.count(years))

    def words(self, years: float) -> str:
        """Such as "21 days" or "1 year"."""
        return self.after(self.cell(years).point)

    def after(self, number: str) -> str:
        """The number, and then the unit."""
        return f"{number} {self.singular if number == '1' else self.name}"


YEARS = TimeUnit("years", 1.0)
MONTHS = TimeUnit("months", 12.0)
WEEKS = TimeUnit("weeks", 365.25 / 7)
DAYS = TimeUnit("days", 365.25)
_FEWEST = {YEARS: 2, MONTHS: 6, WEEKS: 8}


def unit_for(years: float) -> TimeUnit:
    """The unit that suits a follow-up of this length."""
    return next((unit for unit, fewest in _FEWEST.items() if unit.count(years) >= fewest), DAYS)


def _rounded(times: Any, decimals: int) -> Any:
    return np.round(times, decimals) if np.ndim(times) else float(np.round(times, decimals))

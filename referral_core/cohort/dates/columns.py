"""A column of dates in any mix of forms: real dates, text, years, decimal years and serial numbers."""

import re
from dataclasses import dataclass
from datetime import date
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.dates.periods import Periods, calendar_date, day_number
from referral_core.cohort.dates.placeholders import is_placeholder
from referral_core.errors import DataError
from referral_core.reading import date_text
from referral_core.reading.cells import distinct, quote, spread
from referral_core.reading.date_text import ORDERS, Parts

_EXCEL_ZERO = day_number(1899, 12, 30)
_NUMBER = re.compile(r"[1-9]\d{3,7}([.,]\d+)?")
_MONTH_DOT_YEAR = re.compile(r"\d\d?\.\d{4}")


@dataclass(frozen=True)
class DateColumn:
    """A column's distinct values, each with its reading under every order of day and month."""

    cells: pd.Series
    codes: Ints
    values: list[Any]
    readings: list[dict[str, Parts]]
    # "serial" (Excel's), "counted" (another program's), "decimal" and "short" (a two-digit year).
    forms: frozenset[str]
    # The rows that hold something like 9999-12-31, which is nobody's real date.
    placeholder: Flags

    @property
    def empty(self) -> Flags:
        return self.codes < 0

    @property
    def share_readable(self) -> float:
        readable = spread([bool(reading) for reading in self.readings], self.codes, False)
        written = ~(self.empty | self.placeholder)
        return float((readable & written).sum() / max(1, written.sum()))

    def written(self, order: str, latest: float) -> Periods:
        """The dates. A two-digit year takes the last century that puts it on or before the day `latest`."""
        bounds = np.array([_bounds(reading.get(order), latest) for reading in self.readings]).reshape(-1, 2)
        return Periods(*(spread(side, self.codes, np.nan) for side in bounds.T))

    def periods(self, order: str, latest: float) -> Periods:
        """The dates as `written`, without those that Excel made up."""
        periods = self.written(order, latest)
        return periods.only(~_made_by_excel(periods.first))


def scan_dates(cells: pd.Series, *, decimal: bool = False, declared: bool = False) -> DateColumn:
    """Take a column's dates apart.

    With `decimal`, a whole year is the instant at which it starts. `declared` says that the user chose the
    column as dates, so that its numbers are no durations.
    """
    codes, values = _distinct_days(cells)
    numbers = np.array([_number(value) for value in values], float)
    counts = np.bincount(codes[codes >= 0], minlength=len(values))
    from_numbers, forms = read_numbers(
        numbers, counts, date_text.origin_of(cells.attrs), cells.name, decimal=decimal, declared=declared
    )
    readings = []
    for value, parts in zip(values, from_numbers, strict=True):
        if isinstance(value, date):
            parts = Parts(value.year, value.month, value.day) if value.year >= FIRST_YEAR else None
        if parts:
            readings.append(dict.fromkeys(ORDERS, parts))
        else:
            readings.append(date_text.read_date(value) if isinstance(value, str) else {})
    if any(reading and all(parts.year < 100 for parts in reading.values()) for reading in readings):
        forms.add("short")
    placeholder = spread(list(map(is_placeholder, values, readings, counts)), codes, False)
    return DateColumn(cells, codes, values, readings, frozenset(forms), placeholder)


def share_of_dates(cells: pd.Series, if_refused: float = 0.0) -> float:
    """For a guess, which must not fail on a column whose dates raise a question: that gives `if_refused`."""
    try:
        return scan_dates(cells).share_readable
    except DataError:
        return if_refused


def _distinct_days(cells: pd.Series) -> tuple[Ints, list[Any]]:
    if is_datetime64_any_dtype(cells.dtype):
        day_numbers = cells.dt.tz_localize(None).to_numpy().astype("datetime64[D]").view(np.int64)
        codes, days = pd.factorize(day_numbers)
        values = days.astype("datetime64[D]").tolist()
        return np.where(cells.isna(), -1, codes), [v if isinstance(v, date) else "" for v in values]
    codes, values = distinct(cells)
    merged, days = distinct(pd.Series([_day_of(value) for value in values], dtype=object))
    return spread(merged, codes, -1), days


def _day_of(value: Any) -> Any:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]").item()
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    if isinstance(value, pd.Period):
        return str(value)
    if isinstance(value, float) and 10_000 < value < LAST_SERIAL:
        return float(np.floor(value))
    return date_text.without_time(value) if isinstance(value, str) else value


def _number(value: Any) -> float:
    if isinstance(value, str):
        is_number = _NUMBER.fullmatch(value) and not _MONTH_DOT_YEAR.fullmatch(value)
        return float(value.replace(",", ".")) if is_number else np.nan
    return float(value) if isinstance(value, Real) and abs(float(value)) < 1e11 else np.nan


def _bounds(parts: Parts | None, latest: float) -> tuple[float, float]:
    if parts is None:
        return np.nan, np.nan
    year, month, day, length = parts
    if year < 100:
        year += calendar_date(latest).year // 100 * 100
        if day_number(year, month or 1, day or 1) > latest:
            year -= 100
    if not FIRST_YEAR <= year < LAST_YEAR:
        return np.nan, np.nan
    if month is None:
        return day_number(year), day_number(year + 1) - 1
    if day is None:
        return day_number(year, month), day_number(year, month + 1) - 1
    first = day_number(year, month, day)
    return first, first + length - 1


def _made_by_excel(days: Floats) -> Flags:
    """Stray dates around 1900 among modern ones: a zero, or a bare year, typed into an Excel date cell."""
    suspect = (days >= _EXCEL_ZERO) & (days < day_number(1906))
    if not suspect.any():
        return suspect
    others = days[~suspect & ~np.isnan(days)]
    # The years 1900 to 2100, shown as dates, all fall between March and September 1905.
    all_years = suspect.sum() >= 5 and days[suspect].min() > day_number(1905, 3)
    return suspect & bool(others.min() > day_number(1925) if len(others) else all_years)


FIRST_YEAR, LAST_YEAR = 1500, 2200
LAST_SERIAL = 73_050  # the end of 2099
_CODES_FOR_UNKNOWN = (-9999, -999, -99, -88, -9, -8, -1, 99, 999, 8888, 9999)


def read_numbers(
    numbers: Floats, counts: Ints, origin: date_text.Origin, name: Any, *, decimal: bool, declared: bool
) -> tuple[list[Parts | None], set[str]]:
    """Each distinct number's date, and the forms seen. A number's neighbours tell which form it has."""
    is_year = (numbers >= FIRST_YEAR) & (numbers < LAST_YEAR)
    is_serial = origin in (date_text.EXCEL, date_text.EXCEL_1904)
    if is_serial:
        is_count = _excel_serials(numbers, counts, is_year)
    elif origin == date_text.SPSS:
        is_count = _spss_seconds(numbers, counts, name, declared)
    else:
        is_count = _days_since_1960(numbers, counts, is_year, name, declared)
    is_year &= ~is_count
    fraction = np.where(is_year, numbers % 1, 0)
    _refuse_year_dot_month(fraction[is_year], name)
    decimal = decimal or 2 * counts[fraction > 0].sum() > counts[is_year].sum()
    zero = day_number(*origin.zero.timetuple()[:3])
    found: list[Parts | None] = [None] * len(numbers)
    for i in np.flatnonzero(is_count | (numbers >= FIRST_YEAR)):
        if is_year[i]:
            found[i] = _decimal_year(numbers[i]) if decimal or fraction[i] else Parts(int(numbers[i]))
        elif is_count[i]:
            found[i] = Parts(*calendar_date(zero + numbers[i] / origin.per_day).timetuple()[:3])
        elif numbers[i] % 1 == 0 and len(digits := str(int(numbers[i]))) in (6, 8):
            parts = date_text.read_date(f"{digits[:4]}-{digits[4:6]}-{digits[6:] or '00'}").get(ORDERS[0])
            found[i] = parts if parts and FIRST_YEAR <= parts.year < LAST_YEAR else None
    forms = {
        "serial" if is_serial else "counted": is_count.any(),
        "decimal": (fraction > 0).any() or (decimal and is_year.any()),
    }
    return found, {form for form, seen in forms.items() if seen}


def _most(chosen: Flags, counts: Ints) -> bool:
    return bool(2 * counts[chosen].sum() > counts.sum())


def _excel_serials(numbers: Floats, counts: Ints, is_year: Flags) -> Flags:
    # 8888 and 9999 are codes for "unknown" far more often than days in the 1920s.
    is_serial = (numbers >= LAST_YEAR) & (numbers <= LAST_SERIAL) & ~np.isin(numbers, (8888, 9999))
    if not _most(is_serial, counts):
        return is_serial & (numbers >= 10_000)
    return is_serial | is_year if (numbers[is_serial] < 5_000).any() else is_serial


def _days_since_1960(numbers: Floats, counts: Ints, is_year: Flags, name: Any, declared: bool) -> Flags:
    is_code = np.isin(numbers, _CODES_FOR_UNKNOWN)
    is_day = (np.abs(numbers) <= LAST_SERIAL) & ~is_year & ~is_code
    days, weights = numbers[is_day], counts[is_day]
    # Counts of months or weeks since 1960 stay below ten years' worth of days.
    if weights.sum() <= counts[is_year].sum() or days.max() < 3_653:
        return np.zeros_like(is_day)
    if _most(days > (date.today() - date(1960, 1, 1)).days, weights):
        if declared:
            raise _not_excel(name, "Counted in days from 1960, as Stata and SAS do, they lie in the future")
        return np.zeros_like(is_day)
    # Unless the user says that these are dates, anything under 25 years is more likely a duration.
    if not declared and not _most(days > 9_131, weights):
        return np.zeros_like(is_day)
    among_days = (numbers >= days.min()) & (numbers <= days.max())
    return is_day | (among_days & (is_year | (is_code & (counts < 3 * np.median(weights)))))


def _spss_seconds(numbers: Floats, counts: Ints, name: Any, declared: bool) -> Flags:
    if declared and _most((numbers >= 10_000) & (numbers <= LAST_SERIAL), counts):
        cause = "They are too small for SPSS's dates, and the file does not say what they count"
        raise _not_excel(name, cause)
    return (numbers > 5e9) & (numbers < 1.9e10)


def _not_excel(name: Any, cause: str) -> DataError:
    return DataError(
        f"{quote(name)} holds numbers with no date format. {cause}. "
        "If they came from Excel, convert them to dates and save the file again."
    )


def _refuse_year_dot_month(fractions: Floats, name: Any) -> None:
    hundredths = fractions * 100
    # The slack allows for years stored in 32 bits.
    whole = np.abs(hundredths - hundredths.round()) < 0.01
    if len(hundredths) >= 6 and np.all(whole & (abs(hundredths - 6.5) < 6)):
        raise DataError(
            f"{quote(name)} seems to hold year.month, which cannot be told from decimal years. "
            "Write the months as 2004-03."
        )


def _decimal_year(number: float) -> Parts:
    year = int(number)
    length = day_number(year + 1) - day_number(year)
    # A quarter of a day absorbs rounding, whether the start or the middle of the day was written down.
    offset = min(int((number - year) * length + 0.25), length - 1)
    return Parts(*calendar_date(day_number(year) + offset).timetuple()[:3])

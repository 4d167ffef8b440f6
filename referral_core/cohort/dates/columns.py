"""A column of dates in any mix of forms: real dates, text, years, decimal years and serial numbers."""

from __future__ import annotations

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
from referral_core.errors import DataError
from referral_core.reading.cells import distinct, quote, spread
from referral_core.reading.date_text import ORDERS, Parts, read_date, without_time

FIRST_YEAR, LAST_YEAR = 1500, 2200
_EXCEL_ZERO = day_number(1899, 12, 30)
_LAST_SERIAL = 73_050  # the end of 2099
_NUMBER = re.compile(r"[1-9]\d{3,7}([.,]\d+)?")
_MONTH_DOT_YEAR = re.compile(r"\d\d?\.\d{4}")


@dataclass(frozen=True)
class DateColumn:
    """A column's distinct values, each with its reading under every order of day and month."""

    cells: pd.Series
    codes: Ints
    values: list[Any]
    readings: list[dict[str, Parts]]
    # "serial", "decimal" and "short" (a two-digit year), for the notes.
    forms: frozenset[str]

    @property
    def empty(self) -> Flags:
        return self.codes < 0

    @property
    def share_readable(self) -> float:
        readable = spread([bool(reading) for reading in self.readings], self.codes, False)
        return float(readable.sum() / max(1, (~self.empty).sum()))

    def periods(self, order: str, latest: float) -> Periods:
        """The dates. A two-digit year takes the last century that puts it on or before the day `latest`."""
        bounds = np.array([_bounds(reading.get(order), latest) for reading in self.readings]).reshape(-1, 2)
        first, last = (spread(side, self.codes, np.nan) for side in bounds.T)
        placeholder = _placeholders(first)
        return Periods(np.where(placeholder, np.nan, first), np.where(placeholder, np.nan, last))


def scan_dates(cells: pd.Series, *, decimal: bool = False) -> DateColumn:
    """Take a column's dates apart. With `decimal`, a whole year is the instant at which it starts."""
    codes, values = _distinct_days(cells)
    numbers = np.array([_number(value) for value in values], float)
    counts = np.bincount(codes[codes >= 0], minlength=len(values))
    from_numbers, forms = _read_numbers(numbers, counts, decimal, cells.name)
    readings = []
    for value, parts in zip(values, from_numbers, strict=True):
        if isinstance(value, date):
            parts = Parts(value.year, value.month, value.day) if value.year >= FIRST_YEAR else None
        if parts:
            readings.append(dict.fromkeys(ORDERS, parts))
        else:
            readings.append(read_date(value) if isinstance(value, str) else {})
    if any(reading and all(parts.year < 100 for parts in reading.values()) for reading in readings):
        forms.add("short")
    return DateColumn(cells, codes, values, readings, frozenset(forms))


def _distinct_days(cells: pd.Series) -> tuple[Ints, list[Any]]:
    if is_datetime64_any_dtype(cells.dtype):
        codes, days = pd.factorize(
            cells.dt.tz_localize(None).to_numpy().astype("datetime64[D]").view(np.int64)
        )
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
    if isinstance(value, float) and 10_000 < value < _LAST_SERIAL:
        return float(np.floor(value))
    return without_time(value) if isinstance(value, str) else value


def _number(value: Any) -> float:
    if isinstance(value, str):
        is_number = _NUMBER.fullmatch(value) and not _MONTH_DOT_YEAR.fullmatch(value)
        return float(value.replace(",", ".")) if is_number else np.nan
    return float(value) if isinstance(value, Real) and abs(float(value)) < 1e9 else np.nan


def _read_numbers(
    numbers: Floats, counts: Ints, decimal: bool, name: Any
) -> tuple[list[Parts | None], set[str]]:
    """Numbers are years, serial numbers or digits run together. Their neighbours tell which."""
    is_year = (numbers >= FIRST_YEAR) & (numbers < LAST_YEAR)
    # 8888 and 9999 are codes for "unknown" far more often than days in the 1920s.
    is_serial = (numbers >= LAST_YEAR) & (numbers <= _LAST_SERIAL) & ~np.isin(numbers, (8888, 9999))
    if 2 * counts[is_serial].sum() <= counts.sum():
        is_serial &= numbers >= 10_000
    elif (numbers[is_serial] < 5_000).any():
        is_serial |= is_year
        is_year = np.zeros_like(is_year)
    fraction = np.where(is_year, numbers % 1, 0)
    hundredths = fraction[is_year] * 100
    if len(hundredths) >= 6 and np.all(
        (np.abs(hundredths - hundredths.round()) < 1e-6) & (abs(hundredths - 6.5) < 6)
    ):
        raise DataError(
            f"{quote(name)} seems to hold year.month, which cannot be told from decimal years. "
            "Write the months as 2004-03."
        )
    decimal = decimal or 2 * counts[fraction > 0].sum() > counts[is_year].sum()
    found: list[Parts | None] = [None] * len(numbers)
    for i in np.flatnonzero(numbers >= FIRST_YEAR):
        if is_year[i]:
            found[i] = _decimal_year(numbers[i]) if decimal or fraction[i] else Parts(int(numbers[i]))
        elif is_serial[i]:
            found[i] = Parts(*calendar_date(_EXCEL_ZERO + numbers[i]).timetuple()[:3])
        elif numbers[i] % 1 == 0 and len(digits := str(int(numbers[i]))) in (6, 8):
            parts = read_date(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}").get(ORDERS[0])
            found[i] = parts if parts and FIRST_YEAR <= parts.year < LAST_YEAR else None
    forms = {"serial": is_serial.any(), "decimal": (fraction > 0).any() or (decimal and is_year.any())}
    return found, {form for form, seen in forms.items() if seen}


def _decimal_year(number: float) -> Parts:
    year = int(number)
    length = day_number(year + 1) - day_number(year)
    # A quarter of a day absorbs rounding, whether the start or the middle of the day was written down.
    offset = min(int((number - year) * length + 0.25), length - 1)
    return Parts(*calendar_date(day_number(year) + offset).timetuple()[:3])


def _bounds(parts: Parts | None, latest: float) -> tuple[float, float]:
    if parts is None:
        return np.nan, np.nan
    year, month, day = parts
    if year < 100:
        year += calendar_date(latest).year // 100 * 100
        year -= 100 * (day_number(year, month or 1, day or 1) > latest)
    if not FIRST_YEAR <= year < LAST_YEAR:
        return np.nan, np.nan
    if month is None:
        return day_number(year), day_number(year + 1) - 1
    if day is None:
        return day_number(year, month), day_number(year, month + 1) - 1
    return (day_number(year, month, day),) * 2


def _placeholders(days: Floats) -> Flags:
    """Stray dates around 1900 among modern ones: a zero, or a bare year, typed into an Excel date cell."""
    suspect = (days >= _EXCEL_ZERO) & (days < day_number(1906))
    if not suspect.any():
        return suspect
    others = days[~suspect & ~np.isnan(days)]
    # The years 1900 to 2100, shown as dates, all fall between March and September 1905.
    all_years = suspect.sum() >= 5 and days[suspect].min() > day_number(1905, 3)
    return suspect & bool(others.min() > day_number(1925) if len(others) else all_years)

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
from referral_core.cohort.dates.numbers import FIRST_YEAR, LAST_SERIAL, LAST_YEAR, read_numbers
from referral_core.cohort.dates.periods import Periods, calendar_date, day_number
from referral_core.cohort.dates.placeholders import is_placeholder
from referral_core.reading.cells import distinct, spread
from referral_core.reading.date_text import ORDERS, Parts, read_date, without_time
from referral_core.reading.origins import origin_of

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
        numbers, counts, origin_of(cells.attrs), cells.name, decimal=decimal, declared=declared
    )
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
    placeholder = spread(list(map(is_placeholder, values, readings, counts)), codes, False)
    return DateColumn(cells, codes, values, readings, frozenset(forms), placeholder)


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
    if isinstance(value, float) and 10_000 < value < LAST_SERIAL:
        return float(np.floor(value))
    return without_time(value) if isinstance(value, str) else value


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
        year -= 100 * (day_number(year, month or 1, day or 1) > latest)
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

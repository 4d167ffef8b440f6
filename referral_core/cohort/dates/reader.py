"""The dates of a study, read together: each person's own, and the close and other limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats
from referral_core.cohort.audit import Audit
from referral_core.cohort.dates.columns import DateColumn, scan_dates
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, EPOCH, Periods, calendar_date
from referral_core.cohort.dates.placeholders import heaps_on_zeros, zeros_before
from referral_core.cohort.options import LIMITS, OptionalTime
from referral_core.errors import DataError, check_choice
from referral_core.reading.cells import distinct, quote, quote_some, says_no_event
from referral_core.reading.date_text import ORDERS, origin_of
from referral_core.reading.notes import ask_for

# A two-digit referral or exit shortly after the close is a late date to report, not one a century earlier.
_GRACE = 15 * DAYS_PER_YEAR
_EVERYONE_HAS = ("onset", "onset_latest", "referral", "exit", *LIMITS)
_FORM_NOTES = {
    "serial": "Numbers in {} were read as {origin}.",
    "counted": "Numbers in {} have no date format, and were read as {origin}.",
    "decimal": "Numbers in {} were read as decimal years (1999.5 is 2 July 1999).",
    "short": "Two-digit years in {} were placed in the hundred years up to the end of the study.",
}


@dataclass(frozen=True)
class DateSpan:
    """The extremes of a table's dates, from which the limits of the study can be proposed."""

    first_onset: date
    first_referral: date
    last_referral: date
    last_exit: date


@dataclass(frozen=True)
class DateReader:
    """The date columns by role, with the one order of day and month that they share."""

    audit: Audit
    columns: dict[str, DateColumn]
    order: str | None

    @classmethod
    def scan(cls, audit: Audit, names: dict[str, Any], date_order: str | None) -> Self:
        columns: dict[str, DateColumn] = {}
        for role, name in names.items():
            decimal = role in LIMITS and "decimal" in columns["referral"].forms
            cells = audit.column(name, role.removesuffix("_latest"))
            column = columns[role] = scan_dates(cells, decimal=decimal, declared=True)
            written = ~(column.empty | column.placeholder)
            if role in _EVERYONE_HAS and written.any() and column.share_readable < 0.5:
                raise DataError(
                    f"{quote(name)} does not hold dates: found {quote_some(column.values, 3)}. Choose "
                    "another column or, if these are times since onset, read the table as durations.",
                    setting=role,
                )
        order = settle_order(audit, list(columns.values()), date_order)
        for form, note in _FORM_NOTES.items():
            if having := dict.fromkeys(c.cells.name for c in columns.values() if form in c.forms):
                origin = origin_of(audit.table.attrs).described
                audit.note("date_form", note.format(quote_some(having), origin=origin))
        return cls(audit, columns, order)

    def read(self, role: str, latest: float, needed: Flags | bool = True) -> Periods:
        """One column's dates. Rows without one are rejected where it is `needed`."""
        column = self.columns[role]
        periods = column.periods(self.order or ORDERS[0], latest + (0 if "onset" in role else _GRACE))
        unread = ~periods.known & needed
        advice = "A placeholder does not say when it happened." if (unread & column.placeholder).any() else ""
        self.audit.reject_unread(column.cells, unread, column.empty, "date", advice)
        if role == "onset" and "onset_latest" not in self.columns:
            self._doubt_heaps(periods)
        return periods

    def _doubt_heaps(self, onsets: Periods) -> None:
        name = quote(self.columns["onset"].cells.name)
        for day, heaped in heaps_on_zeros(onsets):
            after = ". Some systems write that day where they have no date. If so, blank those cells."
            self.audit.doubt_file("placeholder_onsets", f"{name} is {day} in", heaped, after)

    def span(self) -> DateSpan | None:
        """None where there is no onset or no referral to go by."""
        first, last = {}, {}
        for role in self.columns.keys() & {"onset", "referral", "exit", "event_date"}:
            periods = self.columns[role].periods(self.order or ORDERS[0], today() + DAYS_PER_YEAR)
            undated = self._says_none(role) if role == "event_date" else self.columns[role].placeholder
            periods = periods.only(~undated)
            if periods.known.any():
                first[role] = calendar_date(np.nanmin(periods.first))
                last[role] = calendar_date(np.nanmax(periods.last))
        if not {"onset", "referral"} <= first.keys():
            return None
        last_exit = max(day for role, day in last.items() if role != "onset")
        return DateSpan(first["onset"], first["referral"], last["referral"], last_exit)

    def limit(self, time: OptionalTime, source: Any) -> Floats:
        """A limit of the study, from a column or one date. A year or a month counts in full."""
        in_column = time.name in self.columns
        periods = self.read(time.name, today()) if in_column else self._single(time, source)
        days, coarse = periods.day(time.day), (periods.days > 1).any()
        if not in_column:
            taken = f", the {time.day} day of the year or month given" if coarse else ""
            self.audit.note("study_limit", f"{time.label} is {calendar_date(days[0])}{taken}.")
        elif coarse:
            said = f"{time.label} is a year or month, and was taken as its {time.day} day."
            self.audit.note("study_limit", said)
        return np.broadcast_to(days, len(self.audit.rows))

    def dated(self, role: str) -> Flags:
        """Who has a date in a column that may be blank. Notes any placeholder that was read as a blank."""
        column, placeholder = self.columns[role], self._says_none(role)
        blank = column.empty | says_no_event(column.cells)
        if (placeholder := placeholder & ~blank).any():
            found = distinct(pd.Series(column.values, dtype=object)[column.codes[placeholder]])[1]
            said = (
                f"{quote_some(found, 3)} in {quote(column.cells.name)} was read as a placeholder, meaning "
                "that it did not happen ("
            )
            # A file with two ways of giving no date may mean two things by them.
            doubt = bool(blank.any() or len(found) > 1)
            other = " If it means that it happened on an unknown date, correct those rows." if doubt else ""
            self.audit.note_any("placeholder_dates", said, placeholder, f").{other}", doubt=doubt)
        return ~(blank | placeholder)

    def _says_none(self, role: str) -> Flags:
        order, column = self.order or ORDERS[0], self.columns[role]
        if "referral" not in self.columns:
            return column.placeholder
        dates, referrals = (c.written(order, today()) for c in (column, self.columns["referral"]))
        full_dates = np.where(dates.days == 1, dates.first, np.nan)
        return column.placeholder | zeros_before(full_dates, referrals.first)

    def _single(self, time: OptionalTime, source: Any) -> Periods:
        cell = pd.Series([source], dtype=object, name=time.name)
        cell.attrs["origin"] = self.audit.table.attrs.get("origin")
        column = scan_dates(cell, decimal="decimal" in self.columns["referral"].forms, declared=True)
        reading = column.readings[0] if column.readings else {}
        usual = {order: reading[order] for order in ORDERS[:2] if order in reading}
        if self.order not in reading and len(set(usual.values())) > 1:
            raise ask_order(f"{time.label}, {quote(source)}, could be day-first or month-first.")
        order = self.order if self.order in reading else next(iter(reading), ORDERS[0])
        periods = column.periods(order, today() + _GRACE)
        if not periods.known.all():
            raise DataError(
                f"{time.label}, {quote(source)}, is neither a date such as 1999-12-31 nor a column. "
                f"{self.audit.suggest(source)}",
                setting=time.name,
            )
        return periods


def today() -> float:
    return date.today().toordinal() - EPOCH


_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = ORDERS


def settle_order(audit: Audit, columns: Sequence[DateColumn], stated: str | None) -> str | None:
    """The order in which the columns write their dates; None if they read the same in any."""
    check_choice("date_order", stated, (None, *ORDERS))
    for column in columns:
        _refuse_half_converted(column)
    telling = [
        (column, i, reading)
        for column in columns
        for i, reading in enumerate(column.readings)
        if reading and len({reading.get(order) for order in ORDERS}) > 1
    ]
    if not telling:
        return stated

    def example(column: DateColumn, i: int) -> str:
        row = audit.rows[np.argmax(column.codes == i)]
        return f"{quote(column.values[i])} in {quote(column.cells.name)} (row {row})"

    fits = {order: sum(order in reading for _, _, reading in telling) for order in ORDERS}
    order = stated or max(ORDERS, key=lambda order: fits[order])
    if stated is None and order != _YEAR_FIRST:
        other = _MONTH_FIRST if order == _DAY_FIRST else _DAY_FIRST
        proof = next(((c, i) for c, i, r in telling if order in r and other not in r), None)
        against = next(((c, i) for c, i, r in telling if other in r and order not in r), None)
        doubt = next(((c, i) for c, i, r in telling if r.get(order) != r.get(other)), None)
        if proof and against:
            raise ask_order(
                f"The dates disagree: {example(*proof)} is {order}, but {example(*against)} is {other}."
            )
        if doubt and not proof:
            raise ask_order(
                f"{example(*doubt)} could be day-first or month-first, and no other date settles it."
            )
    audit.note("date_order", f"Dates written in figures were read {order}.")
    return order


def ask_order(cause: str) -> DataError:
    return ask_for("date_order", f"{cause} Say which order the file uses", ORDERS)


def _refuse_half_converted(column: DateColumn) -> None:
    """Excel set to the other order converts the dates it can, swapping them, and leaves the rest as text."""
    real = [value for value in column.values if isinstance(value, date)]
    pairs = zip(column.values, column.readings, strict=True)
    text = [reading for value, reading in pairs if isinstance(value, str) and reading]
    only_impossible_left = text and all((_DAY_FIRST in r) != (_MONTH_FIRST in r) for r in text)
    if len(real) >= 5 and only_impossible_left and 1 < max(value.day for value in real) <= 12:
        raise DataError(
            f"{quote(column.cells.name)} mixes real dates, none after the 12th of a month, with dates left "
            "as text. Excel has probably swapped the day and month of the real ones. Load the original "
            "export instead."
        )

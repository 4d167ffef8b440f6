"""A register's counts of onsets by period, placed on the cohort's time scale."""

from dataclasses import dataclass
from numbers import Real
from typing import Self

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats
from referral_core.cohort.audit import Audit
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.dates.columns import FIRST_YEAR, LAST_YEAR, scan_dates
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, decimal_years
from referral_core.cohort.dates.reader import settle_order, today
from referral_core.errors import DataError, name_rows
from referral_core.reading.date_text import ORDERS

COLUMNS = ("start", "end", "people")
# Calendar years differ in length, so one date is a little over or under so many years before another.
SLACK = 3 / DAYS_PER_YEAR


@dataclass(frozen=True, eq=False, repr=False)
class Register:
    """Each period runs from `longest` to `shortest` years before the close, with onsets even within it."""

    longest: Floats
    shortest: Floats
    people: Floats
    slack: float

    @classmethod
    def of(cls, onsets: pd.DataFrame, cohort: Cohort) -> Self:
        if not isinstance(onsets, pd.DataFrame) or onsets.empty:
            raise _refusal("Give the onsets as a table with a row for each period: start, end and people.")
        audit = Audit(onsets)
        start, end, counts = (audit.column(name, "onsets") for name in COLUMNS)
        people = audit.as_numbers(counts)[0]
        _refuse_rows(audit, ~(people >= 0), "The number of people is missing, negative or not a number")
        ends = _years_before_close(audit, start, end, cohort)
        register = cls(ends.max(axis=0), ends.min(axis=0), people, slack_for(cohort))

        order = np.lexsort((register.longest, register.shortest))
        overlaps = np.zeros(len(people), dtype=bool)
        overlaps[order[1:]] = register.shortest[order[1:]] < register.longest[order[:-1]] - register.slack
        _refuse_rows(audit, overlaps, "The period overlaps another")
        on_file = np.array([inside.sum() for inside in register._holding(cohort.close, -register.slack)])
        _refuse_rows(audit, on_file > people, "The period has fewer people than the clinic's file has for it")
        if not register.at_least(np.zeros(1))[0] > 0:
            raise _refusal("The table of onsets has nobody whose onset came before the close.")
        return register

    @property
    def last_time(self) -> float:
        return float(self.longest[self.people > 0].max())

    @property
    def has_single_dates(self) -> bool:
        return bool((self.longest == self.shortest).any())

    @property
    def longest_break(self) -> float:
        """The most years that no period spans, between two of them or from the last to the close.

        Onsets on single dates span nothing, so they show no break.
        """
        spans = (self.longest > self.shortest) & (self.longest > 0)
        starts, ends = np.sort(self.longest[spans]), np.sort(self.shortest[spans])
        return float(np.max(ends - np.append(0.0, starts)[:-1], initial=0.0))

    def at_least(self, years: Floats) -> Floats:
        """M(x): the number of people whose onset was at least x years before the close."""
        total = np.zeros(np.shape(years))
        for longest, shortest, people in zip(self.longest, self.shortest, self.people, strict=True):
            if longest > shortest:
                total += people * np.clip((longest - years) / (longest - shortest), 0.0, 1.0)
            else:
                total += people * (years <= longest + self.slack)
        return total

    def covers(self, close: Floats) -> Flags:
        """Whether each onset, so many years before the close, lies in a period that has people."""
        return np.any(np.array(self._holding(close, self.slack))[self.people > 0], axis=0)

    def _holding(self, close: Floats, slack: float) -> list[Flags]:
        """For each period, who is in it. A period of no length holds those at its one time."""
        margins = np.where(self.longest > self.shortest, slack, self.slack)
        limits = zip(self.shortest - margins, self.longest + margins, strict=True)
        return [(close >= low) & (close <= high) for low, high in limits]


def slack_for(cohort: Cohort) -> float:
    """Days would swamp an illness of days. Without a calendar nothing drifts, so it shrinks with the unit."""
    return SLACK if cohort.onset_year is not None else SLACK / cohort.time_unit.per_year


def _years_before_close(audit: Audit, start: pd.Series, end: pd.Series, cohort: Cohort) -> Floats:
    """(2, periods), from years before the close, calendar years or dates."""
    numbers = np.array([_plain_numbers(column) for column in (start, end)])
    if (numbers < FIRST_YEAR).all():
        _refuse_rows(audit, numbers.min(axis=0) < 0, "Years before the close cannot be negative")
        return numbers
    if ((numbers >= FIRST_YEAR) & (numbers < LAST_YEAR)).all():
        years = _with_last_year_included(numbers)
    else:
        years = _from_dates(audit, start, end)
    _refuse_rows(audit, years[1] < years[0], "The period ends before it starts")
    closes = None if cohort.onset_year is None else cohort.onset_year + cohort.close
    if closes is None or np.ptp(closes) > 3 * SLACK:
        raise _refusal(
            "This cohort has no one calendar date for its close, so give each period's start and end as "
            "years before the close, such as 10 and 5."
        )
    return closes.mean() - years


def _plain_numbers(column: pd.Series) -> list[float]:
    """NaN for a cell that is not a number."""
    texts = [cell if isinstance(cell, str | Real) else None for cell in column]
    return pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce").astype(float).tolist()


def _with_last_year_included(years: Floats) -> Floats:
    """Periods written 1980–1984, 1985–1989 include their last year. In 1980–1985, 1985–1990 they do not."""
    start, end = years
    touching = np.isin(end[end > start], start).any()
    inclusive = (
        (years % 1 == 0).all() and not touching and ((start == end).any() or np.isin(end + 1, start).any())
    )
    return np.array([start, end + inclusive])


def _from_dates(audit: Audit, start: pd.Series, end: pd.Series) -> Floats:
    """From the first day of the start to the end of the last day of the end."""
    columns = [scan_dates(start), scan_dates(end)]
    order = settle_order(audit, columns, None) or ORDERS[0]
    first, last = (column.periods(order, today()) for column in columns)
    _refuse_rows(audit, ~(first.known & last.known), "The start or the end is missing, or is not a date")
    return np.array([decimal_years(first.first), decimal_years(last.last + 1)])


def _refuse_rows(audit: Audit, broken: Flags, reason: str) -> None:
    if broken.any():
        raise _refusal(f"In the table of onsets, {name_rows(audit.rows[broken].tolist())}: {reason.lower()}.")


def _refusal(message: str) -> DataError:
    return DataError(message, setting="onsets")

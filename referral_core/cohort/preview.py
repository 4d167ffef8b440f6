"""What the user is shown while describing a table: its first rows, its codes and the span of its dates."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.categories import Categories
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.covariates import Recoding, read_covariate
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, calendar_date, days_of
from referral_core.cohort.dates.roles import DateReader, DateSpan
from referral_core.cohort.intake import Intake, row_numbers
from referral_core.cohort.settings import DataSettings
from referral_core.errors import DataError
from referral_core.reading.cells import shortened

TEMPLATE = (
    "id,onset,referral,last_seen,event,age_at_onset,alcohol\r\n"
    "made-up 1,1978-06-15,1994-03-21,1999-11-30,no,22,light\r\n"
    "made-up 2,1971,1992-10-05,1996-02-14,yes,31,heavy\r\n"
    "made-up 3,1985-04,1998-07-17,1998-12-20,yes,19,light\r\n"
)
# After a semicolon too, since that is where many copies of Excel split a line.
_FORMULA_START = re.compile(r"(?:^|(?<=[;\t]))(?=[ \"]*[=+@-])")


def first_rows(table: pd.DataFrame, count: int = 5) -> pd.DataFrame:
    """The top of the table as text, beside the spreadsheet's row numbers."""
    top = table.head(count).astype(object)
    cells = top.map(_as_written).where(top.notna(), "")
    cells.insert(0, "Row", row_numbers(top).astype(str), allow_duplicates=True)
    return cells


def as_understood(cohort: Cohort, count: int = 5) -> pd.DataFrame:
    """The first people as text, as the model sees them. Months are named, so that a swap with days shows."""
    top = cohort.take(np.arange(min(count, len(cohort))))
    columns: list[tuple[str, Any]] = [("Row", top.rows.astype(str))]
    if top.onset_year is not None:
        onset = days_of(top.onset_year)
        for name, years in (("Onset", 0), ("Referral", top.referral), ("Exit", top.exit)):
            columns.append((name, _dates(onset + years * DAYS_PER_YEAR)))
    columns.append(("Outcome", np.where(top.event, "Event", "No event")))
    for name, years in (("referral", top.referral), ("exit", top.exit), ("close", top.close)):
        columns.append((f"Years to {name}", [f"{time:.2f}" for time in years]))
    columns += [(str(name), list(map(_as_written, values))) for name, values in top.covariates.items()]
    if top.group is not None:
        columns.append(("Group", list(top.group)))
    return pd.concat([pd.Series(cells, name=name) for name, cells in columns], axis=1)


def date_span(table: pd.DataFrame, settings: DataSettings) -> DateSpan | None:
    """Raises `DataError` where the dates themselves raise a question."""
    names = {"onset": settings.onsets[0], "referral": settings.referral, "exit": settings.exit}
    optional = {"onset_latest": settings.onsets[1], "event_date": settings.event_date}
    names |= {role: name for role, name in optional.items() if name is not None}
    return DateReader.scan(Intake(table), names, settings.date_order).span()


def category_levels(table: pd.DataFrame, name: str, categorical: bool) -> list[str]:
    """A covariate's categories, the usual reference first. Empty for numbers and for what cannot be read."""
    try:
        column = read_covariate(Intake(table), name, Recoding(categorical))
    except DataError:
        return []
    return list(column.keep(np.ones(len(table), bool)).categories) if isinstance(column, Categories) else []


def rows_as_csv(rows: pd.DataFrame) -> bytes:
    """A list of bad rows for Excel, in which no column's name can act as a formula."""
    guarded = rows.assign(reason=rows.reason.str.replace(_FORMULA_START, "'", regex=True))
    return guarded.to_csv(index=False).encode("utf-8-sig")


def _as_written(cell: Any) -> str:
    return f"{cell:.10g}" if isinstance(cell, float) else shortened(cell).removesuffix(" 00:00:00")


def _dates(days: Floats) -> list[str]:
    # The small step keeps rounding error from tipping midnight into the day before.
    return [f"{day.day} {day:%b} {day.year}" for day in map(calendar_date, days + 1e-4)]

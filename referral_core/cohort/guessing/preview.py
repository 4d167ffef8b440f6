"""What the user is shown while describing a table: its first rows, its codes and the span of its dates."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.audit import Audit, row_numbers
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, calendar_date, days_of
from referral_core.cohort.dates.reader import DateReader, DateSpan
from referral_core.cohort.options import AGE_AT_ONSET
from referral_core.cohort.settings import DataSettings
from referral_core.reading.cells import label, names_an_identifier, shortened
from referral_core.typeset.cells import Count
from referral_core.typeset.table import Cell, Table

TEMPLATE = (
    "id,onset,referral,last_seen,event,age_at_onset,alcohol\r\n"
    "made-up 1,1978-06-15,1994-03-21,1999-11-30,no,22,light\r\n"
    "made-up 2,1971,1992-10-05,1996-02-14,yes,31,heavy\r\n"
    "made-up 3,1985-04,1998-07-17,1998-12-20,yes,19,light\r\n"
)
# After a semicolon too, since that is where many copies of Excel split a line.
_FORMULA_START = re.compile(r"(?:^|(?<=[;\t]))(?=[ \"]*[=+@-])")


def first_rows(table: pd.DataFrame, count: int = 5) -> Table:
    """The top of the table as text, beside the spreadsheet's row numbers."""
    top = table.head(count).astype(object)
    cells = top.map(_as_written).where(top.notna(), "").to_numpy().tolist()
    rows = [[str(number), *row] for number, row in zip(row_numbers(top), cells, strict=True)]
    return Table("The first rows", ["Row", *map(str, top.columns)], rows)


def as_understood(cohort: Cohort, count: int = 5) -> pd.DataFrame:
    """The first people as text, as the model sees them. Months are named, so that a swap with days shows."""
    top = cohort.take(np.arange(min(count, len(cohort))))
    columns: list[tuple[str, Any]] = [("Row", top.rows.astype(str))]
    if top.onset_year is not None:
        onset = days_of(top.onset_year)
        for name, years in (("Onset", 0), ("Referral", top.referral), ("Exit", top.exit)):
            columns.append((name, _dates(onset + years * DAYS_PER_YEAR)))
    unit = cohort.time_unit
    columns.append(("Outcome", _outcomes(top)))
    for name, years in (("referral", top.referral), ("exit", top.exit), ("close", top.close)):
        columns.append((f"{unit.heading} to {name}", [f"{time:.2f}" for time in unit.count(years)]))
    covariates = top.covariates.round({AGE_AT_ONSET: 2})
    columns += [(str(name), list(map(_as_written, values))) for name, values in covariates.items()]
    if top.group is not None:
        columns.append(("Group", list(top.group)))
    return pd.concat([pd.Series(cells, name=name) for name, cells in columns], axis=1)


def date_span(table: pd.DataFrame, settings: DataSettings) -> DateSpan | None:
    """Raises `DataError` where the dates themselves raise a question."""
    event_time, last_seen = settings.exits
    names = {"onset": settings.onsets[0], "referral": settings.referral, "exit": last_seen or event_time}
    event_date = settings.event_date if last_seen is None else event_time
    optional = {"onset_latest": settings.onsets[1], "event_date": event_date}
    names |= {role: name for role, name in optional.items() if name is not None}
    return DateReader.scan(Audit(table), names, settings.date_order).span()


def category_counts(cohort: Cohort) -> Table:
    """For the screen only, as it names small categories."""
    rows: list[list[Cell]] = []
    for name, column in cohort.covariates.select_dtypes("category").items():
        for level in column.cat.categories:
            events = cohort.event[column == level]
            rows.append([str(name), str(level), Count(len(events)), Count(events.sum())])
    return Table("People and events in each category", ["Covariate", "Category", "People", "Events"], rows)


def other_outcomes(cohort: Cohort) -> Iterator[tuple[str, str, str]]:
    """Name, value and detail of the deaths and the treated, where the file records them."""
    if cohort.death is not None:
        died = ~np.isnan(cohort.death)
        yield "Deaths", str(Count(died.sum())), f"{Count(died[cohort.event].sum())} after the event"
    if cohort.treatment is not None:
        treated = ~np.isnan(cohort.treatment)
        yield "Treated", str(Count(treated.sum())), f"{Count(treated[~cohort.event].sum())} before any event"


def with_ids(table: pd.DataFrame, settings: DataSettings, rows: pd.DataFrame) -> pd.DataFrame:
    """A list of bad rows with each person's ID, if the table has one. For the user's eyes, never a report."""
    name = settings.id if settings.id in table else next(filter(names_an_identifier, table), None)
    if name is None:
        return rows
    ids = table[name].iloc[pd.Index(row_numbers(table)).get_indexer(rows.row)]
    return rows.assign(ID=["" if pd.isna(cell) else label(cell) for cell in ids])[["row", "ID", "reason"]]


def rows_as_csv(rows: pd.DataFrame) -> bytes:
    """A list of bad rows for Excel, in which no column's name or ID can act as a formula."""
    texts = rows.drop(columns="row")
    guarded = {name: texts[name].str.replace(_FORMULA_START, "'", regex=True) for name in texts}
    return rows.assign(**guarded).to_csv(index=False, lineterminator="\n").encode("utf-8-sig")


def _outcomes(cohort: Cohort) -> np.ndarray:
    outcomes = np.full(len(cohort), "No event")
    if cohort.death is not None:
        outcomes = np.where(np.isnan(cohort.death), outcomes, "Died")
    if cohort.treatment is not None:
        outcomes = np.where(np.isnan(cohort.treatment), outcomes, "Treated")
    return np.where(cohort.event, "Event", outcomes)


def _as_written(cell: Any) -> str:
    return f"{cell:.10g}" if isinstance(cell, float) else shortened(cell).removesuffix(" 00:00:00")


def _dates(days: Floats) -> list[str]:
    # The small step keeps rounding error from tipping midnight into the day before.
    return [f"{day.day} {day:%b} {day.year}" for day in map(calendar_date, days + 1e-4)]

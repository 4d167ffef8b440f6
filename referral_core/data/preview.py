"""Small tables that let the user see how their file was understood, and a template to start from."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.data.cells import label
from referral_core.data.cohort import Cohort
from referral_core.data.intake import row_numbers
from referral_core.data.periods import DAYS_PER_YEAR, calendar_date, days_of

TEMPLATE = (
    "id,onset,referral,last_seen,event,age_at_onset,alcohol\r\n"
    "made-up 1,1978-06-15,1994-03-21,1999-11-30,no,22,light\r\n"
    "made-up 2,1971,1992-10-05,1996-02-14,yes,31,heavy\r\n"
    "made-up 3,1985-04,1998-07-17,1998-12-20,yes,19,light\r\n"
)


def first_rows(table: pd.DataFrame, count: int = 6) -> pd.DataFrame:
    """The top of the table as text, indexed by the spreadsheet's row numbers."""
    top = table.head(count)
    cells = top.astype(object).map(lambda cell: label(cell).removesuffix(" 00:00:00"), na_action="ignore")
    return cells.where(top.notna(), "").set_axis(pd.Index(row_numbers(top), name="Row"))


def as_understood(cohort: Cohort, count: int = 6) -> pd.DataFrame:
    """The first people as the model sees them. Months are named, so a swapped day and month shows."""
    top = cohort.take(np.arange(min(count, len(cohort))))
    columns: dict[str, Sequence[object] | np.ndarray] = {}
    if top.onset_year is not None:
        onset = days_of(top.onset_year)
        for name, years in (("Onset", 0), ("Referral", top.referral), ("Exit", top.exit)):
            columns[name] = _written(onset + years * DAYS_PER_YEAR)
    columns["Outcome"] = np.where(top.event, "Event", "No event")
    for name, years in (("referral", top.referral), ("exit", top.exit), ("close", top.close)):
        columns[f"Years to {name}"] = years.round(2)
    for name, values in top.covariates.items():
        columns[f"{name} (covariate)" if name in (*columns, "Row") else str(name)] = values.to_numpy()
    return pd.DataFrame(columns, index=pd.Index(top.rows, name="Row"))


def _written(days: Floats) -> list[str]:
    # The small step keeps rounding error from tipping midnight into the day before.
    return [f"{day.day} {day:%b} {day.year}" for day in map(calendar_date, days + 1e-4)]

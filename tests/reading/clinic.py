"""One simulated clinic, and the ways of saving it."""

import io
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from referral_core.cohort.cohort import Cohort
from referral_core.reading import read_content

FILES = Path(__file__).parent / "files"
DATES = ["infected", "first_seen", "last_seen"]
CLOSE = "1999-12-31"
ROLES = {
    "onset": "infected",
    "referral": "first_seen",
    "exit": "last_seen",
    "event": "cirrhosis",
    "close": CLOSE,
    "covariates": ["age", "alcohol"],
    "reference": {"alcohol": "light"},
}


@cache
def _as_saved():
    return pd.read_csv(FILES / "clinic.csv", parse_dates=DATES)


def clinic(date_format=None):
    table = _as_saved().copy()
    if date_format:
        table[DATES] = table[DATES].apply(lambda column: column.dt.strftime(date_format))
    return table


def clinic_rows():
    """The header and the people, as lists of plain Python values."""
    table = clinic()
    table[DATES] = table[DATES].apply(lambda column: column.dt.date)
    return [list(table.columns), *table.astype(object).to_numpy().tolist()]


def as_text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def as_xlsx(sheets, **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "strings_to_formulas": False, **options}) as book:
        as_date = book.add_format({"num_format": "dd/mm/yyyy"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell, as_date if isinstance(cell, date) else None)
    return file.getvalue()


def read(content, **options):
    return read_content(content.encode() if isinstance(content, str) else content, "clinic", **options)


def cohort_of(table, **changes):
    return Cohort.from_dates(table, **ROLES | changes)


def assert_is_the_clinic(cohort):
    """Compare with times worked out by pandas alone. Equal inputs to a fit give equal estimates."""
    table = clinic()
    ends = {"referral": table.first_seen, "exit": table.last_seen, "close": pd.Timestamp(CLOSE)}
    for name, end in ends.items():
        np.testing.assert_allclose(getattr(cohort, name), (end - table.infected).dt.days / 365.25, rtol=1e-12)
    np.testing.assert_array_equal(cohort.event, table.cirrhosis == 1)
    np.testing.assert_allclose(cohort.covariates.iloc[:, 0], table.age, rtol=1e-12)
    assert cohort.covariates.iloc[:, 1].tolist() == table.alcohol.tolist()
    assert cohort.excluded.empty


def said(cohort_or_table):
    notes = cohort_or_table.notes if isinstance(cohort_or_table, Cohort) else cohort_or_table.attrs["notes"]
    return " ".join(notes)

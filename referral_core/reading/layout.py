"""A sheet or a text file as bare cells, before anyone knows where its table is."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from referral_core.arrays import Floats, Ints
from referral_core.errors import DataError, name_rows
from referral_core.reading import row_kinds
from referral_core.reading.cells import label, read_numbers
from referral_core.reading.columns import make_table, tidy_cells, unique_names
from referral_core.reading.date_text import EXCEL, Origin
from referral_core.reading.notes import Note, ask_for
from referral_core.reading.row_kinds import Row


@dataclass(frozen=True)
class Grid:
    """Columns of equal length, starting at cell A1 unless `rows` and `places` say otherwise."""

    columns: list[pd.Series]
    notes: list[Note] = field(default_factory=list)
    # Text files only: what separates the cells, and how many each row has.
    delimiter: str | None = None
    widths: Ints | None = None
    # Workbooks only: where each row and column lies on the sheet, from 0, and the zero of its dates.
    rows: Ints | None = None
    places: Ints | None = None
    origin: Origin = EXCEL


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
    """Turn whatever a file library raises into a DataError. Its own text could quote a patient's cell."""
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is not an Exception
        raise DataError(
            f"The file looks like {kind}, but cannot be read. It may be damaged, cut short or protected by "
            "a password. Save it again, or export it as CSV."
        ) from error


_TOP_ROWS = 120
_BOTTOM_ROWS = 12
_FAR_BELOW = 100


def find_table(grid: Grid, header_row: int | None, decimal: str | None) -> pd.DataFrame:
    """Rows are positions in the grid here. `on_sheet` makes them one less than the spreadsheet's numbers."""
    columns = [tidy_cells(column) for column in grid.columns]
    present = [column.notna() for column in columns]
    filled = np.flatnonzero(np.any(present, axis=0))
    if not len(filled):
        raise DataError("The file has no rows of data.")
    on_sheet = np.arange(len(columns[0])) if grid.rows is None else grid.rows
    places = range(len(columns)) if grid.places is None else grid.places.tolist()
    header = _header(columns, filled, on_sheet, header_row)
    notes = list(grid.notes)
    _note_skipped(notes, on_sheet[filled[filled < header]], "above the column names")
    # The raw cells, because a column may well be called "NA".
    names = _rows(grid.columns, np.array([header]))[0]

    body = filled[filled > header]
    strays = _strays(columns, header, body, on_sheet) if grid.delimiter is None else body[:0]
    _note_skipped(notes, on_sheet[strays], "a stray cell away from the table")
    body = np.setdiff1d(body, strays, assume_unique=True)
    units = _units(columns, body)
    if units is not None:
        _note_skipped(notes, on_sheet[body[:1]], "units or descriptions under the column names")
        body = body[1:]
    repeated = _repeated_headers(columns, header, body)
    _note_skipped(notes, on_sheet[repeated], "the column names again")
    body = np.setdiff1d(body, repeated, assume_unique=True)
    end = _end_of_patients(columns, body, on_sheet)
    _note_skipped(notes, on_sheet[body[end:]], "totals or notes under the table")
    body = body[:end]
    if grid.widths is not None:
        _check_widths(columns, grid.widths, header, body, notes)

    index = on_sheet[body] - on_sheet[header] - 1
    kept = {i: column.iloc[body].set_axis(index) for i, column in enumerate(columns)}
    kept = {i: cells for i, cells in kept.items() if cells.notna().any() or pd.notna(columns[i].iloc[header])}
    unique = unique_names({places[i]: names[i] for i in kept}, notes)
    return make_table(
        dict(zip(unique, kept.values(), strict=True)),
        decimal,
        point_is_usual=grid.delimiter in (",", " "),
        first_row=int(on_sheet[header]) + 2,
        origin=grid.origin.name,
        notes=notes,
        units={name: label(units[i]) for name, i in zip(unique, kept, strict=True) if units and units[i]},
    )


def _rows(columns: list[pd.Series], positions: Ints) -> list[Row]:
    cells = [column.iloc[positions].to_numpy(object, na_value=None) for column in columns]
    return [list(row) for row in zip(*cells, strict=True)]


def _note_skipped(notes: list[Note], positions: Ints, what: str) -> None:
    if len(positions):
        notes.append(Note.about_rows("skipped_rows", "Skipped", positions + 1, f": {what}."))


def _header(columns: list[pd.Series], filled: Ints, on_sheet: Ints, stated: int | None) -> int:
    if stated is not None:
        if not isinstance(stated, int) or stated - 1 not in on_sheet[filled]:
            raise DataError(f"Row {stated} is empty, so it cannot hold column names.", setting="header_row")
        return int(np.searchsorted(on_sheet, stated - 1))
    comments = sum(1 for _ in takewhile(row_kinds.is_comment, columns[0].iloc[filled]))
    # The names follow the comments, or are the last of them, or every ID starts with # as well.
    for start in dict.fromkeys((comments, max(0, comments - 1), 0)):
        top = _rows(columns, filled[start : start + _TOP_ROWS])
        numeric = row_kinds.value_columns(top)
        found = row_kinds.find_header(top, numeric)
        if found is not None and (start == 0 or row_kinds.only_names(top[found], numeric)):
            return int(filled[start + found])
    request = "No row of column names was found above the data. Add one, or say which row it is"
    raise ask_for("header_row", request)


def _strays(columns: list[pd.Series], header: int, body: Ints, on_sheet: Ints) -> Ints:
    """Rows of a sheet with one cell, which is under no name or far below the last fuller row."""
    filled = np.array([column.notna().to_numpy() for column in columns])
    alone = filled[:, body].sum(axis=0) == 1
    if alone.all():
        return body[:0]
    unnamed = ~filled[filled[:, header]][:, body].any(axis=0)
    far = np.diff(on_sheet[body], prepend=on_sheet[header]) > _FAR_BELOW
    return body[alone & (unnamed | np.logical_or.accumulate(far & (body > body[~alone][-1])))]


def _units(columns: list[pd.Series], body: Ints) -> Row | None:
    if len(body) < 2:
        return None
    first, *rest = _rows(columns, body[:_TOP_ROWS])
    numeric = row_kinds.value_columns(rest)
    describes = row_kinds.holds_units(first, numeric) or row_kinds.holds_descriptions(first, numeric)
    return first if describes else None


def _repeated_headers(columns: list[pd.Series], header: int, body: Ints) -> Ints:
    """Exports that were joined end to end bring their headers along."""
    for column in columns:
        if len(body) and pd.notna(name := column.iloc[header]):
            body = body[column.iloc[body].eq(name).to_numpy(bool, na_value=False)]
    return body


def _end_of_patients(columns: list[pd.Series], body: Ints, on_sheet: Ints) -> int:
    """How many rows of the body are patients."""
    end = len(body)
    for row in reversed(_rows(columns, body[1:][-_BOTTOM_ROWS:])):
        at = row_kinds.total_label(row)
        # A "total" that other patients share is a kind of operation, not a sum.
        is_total = at is not None and not columns[at].iloc[body[: end - 1]].eq(row[at]).any()
        after_gap = bool(np.any(np.diff(on_sheet[body[:end][-4:]]) > 1))
        is_footnote = row_kinds.is_footnote(row, after_gap)
        if not (is_total or is_footnote or _holds_sums(columns, body[: end - 1], row)):
            break
        end -= 1
    return end


def _holds_sums(columns: list[pd.Series], above: Ints, row: Row) -> bool:
    """A row of totals without a label, which would otherwise pass for a patient with a very long life."""
    pairs = [(column, cell) for column, cell in zip(columns, row, strict=True) if row_kinds.is_value(cell)]
    # The first rows rule out nearly every column, and spare a pass over a million.
    top = above[:_TOP_ROWS]
    pairs = [(column, cell) for column, cell in pairs if np.any(_surplus(cell, column, top) > -1e-3)]
    if len(pairs) < 2:
        return False
    return sum(bool(np.any(abs(_surplus(cell, column, above)) < 1e-3)) for column, cell in pairs) >= 2


def _surplus(cell: Any, column: pd.Series, rows: Ints) -> Floats:
    """By what share a cell exceeds the sum of three or more numbers, with either decimal mark."""
    codes, values = pd.factorize(column.iloc[rows].to_numpy(object, na_value=None))
    readings = read_numbers([label(value) for value in (cell, *values)])
    numbers, weights = np.array([readings.with_point, readings.with_comma]), np.bincount(codes[codes >= 0])
    sums = np.nansum(numbers[:, 1:] * weights, axis=1)
    enough = ((numbers[:, 1:] > 0) @ weights >= 3) & (sums > 0)
    return numbers[:, 0] / np.where(enough, sums, np.nan) - 1


def _check_widths(columns: list[pd.Series], widths: Ints, header: int, body: Ints, notes: list[Note]) -> None:
    """In a text file, one separator too many moves every later cell into the wrong column."""
    named = int(widths[header])
    spilling = np.zeros(len(body), bool)
    for column in columns[named:]:
        spilling |= column.iloc[body].notna().to_numpy()
    if spilling.any():
        rows = name_rows((body[spilling] + 1).tolist())
        raise DataError(
            f"There are {named:,} column names, but more cells in {rows}, so values would "
            "land in the wrong columns. A cell may hold an unquoted separator, as in 1,5, or a column may "
            "lack its name."
        )
    if len(body) and len(uneven := body[widths[body] != np.bincount(widths[body]).argmax()]):
        before = "the number of cells is unusual in"
        after = ". A value there may have slipped into the next column."
        notes.append(Note.about_rows("uneven_rows", before, uneven + 1, after, doubt=True))

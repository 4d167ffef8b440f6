"""Tidy cells, columns of numbers, and names that are unique: the last step for every format."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.api.types import infer_dtype

from referral_core.errors import DataError
from referral_core.reading import cells
from referral_core.reading.cells import NumberReadings, quote, quote_some, read_numbers
from referral_core.reading.notes import Note, as_attrs

_UNTIDY = r"[^!-~ ]|^ | $|  "
# As numbers, these would lose digits that matter: 007, the month 10.2000, and long IDs.
_STAYS_TEXT = r"^(0\d|\d{16})"
_MONTH_DOT_YEAR = r"^(0?[1-9]|1[0-2])\.(19|20)\d\d$"
_MARKERS = pa.array(sorted(cells.MISSING_MARKERS))


def tidy_cells(column: pd.Series) -> pd.Series:
    """The column without stray spaces, and with every spelling of "missing" as a true gap."""
    if isinstance(column.dtype, pd.StringDtype):
        return pd.Series(pd.arrays.ArrowStringArray(_tidy_texts(_as_arrow(column))), index=column.index)
    if column.dtype != object:
        return column
    values = column.to_numpy(copy=True)
    is_text = np.array([isinstance(value, str) for value in values], bool)
    values[is_text] = _tidy_texts(pa.array(values[is_text], pa.large_string())).to_numpy(zero_copy_only=False)
    return pd.Series(values, index=column.index, dtype=object)


def _as_arrow(column: pd.Series) -> pa.Array:
    texts = pa.array(column, pa.large_string(), from_pandas=True)
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts


def _tidy_texts(texts: pa.Array) -> pa.Array:
    if pc.any(pc.match_substring_regex(texts, _UNTIDY)).as_py():
        encoded = texts.dictionary_encode()
        tidied = pa.array([cells.tidy(text) for text in encoded.dictionary.to_pylist()], pa.large_string())
        texts = tidied.take(encoded.indices)
    return pc.if_else(pc.is_in(pc.ascii_lower(texts), _MARKERS), None, texts)


def unique_names(headers: dict[int, Any], notes: list[Note]) -> list[str]:
    """A name for the column at each position. A repeated name gets a number, and a blank one a letter."""
    wanted = [
        (header is not None and cells.label(header)) or f"Column {cells.column_letters(position)}"
        for position, header in headers.items()
    ]
    reserved, used, names, renamed = set(wanted), set(), [], []
    for name in wanted:
        unique, copy = name, 1
        while unique in used or (copy > 1 and unique in reserved):
            copy += 1
            unique = f"{name} ({copy})"
        if copy > 1:
            renamed.append(unique)
        used.add(unique)
        names.append(unique)
    if renamed:
        said = f"Some columns share a name. The later ones became {quote_some(renamed)}."
        notes.append(Note("renamed_columns", said))
    return names


def make_table(
    columns: dict[str, pd.Series],
    decimal: str | None,
    *,
    point_is_usual: bool,
    notes: list[Note],
    **attrs: Any,
) -> pd.DataFrame:
    """The table, with numbers as numbers wherever that takes no guess.

    A column such as 1,234 that the rest of the file cannot settle stays text, and raises its question
    only if it is used. `point_is_usual` says that 1.234 needs no proof, as in a comma-separated file.
    """
    if not any(len(column) for column in columns.values()):
        raise DataError("The file has no rows of data.")
    written = {name: found for name, column in columns.items() if (found := _written_numbers(column))}
    if decimal is None:
        decimal = _decimal_mark([readings for _, readings in written.values()], point_is_usual)
    if grouped := [name for name, (_, readings) in written.items() if readings.groups_thousands(decimal)]:
        example = "1,234" if decimal == "." else "1.234"
        said = f"In {quote_some(grouped)}, a number such as {quote(example)} was read as 1234."
        notes.append(Note("thousands", said))
    typed = {}
    for name, column in columns.items():
        if name in written and (numbers := written[name][1].values(decimal)) is not None:
            column = pd.Series(np.append(numbers, np.nan)[written[name][0]], index=column.index)
        typed[name] = _narrowest_type(column)
    table = pd.DataFrame(typed)
    _note_repeated_people(table, attrs["first_row"], notes)
    table.attrs = attrs | {"decimal": decimal} | as_attrs(notes)
    return table


def _note_repeated_people(table: pd.DataFrame, first_row: int, notes: list[Note]) -> None:
    """An export with a row for each visit would count a patient many times."""
    name = next(filter(cells.names_an_identifier, table.columns[:2]), None)
    if name is None:
        return
    ids = table[name] if infer_dtype(table[name]) != "mixed" else table[name].map(str, na_action="ignore")
    repeated = ids.duplicated() & ids.notna()
    if repeated.any():
        rows = table.index[repeated].to_numpy() + first_row
        before = f"{quote(name)} repeats an earlier value in"
        after = ". Every row is taken for a different person."
        notes.append(Note.about_rows("repeated_ids", before, rows, after, doubt=True))


def _decimal_mark(columns: list[NumberReadings], point_is_usual: bool) -> str | None:
    """The one mark that the file proves, counting only columns that can be read on their own evidence."""
    marks = {mark for column in columns if column.values("unknown") is not None for mark in column.marks}
    if marks == {"."} or (marks == {","} and not point_is_usual):
        return marks.pop()
    return None if point_is_usual and not marks else "unknown"


def _written_numbers(column: pd.Series) -> tuple[np.ndarray, NumberReadings] | None:
    """For text that is all numbers: each row's position among the distinct texts, and their readings."""
    if infer_dtype(column, skipna=True) != "string":
        return None
    encoded = _as_arrow(column).dictionary_encode()
    texts = encoded.dictionary
    if not len(texts) or not read_numbers(texts[:20]).readable.all():
        return None
    if pc.any(pc.match_substring_regex(texts, _STAYS_TEXT)).as_py():
        return None
    if pc.all(pc.match_substring_regex(texts, _MONTH_DOT_YEAR)).as_py():
        return None
    readings = read_numbers(texts)
    return (encoded.indices.fill_null(-1).to_numpy(), readings) if readings.readable.all() else None


def _narrowest_type(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.StringDtype):
        return pd.Series(_as_arrow(column).to_pandas().to_numpy(), index=column.index, dtype=object)
    if column.dtype == object:
        kind = infer_dtype(column, skipna=True)
        if kind in ("floating", "integer", "mixed-integer-float", "decimal"):
            column = column.astype(float)
        elif kind == "boolean" and column.notna().all():
            return column.astype(bool)
    if column.dtype == float:
        values = column.to_numpy()
        if np.all((np.abs(values) < 2**53) & (values == np.floor(values))):
            return column.astype(np.int64)
    return column

"""CSV and its relatives, as a grid of text."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from referral_core.errors import DataError
from referral_core.reading import limits
from referral_core.reading.decoding import decode
from referral_core.reading.grid import Grid

# In order of preference: a comma may be a decimal mark, and a tab is hardly ever anything else.
_DELIMITERS = ("\t", ";", "|", ",")
_SEP_LINE = re.compile(r'"?sep=([^"\n])"?[,;\t ]*\n', re.IGNORECASE)
_LINE_END = re.compile("\r\r\n|\r\n|\r")
_COMMENTS = re.compile(r"(#.*\n+)*")
_ROWS_AT_ONCE = 20_000
_SAMPLE = 100_000


def read_delimited(content: bytes, encoding: str | None) -> Grid:
    text, notes = decode(content, encoding)
    text = _LINE_END.sub("\n", text)
    # Excel does not show a sep= line, so it does not count as a row either.
    if declared := _SEP_LINE.match(text):
        text = text[declared.end() :]
    start = comments.end() if (comments := _COMMENTS.match(text)) else 0
    sample = text[start : start + _SAMPLE] or text[:_SAMPLE]
    delimiter, width = _sniff(sample, (declared[1],) if declared else _DELIMITERS)
    limits.check_shape(text.count("\n") - 1, width)

    cells: list[pa.Array] = []
    widths: list[int] = []
    widest = 0
    for rows in _batches(text, delimiter, width):
        widths += map(len, rows)
        widest = max(widest, *widths[-len(rows) :])
        limits.check_shape(len(widths) - 1, widest)
        cells.append(pa.array(list(chain.from_iterable(rows)), pa.large_string()))
    counts = np.array(widths, np.intp)
    flat = pa.concat_arrays(cells) if cells else pa.array([], pa.large_string())
    starts = np.cumsum(counts) - counts
    columns = [pc.take(flat, pa.array(starts + i, mask=counts <= i)) for i in range(widest)]
    return Grid([pd.Series(pd.arrays.ArrowStringArray(c)) for c in columns], notes, delimiter, counts)


def _records(text: str, delimiter: str) -> Any:
    lines = io.StringIO(text)
    return csv.reader(
        map(str.strip, lines) if delimiter == " " else lines, delimiter=delimiter, skipinitialspace=True
    )


def _sniff(sample: str, candidates: tuple[str, ...]) -> tuple[str, int]:
    """The delimiter that gives the most rows the same number of cells, and that number."""

    def agreement(delimiter: str) -> tuple[int, int]:
        widths = Counter(len(row) for row in islice(_records(sample, delimiter), 200) if len(row) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 1))

    found = {delimiter: agreement(delimiter) for delimiter in (*candidates, " ")}
    lines = min(200, len(sample.split("\n")))
    # One comma in every row, as in "Smith, J", must not beat a delimiter that makes a whole table.
    best = max(candidates, key=lambda d: found[d][0] * min(found[d][1] - 1, 2))
    if len(candidates) > 1 and found[best][0] < 0.3 * lines and found[" "][0] > max(1, found[best][0]):
        best = " "
    return best, found[best][1]


def _batches(text: str, delimiter: str, width: int) -> Iterator[list[list[str]]]:
    reader, done = _records(text, delimiter), 0
    while True:
        rows: list[list[str]] = []
        line = reader.line_num
        try:
            rows.extend(islice(reader, _ROWS_AT_ONCE))
        except csv.Error:
            raise _overlong(text, reader.line_num, done + len(rows) + 1, delimiter, width) from None
        if not rows:
            return
        if reader.line_num - line > len(rows):
            _check_quotes(rows, done, delimiter, width)
        done += len(rows)
        yield rows


def _check_quotes(rows: list[list[str]], done: int, delimiter: str, width: int) -> None:
    """A note may run over several lines. A cell that holds whole rows has swallowed patients."""
    for number, row in enumerate(rows, start=done + 1):
        lines = [line for line in delimiter.join(row).split("\n") if line]
        whole = sum(line.count(delimiter) >= width - 1 for line in lines)
        if whole >= 2 and 2 * whole > len(lines):
            raise _open_quote(number)


def _overlong(text: str, line: int, row: int, delimiter: str, width: int) -> DataError:
    """A cell outgrew the parser at this line. Either it is that long, or it has been swallowing rows."""
    longest = csv.field_size_limit()
    lines = list(islice(io.StringIO(text), max(0, line - 20), line))
    whole = sum(line.count(delimiter) >= width - 1 for line in lines)
    if line > row + 1 and max(map(len, lines)) < longest and 2 * whole > len(lines):
        return _open_quote(row)
    return DataError(
        f"A cell in row {row} is longer than the limit of {longest:,} characters. "
        "Shorten it, or save a copy without that column."
    )


def _open_quote(row: int) -> DataError:
    return DataError(
        f'A quotation mark (") opens in row {row} and is not closed there, so the rows after it would be '
        "lost inside one cell. Remove it, or close it."
    )

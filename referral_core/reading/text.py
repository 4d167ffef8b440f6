"""CSV and its relatives: from bytes in any encoding to a grid of text."""

import codecs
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
from referral_core.reading.cells import quote
from referral_core.reading.layout import Grid
from referral_core.reading.notes import Note

CODE_PAGES = {
    "cp1252": "Western European (Windows)",
    "cp1250": "Central European (Windows)",
    "cp1251": "Cyrillic (Windows)",
    "cp1253": "Greek (Windows)",
    "cp1254": "Turkish (Windows)",
    "cp1255": "Hebrew (Windows)",
    "cp1256": "Arabic (Windows)",
    "cp1257": "Baltic (Windows)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "cp932": "Japanese",
    "gb18030": "Chinese (simplified)",
    "big5": "Chinese (traditional)",
    "cp949": "Korean",
}
# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_DECODING_SAMPLE = 200_000


def decode(content: bytes, encoding: str | None) -> tuple[str, list[Note]]:
    """The text, and a note if its encoding had to be guessed."""
    notes = []
    if known := encoding or _marked_encoding(content):
        text = _decode_as(content, known)
    else:
        try:
            text = content.decode()
        except UnicodeDecodeError:
            guess = _guess_code_page(content)
            text = _decode_western(content) if guess == "cp1252" else _decode_as(content, guess)
            notes.append(_guessed(guess))
    # DOS programs end a file with Ctrl-Z, and some exports pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if len(_CONTROL.findall(text[:_DECODING_SAMPLE])) > 0.01 * min(len(text), _DECODING_SAMPLE):
        raise DataError(
            "The file is neither text nor a format that can be read here. "
            "Save it as CSV, Excel, SPSS, Stata, SAS or Parquet."
        )
    return text, notes


def decode_cells(cells: list[bytes], encoding: str | None) -> tuple[list[str], list[Note]]:
    """The texts of a file that does not truly say how they are encoded. Any in UTF-8 are left so."""
    if encoding:
        return [_decode_as(cell, encoding) for cell in cells], []
    legacy = {cell for cell in cells if cell.decode(errors="ignore").encode() != cell}
    guess = _guess_code_page(b" ".join(sorted(legacy)))
    texts = [cell.decode(guess if cell in legacy else "utf-8", errors="replace") for cell in cells]
    return texts, [_guessed(guess)]


def _guessed(code_page: str) -> Note:
    said = f"The file is not in UTF-8, and was read as {CODE_PAGES[code_page]}."
    return Note("encoding", f"{said} If accents look wrong, choose another encoding.")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows: the digits and commas have a zero in every other byte.
    even, odd = content[0:2000:2], content[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.5 * len(zeros) and others.count(0) < 0.1 * len(others):
            return encoding
    return None


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except LookupError:
        cause = f"There is no encoding called {quote(encoding)}."
    except UnicodeError:
        cause = f"The file cannot be read as {quote(encoding)}."
    message = f"{cause} Choose another encoding, or save the file as CSV UTF-8."
    raise DataError(message, setting="encoding", choices=("utf-8", *CODE_PAGES))


def _guess_code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    # Only the words with accents carry evidence, and a table's digits would drown them.
    first = _NOT_ASCII.search(content)
    start = max(0, first.start() - 50) if first else 0
    words = _WORD.findall(content, start, start + _DECODING_SAMPLE)
    sample = b" ".join(dict.fromkeys(word for word in words if not word.isascii()))
    # Western text has an accent here and there. Other alphabets have little else.
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x83\x8d\x8f\x90\x9d]|[a-z][\x82-\x8e\xa3\xb3\xb9][a-z]", sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best and best.encoding in CODE_PAGES else "cp1252"


def _decode_western(content: bytes) -> str:
    """Line by line, since rows pasted into a UTF-8 file would otherwise split "modéré" in two categories."""

    def decode_line(line: bytes) -> str:
        try:
            return line.decode()
        except UnicodeDecodeError:
            return line.decode("cp1252", errors="replace")

    return "".join(map(decode_line, content.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)))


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
    file = io.StringIO(text)
    lines = map(str.strip, file) if delimiter == " " else file
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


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

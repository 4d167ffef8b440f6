"""Which kind of file this is, judged by its bytes rather than its name, and the reader for it."""

import os
import re
from pathlib import Path
from typing import BinaryIO

import pandas as pd

from referral_core.errors import DataError, check_choice
from referral_core.reading import limits
from referral_core.reading.cells import quote
from referral_core.reading.layout import find_table
from referral_core.reading.text import read_delimited
from referral_core.reading.typed_files import read_parquet, read_statistical
from referral_core.reading.workbook import read_sheet, sheet_names

_SIGNATURES = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "sav": rb"\$FL[23]",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "parquet": rb"PAR1",
}
_NOT_TABLES = {
    "a compressed file. Unpack it first": rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!",
    "a PDF. Export the table as CSV or Excel instead": rb"%PDF",
    "an SPSS portable file (.por). Open it in SPSS or PSPP and save it as .sav": (
        rb"(?s).{0,200}SPSS PORT FILE|.{400,520}SPSSPORT"
    ),
    "a SAS file made by PROC CPORT, which only SAS reads. Save it as .sas7bdat": rb"\*\*COMPRESSED\*\*",
    "an R data file. Save the table with write.csv instead": rb"RD[XA]\d\n",
    "a web page or XML, whatever its name says. Open it in Excel and save it as .xlsx": (
        rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)"
    ),
}


def read_table(
    source: str | os.PathLike[str] | BinaryIO,
    *,
    sheet: str | int | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a clinic's file: CSV or other text, Excel, OpenDocument, SPSS, Stata, SAS or Parquet.

    source: a path, or a file opened in binary mode.
    sheet: a sheet's name, or its position from 0. Needed where several sheets hold tables.
    header_row: the row with the column names, as a spreadsheet numbers it. Found by default.
    encoding: the text's encoding, such as "cp1250". Detected by default.
    decimal: "." or ",", for files in which 1,234 could be read either way.

    `table.attrs["notes"]` says what was skipped or assumed. Dates written as text stay text, for
    `Cohort.from_dates` to read together. The index keeps each person's place in the file.
    """
    content, name = _content_of(source)
    return read_content(content, name, sheet=sheet, header_row=header_row, encoding=encoding, decimal=decimal)


def read_content(
    content: bytes,
    name: str,
    *,
    sheet: str | int | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """`read_table` for bytes already in memory. `name` is only for messages."""
    check_choice("decimal", decimal, (None, ".", ","))
    kind = _kind(content, name)
    if sheet is not None and kind != "workbook":
        raise DataError(f"{quote(name)} is not a workbook, so it has no sheets.", setting="sheet")
    if kind == "text":
        return find_table(read_delimited(content, encoding), header_row, decimal)
    if kind == "workbook":
        return find_table(read_sheet(content, sheet), header_row, decimal)
    if kind == "parquet":
        return read_parquet(content, decimal)
    return read_statistical(content, kind, encoding, decimal)


def list_sheets(content: bytes, name: str) -> tuple[str, ...]:
    """The sheets of a workbook; none for any other file."""
    return sheet_names(content) if _kind(content, name) == "workbook" else ()


def _content_of(source: str | os.PathLike[str] | BinaryIO) -> tuple[bytes, str]:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        try:
            limits.check_file_size(path.stat().st_size)
            return path.read_bytes(), path.name
        except OSError as error:
            raise DataError(f"{quote(path.name)} cannot be opened: {error.strerror}.") from None
    if not hasattr(source, "read") or not isinstance(source.read(0), bytes):
        raise DataError('read_table takes a path, or a file opened in binary mode ("rb").')
    if source.seekable():
        source.seek(0)
    return source.read(limits.MAX_FILE_BYTES + 1), Path(str(getattr(source, "name", "The file"))).name


def _kind(content: bytes, name: str) -> str:
    limits.check_file_size(len(content))
    if not content:
        raise DataError(f"{quote(name)} is empty.")
    start = content[:1024]
    for what, signature in _NOT_TABLES.items():
        if re.match(signature, start):
            raise DataError(f"{quote(name)} is {what}.")
    return next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, start)), "text")

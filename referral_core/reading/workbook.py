"""One sheet of an Excel or OpenDocument workbook, as a grid."""

from __future__ import annotations

import io
import re
import zipfile
from typing import IO, Any

import pandas as pd

from referral_core.errors import DataError, Message, argument
from referral_core.reading import limits
from referral_core.reading.cells import key, quote, quote_some
from referral_core.reading.grid import Grid, reporting_damage
from referral_core.reading.notes import Note

_KIND = "a workbook"
_FILLED_CELL = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,9})["'][^/>]*>""")
_BLOCK = 2**22


def sheet_names(content: bytes) -> tuple[str, ...]:
    with reporting_damage(_KIND):
        return tuple(_open(content).sheet_names)


def read_sheet(content: bytes, sheet: str | int | None) -> Grid:
    with reporting_damage(_KIND):
        book = _open(content)
        chosen = _only_table(book) if sheet is None else _named(book, sheet)
        last_row, last_column = chosen.end or (0, 0)
        limits.check_shape(last_row, last_column + 1)
        rows = chosen.to_python(skip_empty_area=False)
    notes = [Note("sheet", f"The sheet {quote(chosen.name)} was read.")] if len(book.sheet_names) > 1 else []
    return Grid([pd.Series(cells, dtype=object) for cells in zip(*rows, strict=True)], notes)


def _open(content: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    if content.startswith(b"PK"):
        _check_archive(zipfile.ZipFile(io.BytesIO(content)))
    elif "EncryptedPackage".encode("utf-16-le") in content:
        raise DataError("The workbook is protected by a password. Save a copy without one.")
    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def _check_archive(archive: zipfile.ZipFile) -> None:
    limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    if not {"xl/workbook.xml", "content.xml"} & {name.lower() for name in archive.namelist()}:
        raise DataError(
            "The file is a zip archive or a document, not an .xlsx or .ods workbook. "
            "Unpack it, or save the table as .xlsx or CSV."
        )
    for member in archive.infolist():
        # Reading to the end also proves that the member is no larger than it claims.
        with archive.open(member) as stream:
            rows, columns = _extent(stream, is_sheet="worksheets/" in member.filename.lower())
        limits.check_shape(rows - 1, columns)


def _extent(stream: IO[bytes], is_sheet: bool) -> tuple[int, int]:
    """How far a sheet's cells reach. The library reserves that whole rectangle, so look before it does."""
    rows, columns, tail = 0, 0, b""
    while block := stream.read(_BLOCK):
        if is_sheet and (cells := _FILLED_CELL.findall(tail + block)):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
        tail = block[-200:]
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _named(book: Any, sheet: str | int) -> Any:
    names = book.sheet_names
    for position, name in enumerate(names):
        if sheet in (position, name) or (sheet not in names and key(name) == key(str(sheet))):
            return book.get_sheet_by_name(name)
    raise DataError(
        f"The workbook has no sheet {quote(sheet)}. It has {quote_some(names, 12)}.",
        setting="sheet",
        choices=tuple(names),
    )


def _only_table(book: Any) -> Any:
    """The one visible sheet that could hold a cohort. A page of notes beside it raises no question."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [
        book.get_sheet_by_name(about.name)
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
    ]
    filled = [sheet for sheet in sheets if sheet.height]
    tables = [sheet for sheet in filled if sheet.height > 1 and sheet.width >= 3] or filled
    if not tables:
        raise DataError("The workbook's visible sheets are empty.")
    if len(tables) > 1:
        names = tuple(sheet.name for sheet in tables)
        raise DataError(
            Message(
                f"Several sheets hold tables: {quote_some(names, 12)}. Say which has the patients",
                argument("sheet"),
                ".",
            ),
            setting="sheet",
            choices=names,
        )
    return tables[0]

"""One sheet of an Excel or OpenDocument workbook, as a grid."""

from __future__ import annotations

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterable
from itertools import islice
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from referral_core.errors import DataError
from referral_core.reading import limits, sheet_parts
from referral_core.reading.cells import NO_STORED_VALUE, key, quote, quote_some
from referral_core.reading.date_text import EXCEL, EXCEL_1904
from referral_core.reading.layout import Grid, reporting_damage
from referral_core.reading.notes import Note, ask_for
from referral_core.reading.sheet_parts import Survey

_KIND = "a workbook"
# In an .xls file: the record that opens the workbook, and the Date1904 record soon after it.
_XLS_DATE_SYSTEM = re.compile(
    rb"(?s)\x09\x08.\x00\x00[\x05\x06]\x05\x00.{0,8000}?\x22\x00\x02\x00([\x00\x01])\x00"
)
_RECALCULATE = "Open the workbook in Excel and save it again."


def sheet_names(content: bytes) -> tuple[str, ...]:
    with reporting_damage(_KIND):
        _archive(content)
        return tuple(_open(content).sheet_names)


def read_sheet(content: bytes, sheet: str | int | None) -> Grid:
    with reporting_damage(_KIND):
        archive = _archive(content)
        closed_up, surveys = archive.closed_up() if archive else (content, {})
        book = _open(closed_up)
        name, loaded = _only_table(book, surveys) if sheet is None else (_named(book, sheet), None)
        survey = surveys.get(name, Survey())
        limits.check_shape(survey.shape[0] - 1, survey.shape[1])
        cells = _cells(loaded or book.get_sheet_by_name(name), survey)
        from_1904 = archive.counts_from_1904() if archive else _xls_counts_from_1904(content)
    notes = [Note("sheet", f"The sheet {quote(name)} was read.")] if len(book.sheet_names) > 1 else []
    notes += _formula_notes(survey)
    columns = [pd.Series(column, dtype=object) for column in zip(*cells.values(), strict=True)]
    rows, places = survey.on_sheet(np.array(list(cells), np.int64), np.arange(len(columns)))
    return Grid(columns, notes, rows=rows, places=places, origin=EXCEL_1904 if from_1904 else EXCEL)


def _archive(content: bytes) -> Archive | None:
    if content.startswith(b"PK"):
        return Archive(content)
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise DataError("The workbook is protected by a password. Save a copy without one.")
    return None


def _open(content: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def _xls_counts_from_1904(content: bytes) -> bool:
    found = _XLS_DATE_SYSTEM.search(content)
    return found is not None and found[1] == b"\x01"


def _cells(sheet: Any, survey: Survey) -> dict[int, list[Any]]:
    """The rows that hold anything, by position, all of one length."""
    last_row, last_column = sheet.end or (0, 0)
    limits.check_shape(last_row, last_column + 1)
    every_row = sheet.to_python(skip_empty_area=False)
    rows = {i: row for i, row in enumerate(every_row) if row.count("") < len(row)}
    uncalculated = [survey.as_read(*cell) for cell in survey.uncalculated]
    width = max([last_column, *(column for _, column in uncalculated)]) + 1
    for row, column in uncalculated:
        cells = rows.setdefault(row, [])
        cells += [""] * (width - len(cells))
        cells[column] = NO_STORED_VALUE
    return {
        i: row if len(row) == width else row + [""] * (width - len(row)) for i, row in sorted(rows.items())
    }


def _formula_notes(survey: Survey) -> list[Note]:
    if survey.uncalculated:
        rows = np.unique([row + 1 for row, _ in survey.uncalculated])
        return [Note.about_rows("formulas", "Formulas have no stored value in", rows, f". {_RECALCULATE}")]
    if survey.formulas == survey.zero_formulas >= 5:
        said = f"every formula has the value 0, as it has before it is first calculated. {_RECALCULATE}"
        return [Note("formulas", said, doubt=True)]
    return []


def _named(book: Any, sheet: str | int) -> str:
    names = book.sheet_names
    for position, name in enumerate(names):
        if sheet in (position, name) or (sheet not in names and key(name) == key(str(sheet))):
            return name
    message = f"The workbook has no sheet {quote(sheet)}. It has {quote_some(names, 12)}."
    raise DataError(message, setting="sheet", choices=tuple(names))


def _only_table(book: Any, surveys: dict[str, Survey]) -> tuple[str, Any]:
    """The one visible sheet that could hold a cohort. A page of notes beside it raises no question.

    The sheet comes with its name, unless it is too large to load.
    """
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = {
        about.name: book.get_sheet_by_name(about.name) if surveys.get(about.name, Survey()).fits else None
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
    }
    filled = [name for name, sheet in sheets.items() if sheet is None or sheet.height]
    names = tuple([name for name in filled if sheets[name] is None or _holds_table(sheets[name])] or filled)
    if not names:
        raise DataError("The workbook's visible sheets are empty.")
    if len(names) > 1:
        request = f"Several sheets hold tables: {quote_some(names, 12)}. Say which has the patients"
        raise ask_for("sheet", request, names)
    return names[0], sheets[names[0]]


def _holds_table(sheet: Any) -> bool:
    """Two rows of three cells. Stray values span a rectangle too, but do not fill it."""
    fuller = (row for row in sheet.iter_rows() if len(row) - row.count("") >= 3)
    return len(list(islice(fuller, 2))) == 2


_MAIN_PART = re.compile(r"(.*/)?workbook\.(xml|bin)|content\.xml")
_XML_1904 = re.compile(rb"""date1904=["'](1|true)["']|null-date [^>]*date-value=["']1904-""")
# Record types in an .xlsb workbook.
_PROPERTIES, _SHEET = 153, 156
_BLOCK = 2**22


class Archive:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        limits.check_unpacked_size(sum(member.file_size for member in self._zip.infolist()))
        self._members = {_path(member.filename): member for member in self._zip.infolist()}
        mains = sorted(filter(_MAIN_PART.fullmatch, self._members), key=len)
        if not mains:
            raise DataError(
                "The file is a zip archive or a document, not an .xlsx, .xlsb or .ods workbook. "
                "Unpack it, or save the table as .xlsx or CSV."
            )
        self._main, self._binary = mains[0], mains[0].endswith(".bin")
        for member in self._zip.infolist():
            # Reading to the end proves that the member is no larger than it claims.
            with self._zip.open(member) as stream:
                while stream.read(_BLOCK):
                    pass
        self._sheets = {} if self._main == "content.xml" else self._find_sheets()

    def counts_from_1904(self) -> bool:
        if not self._binary:
            with self._zip.open(self._members[self._main]) as stream:
                return _XML_1904.search(stream.read(_BLOCK)) is not None
        part = self._read(self._main)
        return any(kind == _PROPERTIES and part[start] & 1 for kind, start, _ in sheet_parts.records(part))

    def closed_up(self) -> tuple[bytes, dict[str, Survey]]:
        """The workbook with the gaps in its sparse sheets closed, and each sheet's survey, by name."""
        changed: dict[zipfile.ZipInfo, Iterable[bytes]]
        if self._main == "content.xml":
            part, surveys = sheet_parts.close_up_ods(self._read(self._main))
            changed = {self._members[self._main]: [part]} if surveys else {}
        else:
            look = sheet_parts.survey_binary if self._binary else sheet_parts.survey_xml
            close_up = sheet_parts.close_up_binary if self._binary else sheet_parts.close_up_xml
            surveys = {name: look(self._zip.open(member)) for name, member in self._sheets.items()}
            changed = {
                member: close_up(self._zip.open(member), surveys[name])
                for name, member in self._sheets.items()
                if surveys[name].sparse
            }
        return self._copy_with(changed) if changed else self._content, surveys

    def _copy_with(self, changed: dict[zipfile.ZipInfo, Iterable[bytes]]) -> bytes:
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for member in self._zip.infolist():
                with copy.open(member.filename, "w") as target:
                    target.writelines(changed[member] if member in changed else [self._zip.read(member)])
        return file.getvalue()

    def _read(self, path: str) -> bytes:
        return self._zip.read(self._members[path])

    def _find_sheets(self) -> dict[str, zipfile.ZipInfo]:
        folder, name = posixpath.split(self._main)
        links = ElementTree.fromstring(self._read(posixpath.join(folder, "_rels", f"{name}.rels")))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        found = {}
        for sheet, link in self._binary_links() if self._binary else self._xml_links():
            target = _path(targets.get(link, ""))
            # Writers differ on whether a target starts from the workbook's folder or from the root.
            for path in (target, _path(f"{folder}/{target}")):
                if path in self._members:
                    found[sheet] = self._members[path]
        return found

    def _xml_links(self) -> list[tuple[str, str]]:
        return [
            (sheet.attrib["name"], link)
            for sheet in ElementTree.fromstring(self._read(self._main)).iterfind(".//{*}sheet")
            for attribute, link in sheet.items()
            if attribute.rpartition("}")[2] == "id"
        ]

    def _binary_links(self) -> list[tuple[str, str]]:
        part, links = self._read(self._main), []
        for kind, start, end in sheet_parts.records(part):
            if kind == _SHEET:
                # After eight bytes come the link and the name, each behind its length.
                link_end = start + 12 + 2 * max(0, struct.unpack_from("<i", part, start + 8)[0])
                name, link = part[link_end + 4 : end], part[start + 12 : link_end]
                links.append((name.decode("utf-16-le"), link.decode("utf-16-le")))
        return links


def _path(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/").lower()).lstrip("/")

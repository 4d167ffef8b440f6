"""Where a sheet's cells lie, found without loading it, and the same sheet with its gaps closed up.

The workbook library reserves the whole rectangle around a sheet's cells. One space in the last row makes
that gigabytes, so such a sheet is handed over without its empty rows and columns.
"""

import html
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import IO

import numpy as np

from referral_core.arrays import Ints
from referral_core.reading import limits
from referral_core.reading.cells import column_letters

_ADDRESS = rb""" r=["']([A-Z]{1,3})(\d{1,9})["']"""
_FILLED_CELL = re.compile(_ADDRESS + rb"(?=[^/>]*>(?!\s*</))")
_NO_ADDRESS = re.compile(rb"<(?:\w+:)?c(?:>| (?![^>]*\br=))")
# A formula whose result is empty text says t="str", and is an ordinary blank.
_UNCALCULATED = re.compile(
    rb"""<(?:\w+:)?c(?![^>]* t=["']str["'])[^>]*?"""
    + _ADDRESS
    + rb"[^/>]*>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>)\s*(?:<(?:\w+:)?v ?(?:/>|></[^>]*>)\s*)?</"
)
_BLOCK = 2**22
_SMALL = 100_000
# Record types in an .xlsb sheet. Each begins with its row or column, in four bytes.
_ROW, _VALUES = 0, range(2, 12)


@dataclass
class Survey:
    """The rows and columns that hold anything, from 0, and what is known of the formulas."""

    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    uncalculated: list[tuple[int, int]] = field(default_factory=list)
    formulas: int = 0
    zero_formulas: int = 0
    # A cell without an address follows the one before it, so that one must stay where it is.
    movable: bool = True

    @cached_property
    def extent(self) -> tuple[int, int]:
        return max(self.rows, default=-1) + 1, max(self.columns, default=-1) + 1

    @cached_property
    def sparse(self) -> bool:
        height, width = self.extent
        wasteful = height * width > max(_SMALL, 2 * len(self.rows) * len(self.columns))
        return self.movable and (wasteful or width > limits.MAX_COLUMNS)

    @property
    def shape(self) -> tuple[int, int]:
        """The size of the sheet as the library will see it."""
        return (len(self.rows), len(self.columns)) if self.sparse else self.extent

    @property
    def fits(self) -> bool:
        return self.shape[0] * self.shape[1] <= limits.MAX_CELLS

    @cached_property
    def _ranks(self) -> list[dict[int, int]]:
        return [{at: rank for rank, at in enumerate(sorted(used))} for used in (self.rows, self.columns)]

    def as_read(self, row: int, column: int) -> tuple[int, int]:
        return (self._ranks[0][row], self._ranks[1][column]) if self.sparse else (row, column)

    def on_sheet(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """The inverse of `as_read`."""
        if not self.sparse:
            return rows, columns
        return np.array(sorted(self.rows))[rows], np.array(sorted(self.columns))[columns]


def survey_xml(stream: IO[bytes]) -> Survey:
    survey = Survey()
    for block in _whole_rows(stream):
        if cells := _FILLED_CELL.findall(block):
            letters, numbers = map(set, zip(*cells, strict=True))
            survey.rows.update(int(number) - 1 for number in numbers)
            survey.columns.update(map(_column_of, letters))
        survey.movable &= _NO_ADDRESS.search(block) is None
        if formulas := block.count(b"</f>") + block.count(b":f>"):
            survey.formulas += formulas
            survey.zero_formulas += block.count(b"</f><v>0</v>")
            survey.uncalculated += [(int(n) - 1, _column_of(at)) for at, n in _UNCALCULATED.findall(block)]
    return survey


def close_up_xml(stream: IO[bytes], survey: Survey) -> Iterator[bytes]:
    def moved(cell: re.Match[bytes]) -> bytes:
        row, column = survey.as_read(int(cell[2]) - 1, _column_of(cell[1]))
        return f' r="{column_letters(column)}{row + 1}"'.encode()

    return (_FILLED_CELL.sub(moved, block) for block in _whole_rows(stream))


def _whole_rows(stream: IO[bytes]) -> Iterator[bytes]:
    unfinished: list[bytes] = []
    while block := stream.read(_BLOCK):
        head, end, tail = block.rpartition(b"row>")
        if end:
            yield b"".join([*unfinished, head, end])
            unfinished = []
        unfinished.append(tail)
    yield b"".join(unfinished)


def _column_of(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def survey_binary(stream: IO[bytes]) -> Survey:
    survey, row, part = Survey(), 0, stream.read()
    for kind, start, _ in records(part):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", part, start)
        elif kind in _VALUES:
            survey.rows.add(row)
            survey.columns.add(struct.unpack_from("<I", part, start)[0])
    return survey


def close_up_binary(stream: IO[bytes], survey: Survey) -> Iterator[bytes]:
    part = stream.read()
    moved, row, row_start = bytearray(part), 0, 0
    for kind, start, _ in records(part):
        if kind == _ROW:
            (row,), row_start = struct.unpack_from("<I", part, start), start
        elif kind in _VALUES:
            new_row, new_column = survey.as_read(row, *struct.unpack_from("<I", part, start))
            struct.pack_into("<I", moved, row_start, new_row)
            struct.pack_into("<I", moved, start, new_column)
    yield bytes(moved)


def records(part: bytes) -> Iterator[tuple[int, int, int]]:
    """The type, start and end of each record in a part of an .xlsb file."""
    at = 0
    while at < len(part):
        kind, at = _seven_bit_number(part, at)
        length, at = _seven_bit_number(part, at)
        yield kind, at, at + length
        at += length


def _seven_bit_number(part: bytes, at: int) -> tuple[int, int]:
    number = 0
    for place in range(4):
        number |= (part[at + place] & 0x7F) << 7 * place
        if part[at + place] < 0x80:
            break
    return number, at + place + 1


_LONG_RUN = re.compile(rb'number-rows-repeated="\d{4,}"(?:(?!</table:table>).){0,2000}?<text:p', re.DOTALL)
_SHEET_OR_ROW = re.compile(
    rb'<table:table [^>]*?table:name="([^"]*)"|<table:table-row\b([^>]*?)(?:/>|>(.*?)</table:table-row>)',
    re.DOTALL,
)
_REPEATS = re.compile(rb'number-rows-repeated="(\d+)"')


@dataclass
class RowsKept(Survey):
    """The columns stay where they are."""

    def on_sheet(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        return np.array(sorted(self.rows), np.int64)[rows], columns


def close_up_ods(content: bytes) -> tuple[bytes, dict[str, Survey]]:
    """content.xml without its empty rows, and those kept in each sheet. None is listed if nothing changed."""
    surveys: dict[str, Survey] = {}
    if not _LONG_RUN.search(content):
        return content, surveys
    sheet, row = RowsKept(), 0

    def kept(found: re.Match[bytes]) -> bytes:
        nonlocal sheet, row
        if found[1] is not None:
            sheet, row = RowsKept(), 0
            surveys[html.unescape(found[1].decode())] = sheet
            return found[0]
        first = row
        row += int(repeats[1]) if (repeats := _REPEATS.search(found[2])) else 1
        if b"value-type" not in found[0] and b"<text:p" not in found[0]:
            return b""
        limits.check_shape(len(sheet.rows) + row - first - 1, 1)
        sheet.rows.update(range(first, row))
        return found[0]

    return _SHEET_OR_ROW.sub(kept, content), surveys

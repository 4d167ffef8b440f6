"""An .ods file without its empty rows, where a stray cell lies under a long run of them."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Ints
from referral_core.reading import limits
from referral_core.reading.sheet_parts import Survey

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


def close_up(content: bytes) -> tuple[bytes, dict[str, Survey]]:
    """content.xml, and the rows kept in each sheet. No sheet is listed if nothing needed to change."""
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

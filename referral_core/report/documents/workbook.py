"""Every table of a briefing as an Excel workbook, made in memory, with numbers as numbers."""

import io
import math
from numbers import Integral, Real
from typing import Any

import pandas as pd
import xlsxwriter

from referral_core.report.documents import summary
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.exhibits import exhibits
from referral_core.report.documents.methods import CITATION, methods
from referral_core.report.documents.record import record
from referral_core.report.words.allowances import allows_for

HEADER_ROW = 3
"""Counted from 0. Above it on every sheet are the title, the caveats and the note."""

_PAGE_WIDTH, _WIDEST_COLUMN, _LINE_HEIGHT, _TALLEST_ROW = 110, 90, 15, 409
_WRAPPED = {"text_wrap": True, "valign": "top"}
_FORMATS = {
    "title": _WRAPPED | {"bold": True, "font_size": 12},
    "warning": _WRAPPED | {"bold": True, "font_color": "#8f1d1d"},
    "text": _WRAPPED,
    "heading": {"bold": True, "bottom": 1, "bg_color": "#f0f3f5"},
    "number heading": {"bold": True, "bottom": 1, "bg_color": "#f0f3f5", "align": "right"},
    "whole": {"num_format": "#,##0", "valign": "top"},
    "large": {"num_format": "#,##0.00", "valign": "top"},
    "small": {"num_format": "0.0000", "valign": "top", "align": "right"},
    "tiny": {"num_format": "0.0E+00", "valign": "top"},
}


def briefing_workbook(briefing: Briefing) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        formats = {name: book.add_format(options) for name, options in _FORMATS.items()}
        for exhibit in [_summary(briefing), *exhibits(briefing), *record(briefing)]:
            _fill(book.add_worksheet(exhibit.name), formats, exhibit, briefing)
    return file.getvalue()


def _summary(briefing: Briefing) -> Exhibit:
    rows = [("Subject", summary.subject(briefing)), ("Finding", summary.title(briefing))]
    rows.append(("In brief", f"{summary.opening(briefing)} {allows_for(briefing.results)}".strip()))
    rows += [(part.heading, f"{part.text} {part.footnote}".strip()) for part in summary.sections(briefing)]
    rows += [("Methods", methods(briefing)), ("Citation", CITATION)]
    return Exhibit("Summary", pd.DataFrame(rows, columns=["Topic", "Text"]))


def _fill(sheet: Any, formats: dict[str, Any], exhibit: Exhibit, briefing: Briefing) -> None:
    table, chart, widths = exhibit.table, exhibit.chart, []
    for column, (heading, values) in enumerate(table.items()):
        numeric = pd.api.types.is_numeric_dtype(values)
        longest = max(len(str(heading)), 10 if numeric else values.astype(str).str.len().max())
        widths.append(min(longest + 3, _WIDEST_COLUMN))
        sheet.set_column(column, column, widths[-1])
        _write_text(
            sheet, HEADER_ROW, column, str(heading), formats["number heading" if numeric else "heading"]
        )
        for row, value in enumerate(values, start=HEADER_ROW + 1):
            _write_cell(sheet, row, column, value, formats)

    # The words above the table span enough columns to be read as paragraphs.
    while sum(widths) < _PAGE_WIDTH or len(widths) < 2:
        widths.append(9)
    above = (
        (exhibit.name if chart is None else chart.title, "title"),
        ("\n".join(briefing.small_print), "warning" if briefing.warning else "text"),
        (exhibit.note if chart is None else chart.note, "text"),
    )
    for row, (text, kind) in enumerate(above):
        sheet.merge_range(row, 0, row, len(widths) - 1, "", formats[kind])
        _write_text(sheet, row, 0, text, formats[kind])
        lines = sum(math.ceil(1.1 * len(line) / sum(widths)) for line in text.split("\n"))
        sheet.set_row(row, min(_LINE_HEIGHT * lines + 6, _TALLEST_ROW))
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_cell(sheet: Any, row: int, column: int, value: Any, formats: dict[str, Any]) -> None:
    if pd.isna(value):
        return
    if not isinstance(value, Real):
        _write_text(sheet, row, column, str(value), formats["text"])
    elif math.isinf(value):
        _write_text(sheet, row, column, "no limit", formats["small"])
    else:
        size = abs(float(value))
        kind = "large" if size >= 10 else "tiny" if 0 < size < 0.0001 else "small"
        sheet.write_number(row, column, value, formats["whole" if isinstance(value, Integral) else kind])


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never as a formula, a link or a number."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter would take this for its own markup, and write it unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)

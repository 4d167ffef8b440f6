"""Every table of a briefing as an Excel workbook, made in memory, with numbers as numbers."""

import io
import math
from collections.abc import Callable
from functools import cache
from numbers import Real
from typing import Any

import pandas as pd
import xlsxwriter

from referral_core.report.charts.images.artists import printable
from referral_core.report.documents import own_words, summary
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.exhibits import exhibits
from referral_core.report.documents.methods import CITATION, methods
from referral_core.report.documents.number_formats import number_formats
from referral_core.report.documents.record import record
from referral_core.report.documents.sheet_names import sheet_names
from referral_core.report.words.allowances import allows_for

HEADER_ROW = 3
"""Counted from 0. Above it on every sheet are the title, the caveats and the note."""
INDEX = "Index"
Style = Callable[..., Any]

_PAGE_WIDTH, _WIDEST_COLUMN, _LINE_HEIGHT, _TALLEST_ROW = 110, 90, 15, 409
_WRAPPED = {"text_wrap": True, "valign": "top"}
_HEADING = {"bold": True, "bottom": 1, "bg_color": "#f0f3f5"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": _WRAPPED | {"bold": True, "font_size": 12},
    "warning": _WRAPPED | {"bold": True, "font_color": "#8f1d1d"},
    "text": _WRAPPED,
    "link": {"valign": "top", "font_color": "#135e96", "underline": 1},
    "heading": _HEADING,
    "number heading": _HEADING | {"align": "right"},
    "number": {"valign": "top", "align": "right"},
}
_CONTENTS = {
    "Summary": "The summary, in words, and the methods",
    "Key figures": "Each method's rate at the horizon",
    "Progression": "Each method's rate, over time",
    "Life table": "The rate from the register of onsets",
    "Community": "The community's size, its median time to the event, and its events",
    "Parameters": "Each regression's coefficients",
    "Family comparison": "How well each family of distributions fits",
    "Checks": "Each check, with its verdict",
    "Assumptions": "What no check can test",
    "People left out": "How many were left out, and why",
    "How the file was read": "What was skipped, assumed or doubted",
    "Settings": "Every choice that was made",
    "Versions": "The software that was used",
}


def briefing_workbook(briefing: Briefing) -> bytes:
    briefing.require_usable()
    shown = [_summary(briefing), *exhibits(briefing), *record(briefing)]
    # Release 1.0.0 had only the fixed names, and scripts read its sheets by them.
    renamed = [one for one in shown if one.name.startswith("By risk factor") and not briefing.small]
    names = sheet_names((one.heading for one in shown), [INDEX, *(one.name for one in renamed)])
    file, report = io.BytesIO(), briefing.analysis.report
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:

        @cache
        def style(kind: str, number_format: str = "General") -> Any:
            return book.add_format(_STYLES[kind] | {"num_format": number_format})

        book.set_properties({"title": own_words.title(report), "author": own_words.one_line(report.author)})
        _index(
            book.add_worksheet(INDEX), style, dict(zip(names, shown, strict=True)), bool(renamed), briefing
        )
        for name, exhibit in zip(names, shown, strict=True):
            _fill(book.add_worksheet(name), style, exhibit, briefing)
        for exhibit in renamed:
            _fill(copy := book.add_worksheet(exhibit.name), style, exhibit, briefing)
            copy.hide()
    return file.getvalue()


def _index(
    sheet: Any, style: Style, sheets: dict[str, Exhibit], has_copies: bool, briefing: Briefing
) -> None:
    report = briefing.analysis.report
    holds = [_CONTENTS.get(one.name) or _title(one) for one in sheets.values()]
    table = pd.DataFrame({"Sheet": list(sheets), "What it shows": holds})
    notes = [own_words.byline(report), "Cells keep every digit, though they show fewer."]
    if has_copies:
        notes.append(
            "For older scripts, each risk factor's sheet has a hidden copy, “By risk factor 1” and so on."
        )
    title = own_words.title(report) or summary.subject(briefing)
    _fill(sheet, style, Exhibit(INDEX, table, "\n".join(filter(None, notes)), subject=title), briefing)
    for row, name in enumerate(sheets, start=HEADER_ROW + 1):
        sheet.write_url(row, 0, f"internal:'{name}'!A1", style("link"))
        _write_text(sheet, row, 0, name, style("link"))


def _summary(briefing: Briefing) -> Exhibit:
    report = briefing.analysis.report
    rows = [("Subject", summary.subject(briefing)), ("Finding", summary.title(briefing))]
    rows.append(("In brief", f"{summary.opening(briefing)} {allows_for(briefing.results)}".strip()))
    if paragraphs := own_words.recommendation(report):
        rows.append(("Recommendation", "\n".join([*paragraphs, own_words.whose_recommendation(report)])))
    rows += [(part.heading, f"{part.text} {part.footnote}".strip()) for part in summary.sections(briefing)]
    rows += [("Methods", methods(briefing)), ("Citation", CITATION)]
    return Exhibit("Summary", pd.DataFrame(rows, columns=["Topic", "Text"]))


def _title(exhibit: Exhibit) -> str:
    return exhibit.heading if exhibit.chart is None else exhibit.chart.title


def _fill(sheet: Any, style: Style, exhibit: Exhibit, briefing: Briefing) -> None:
    table, widths = exhibit.table, []
    for column, ((heading, values), shown_as) in enumerate(
        zip(table.items(), number_formats(table), strict=True)
    ):
        longest = max(len(str(heading)), 10 if shown_as else values.astype(str).str.len().max())
        widths.append(min(longest + 3, _WIDEST_COLUMN))
        sheet.set_column(column, column, widths[-1])
        _write_text(
            sheet, HEADER_ROW, column, str(heading), style("number heading" if shown_as else "heading")
        )
        cell_style = style("number", shown_as) if shown_as else style("text")
        for row, value in enumerate(values, start=HEADER_ROW + 1):
            _write_cell(sheet, row, column, value, cell_style)

    # The words above the table span enough columns to be read as paragraphs.
    while sum(widths) < _PAGE_WIDTH or len(widths) < 2:
        widths.append(9)
    above = (
        (_title(exhibit), "title"),
        ("\n".join(briefing.small_print), "warning" if briefing.warning else "text"),
        (exhibit.full_note, "text"),
    )
    for row, (text, kind) in enumerate(above):
        sheet.merge_range(row, 0, row, len(widths) - 1, "", style(kind))
        _write_text(sheet, row, 0, text, style(kind))
        lines = sum(math.ceil(1.1 * len(line) / sum(widths)) for line in text.split("\n"))
        sheet.set_row(row, min(_LINE_HEIGHT * lines + 6, _TALLEST_ROW))
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if pd.isna(value):
        return
    if not isinstance(value, Real):
        _write_text(sheet, row, column, str(value), style)
    elif math.isinf(value):
        _write_text(sheet, row, column, "no limit", style)
    else:
        sheet.write_number(row, column, value, style)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never as a formula, a link or a number."""
    text = printable(text)
    if text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter would take this for its own markup, and write it unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)

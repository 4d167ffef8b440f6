"""Every table as an Excel workbook, made in memory, with numbers as numbers."""

import io
import math
import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import xlsxwriter

from referral_core.analysis.answer import Answer
from referral_core.report.exhibits import Exhibit, exhibits
from referral_core.report.words import methods, progression, summary
from referral_core.typeset import small_counts
from referral_core.typeset.cells import joined, one_line, printable
from referral_core.typeset.table import Table

HEADER_ROW = 3
"""Counted from 0. Above it on every sheet are the title, a pointer to the caveats, and the note."""
INDEX = "Index"
Style = Callable[..., Any]
_PAGE_WIDTH, _WIDEST_COLUMN, _LINE_HEIGHT, _TALLEST_ROW, _LONGEST_NAME = 110, 90, 15, 409, 31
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


def write(answer: Answer) -> bytes:
    shown, report = [Exhibit("Summary", "main", _summary(answer)), *exhibits(answer)], answer.analysis.report
    # Scripts read each covariate's sheet by its fixed name, and people by the covariate's. So there are both.
    numbered = enumerate(answer.cohort.covariates, start=1)
    renamed = {f"By risk factor {number}": f"Progression by {name}" for number, name in numbered}
    names = _sheet_names((renamed.get(one.name, one.name) for one in shown), [INDEX, *renamed])
    reminder = joined(summary.reminder(answer, "on the sheet “Summary”"), small_counts.statement())
    above = (reminder, "warning" if summary.warning(answer) else "text")
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:

        @cache
        def style(kind: str, number_format: str = "General") -> Any:
            return book.add_format(_STYLES[kind] | {"num_format": number_format})

        book.set_properties({"title": one_line(report.title), "author": one_line(report.author)})
        _fill(index := book.add_worksheet(INDEX), style, _index(answer, names, shown), above)
        for row, (name, exhibit) in enumerate(zip(names, shown, strict=True), start=HEADER_ROW + 1):
            index.write_url(row, 0, f"internal:'{name}'!A1", style("link"))
            _write_text(index, row, 0, name, style("link"))
            _fill(book.add_worksheet(name), style, exhibit.table, above)
        for exhibit in (one for one in shown if one.name in renamed):
            _fill(copy := book.add_worksheet(exhibit.name), style, exhibit.table, above)
            copy.hide()
    return file.getvalue()


def _index(answer: Answer, names: list[str], shown: list[Exhibit]) -> Table:
    notes = [summary.byline(answer)]
    if not small_counts.threshold():
        notes.append("Cells keep every digit, though they show fewer.")
    if answer.cohort.terms:
        notes.append(
            "For older scripts, each covariate's sheet has a hidden copy, “By risk factor 1” and so on."
        )
    rows = [[name, exhibit.table.title] for name, exhibit in zip(names, shown, strict=True)]
    title = one_line(answer.analysis.report.title) or summary.subject(answer)
    return Table(title, ["Sheet", "What it shows"], rows, notes)


def _summary(answer: Answer) -> Table:
    caveats = [summary.warning(answer), *(one.text for one in answer.caveats)]
    rows = [
        ("Subject", summary.subject(answer)),
        ("Finding", summary.title(answer)),
        ("In brief", joined(summary.opening(answer), progression.allows_for(answer))),
        ("Caveats", "\n".join(filter(None, caveats))),
        ("Recommendation", "\n".join(summary.recommendation(answer))),
        *((part.heading, joined(part.text, part.footnote)) for part in summary.sections(answer)),
        ("Methods", joined(*methods.paragraphs(answer))),
        ("Source", summary.provenance(answer)),
        ("Citation", methods.CITATION),
    ]
    notes = [summary.SIMULATED] if answer.source.simulated else []
    return Table(
        "The summary, the caveats and the methods", ["Topic", "Text"], [row for row in rows if row[1]], notes
    )


def _fill(sheet: Any, style: Style, table: Table, reminder: tuple[str, str]) -> None:
    widths = []
    for column, (heading, values) in enumerate(table.fields()):
        longest = max(len(heading), *(10 if shown_as else len(str(value)) for value, shown_as in values))
        widths.append(min(longest + 3, _WIDEST_COLUMN))
        sheet.set_column(column, column, widths[-1])
        is_numeric = any(shown_as for _, shown_as in values)
        _write_text(sheet, HEADER_ROW, column, heading, style("number heading" if is_numeric else "heading"))
        for row, (value, shown_as) in enumerate(values, start=HEADER_ROW + 1):
            if not isinstance(value, str):
                sheet.write_number(row, column, value, style("number", shown_as))
            elif value:
                _write_text(sheet, row, column, value, style("number" if shown_as else "text"))
    # The words above the table span enough columns to be read as paragraphs.
    while sum(widths) < _PAGE_WIDTH or len(widths) < 2:
        widths.append(9)
    for row, (text, kind) in enumerate([(table.title, "title"), reminder, (table.note, "text")]):
        sheet.merge_range(row, 0, row, len(widths) - 1, "", style(kind))
        _write_text(sheet, row, 0, text, style(kind))
        sheet.set_row(row, min(_LINE_HEIGHT * math.ceil(1.1 * len(text) / sum(widths)) + 6, _TALLEST_ROW))
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never as a formula, a link or a number."""
    text = printable(text)
    if text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter would take this for its own markup, and write it unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _sheet_names(headings: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Names that Excel accepts, different from each other and from those `taken`, whatever their case."""
    used, names = {name.casefold() for name in taken}, []
    for heading in headings:
        plain = one_line(re.sub(r"[\[\]:*?/\\'\"]", " ", heading))
        name, number = _shortened(plain, _LONGEST_NAME), 1
        while name.casefold() in used:
            number += 1
            name = f"{_shortened(plain, _LONGEST_NAME - 1 - len(str(number)))} {number}"
        used.add(name.casefold())
        names.append(name)
    return names


def _shortened(text: str, length: int) -> str:
    """Excel counts a character such as an emoji twice."""
    while len(text.encode("utf-16-le")) > 2 * length:
        text = text[:-2] + "…"
    return text

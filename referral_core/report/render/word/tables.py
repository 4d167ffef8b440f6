"""A table record as an editable Word table."""

from collections.abc import Sequence

import numpy as np
from docx.document import Document
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Pt
from docx.table import _Row

from referral_core.report.render.word.styles import TABLE_POINTS, TABLE_STYLE, TEXT_WIDTH
from referral_core.typeset.cells import printable
from referral_core.typeset.table import Grid, Row, Table

_ROW_STYLES = {"plain": "Table Text", "group": "Table Group", "member": "Table Member"}
_STYLES = (*_ROW_STYLES.values(), "Table Number")
_ROWS_KEPT_TOGETHER = 30
_LETTER, _PADDING = Pt(0.53 * TABLE_POINTS), Pt(10)
_SHORT_LINE, _LONGEST_WORD, _LONGEST_LINE = 16, 26, 160


def add_table(document: Document, table: Table) -> None:
    """Its header is repeated on each page. A short table stays on one page, with its note."""
    grid = table.grid()
    made = document.add_table(0, len(grid.headings), TABLE_STYLE)
    made.autofit = False
    for column, width in zip(made.columns, _widths(grid), strict=True):
        column.width = width
    alt_text = OxmlElement("w:tblCaption", {qn("w:val"): printable(table.title)})
    made._tbl.tblPr.append(alt_text)

    # python-docx would search all the styles again for every cell.
    style_ids = {name: document.styles[name].style_id for name in _STYLES}
    rows = [Row(grid.headings), *grid.rows]
    for number, row in enumerate(rows):
        added = made.add_row()
        _flag(added, "w:cantSplit")
        if number == 0:
            _flag(added, "w:tblHeader")
        stays = len(rows) <= _ROWS_KEPT_TOGETHER or row.kind == "group" or number in (0, len(rows) - 1)
        styles = {column: "Table Text" for column, numeric in enumerate(grid.numeric) if not numeric}
        styles[0] = _ROW_STYLES[row.kind]
        for column, (cell, text) in enumerate(zip(added.cells, row.cells, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style_ids[styles.get(column, "Table Number")]
            paragraph.paragraph_format.keep_with_next = stays or None
            paragraph.add_run(printable(text if column in styles or not number else _unbroken(text)))


def _flag(row: _Row, name: str) -> None:
    row._tr.get_or_add_trPr().append(OxmlElement(name))


def _unbroken(number: str) -> str:
    """An interval may move to the next line, but only whole."""
    estimate, bracket, interval = number.partition("(")
    return estimate + bracket + interval.replace(" ", "\u00a0")


def _widths(grid: Grid) -> list[Emu]:
    """Each column gets the most generous of its `_letters` that all can have, and a share of what is left."""
    columns, in_words = zip(*(row.cells for row in grid.rows), strict=True), ~np.array(grid.numeric)
    letters = [_letters(*column) for column in zip(grid.headings, columns, in_words, strict=True)]
    least, comfortable, most = _LETTER * np.array(letters).T + _PADDING
    if comfortable.sum() > TEXT_WIDTH:
        # Intervals go under their estimates, and the words get the room.
        comfortable, most = least, np.where(in_words, most, least)
    widths = most
    if most.sum() > TEXT_WIDTH:
        spare, wanted = max(TEXT_WIDTH - comfortable.sum(), 0), most - comfortable
        widths = comfortable + spare * wanted / max(wanted.sum(), 1)
    return [Emu(round(width)) for width in widths * TEXT_WIDTH / widths.sum()]


def _letters(heading: str, cells: Sequence[str], in_words: bool) -> tuple[float, float, float]:
    """The room to split no word or interval, to keep numbers on one line, and to wrap next to nothing."""
    texts = [heading, *(cells if in_words else map(_unbroken, cells))]
    least = min(max(len(word) + 1 for text in texts for word in text.split(" ")), _LONGEST_WORD)
    longest = max(map(len, cells))
    comfortable = max(least, min(longest, _SHORT_LINE if in_words else _LONGEST_LINE))
    return least, comfortable, max(comfortable, min(max(longest + 2, 0.7 * len(heading)), _LONGEST_LINE))

"""Tables and paragraphs as plain text, for a terminal or a notebook."""

import textwrap

from referral_core.typeset.table import Table

_WIDTH, _WIDEST_CELL = 110, 70


class Summary(str):
    """Text that a notebook or a prompt shows as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


def summary_of(*parts: Table | str) -> Summary:
    texts = (as_text(part) if isinstance(part, Table) else _wrapped(part) for part in parts)
    return Summary("\n\n".join(filter(None, texts)))


def as_text(table: Table) -> str:
    grid = table.grid()
    rows = [grid.headings]
    rows += [[f"  {cells[0]}", *cells[1:]] if kind == "member" else cells for cells, kind in grid.rows]
    wrapped = [[textwrap.wrap(cell, _WIDEST_CELL) or [""] for cell in row] for row in rows]
    widths = [max(len(line) for cell in column for line in cell) for column in zip(*wrapped, strict=True)]
    lines = []
    for number, row in enumerate(wrapped):
        for line in range(max(map(len, row))):
            texts = (cell[line] if line < len(cell) else "" for cell in row)
            padded = zip(texts, widths, grid.numeric, strict=True)
            lines.append("  ".join(t.rjust(width) if right else t.ljust(width) for t, width, right in padded))
        if number == 0:
            lines.append("  ".join("-" * width for width in widths))
    text = "\n".join(filter(None, [table.title, *map(str.rstrip, lines), _wrapped(table.note)]))
    return text.replace("\u00a0", " ")


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH)

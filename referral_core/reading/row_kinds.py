"""Telling a patient's row from a header, a row of units, a total or a footnote."""

import re
from datetime import date, timedelta
from numbers import Real
from typing import Any

from referral_core.reading.cells import key, without_accents
from referral_core.reading.date_text import read_date, without_time

Row = list[Any]

_NUMBER = re.compile(r"[-+−<>]? ?[.,]?\d[\d.,'’ ]*([eE][-+]?\d+)?%?")
_UNIT = re.compile(
    r"[(\[].*[)\]]|(in )?(days?|weeks?|months?|years?|yrs?|[dy]|date|tage|monate|jahre|jours|mois|ans|units?)"
    r"|[dmyjta]{1,4}([-/. ][dmyjta]{1,4}){1,2}|yyyy|%|[kmµu]?g|[cm]m|\w+/\w+(/\w+)?"
    r"|.*\d ?=.*|code|text|number|[-–—]"
)
_TOTAL = re.compile(
    r"(grand |sub|overall )?(totals?|totale|totaal|totaux|sum|summe|somme|suma|gesamt|insgesamt|mean|average"
    r"|median|mittelwert|moyenne|count|min(imum)?|max(imum)?|sd|std ?dev)\b.{0,30}|n ?=.*|all( patients)?"
)
_FOOTNOTE = re.compile(r"[*#†(]|```|(notes?|source|end of|exported|generated|printed)\b")


def is_value(cell: Any) -> bool:
    """A number or a date: something that no column is called."""
    if isinstance(cell, str):
        return bool(_NUMBER.fullmatch(cell) or read_date(without_time(cell)))
    return isinstance(cell, Real | date | timedelta)


def is_word(cell: Any) -> bool:
    return isinstance(cell, str) and not is_value(cell)


def is_comment(first_cell: Any) -> bool:
    return isinstance(first_cell, str) and first_cell.startswith("#")


def only_names(row: Row, numeric: list[int]) -> bool:
    """Words, other than units, above all the numbers and dates."""
    named = [row[i] for i in numeric if row[i] is not None]
    return all(map(is_word, named)) and not (None in row and holds_units(row, numeric))


def value_columns(rows: list[Row]) -> list[int]:
    """The positions of the columns that mostly hold numbers or dates."""
    found = []
    for position, cells in enumerate(zip(*rows, strict=True)):
        filled = [cell for cell in cells if cell is not None]
        values = sum(map(is_value, filled))
        if values and 2 * values >= len(filled) - 1 and 4 * len(filled) >= len(rows):
            found.append(position)
    return found


def find_header(rows: list[Row], numeric: list[int]) -> int | None:
    """The position of the header: the fullest row of words above the first run of patients."""
    scores: dict[int, int] = {}
    run = 0
    for position, row in enumerate(rows):
        values = sum(is_value(row[i]) for i in numeric)
        run = run + 1 if values >= 2 and 2 * values > len(numeric) else 0
        if run == 3:
            break
        if numeric and not any(is_word(row[i]) for i in numeric):
            continue
        names = {key(cell) for cell in row if is_word(cell)}
        describes_header = scores.get(position - 1, 0) * 2 > len(names) and holds_units(row, numeric)
        if not describes_header and (values <= len(numeric) - values or len(names) > values):
            scores[position] = len(names)
    if not scores:
        return None
    best = max(scores, key=scores.__getitem__)
    widest = max(sum(cell is not None for cell in row) for row in rows[best:])
    return best if 3 * sum(cell is not None for cell in rows[best]) > widest else None


def holds_units(row: Row, numeric: list[int]) -> bool:
    """No number or date, and units such as "days" or "dd/mm/yyyy" where those belong."""
    texts = [row[i] for i in numeric if row[i] is not None]
    # A name beside nothing but dashes is a patient about whom nothing is known.
    only_dashes = set(texts) <= set("-–—") and not all(_UNIT.fullmatch(key(c)) for c in row if c is not None)
    if not texts or only_dashes or any(is_value(cell) for cell in row):
        return False
    return 2 * sum(bool(_UNIT.fullmatch(key(text))) for text in texts) >= len(texts)


def holds_descriptions(row: Row, numeric: list[int]) -> bool:
    """A second header, as survey tools write: a different phrase above each column of numbers."""
    return len(numeric) >= 3 and len({row[i] for i in numeric if is_word(row[i])}) == len(numeric)


def total_label(row: Row) -> int | None:
    """The position of the row's first cell, if that says "Total" or the like."""
    position, cell = next((i, cell) for i, cell in enumerate(row) if cell is not None)
    return position if isinstance(cell, str) and _TOTAL.fullmatch(without_accents(key(cell))) else None


def is_footnote(row: Row, after_gap: bool) -> bool:
    """Words under the table. A lone ID is not one: that is a patient whose cells are missing."""
    cells = [cell for cell in row if cell is not None]
    if not is_word(cells[0]) or any(map(is_value, cells[1:])) or 2 * len(cells) > len(row):
        return False
    length = len(cells[0].split())
    return bool(_FOOTNOTE.match(key(cells[0]))) or length >= 4 or (after_gap and length >= 2)

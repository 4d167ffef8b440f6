"""Sizes that make a slide's content fit, and a further slide for whatever still does not. All in points."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from referral_core.report.words.slides import Graph, Paragraph, Slide
from referral_core.typeset.table import Grid


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


WIDTH, HEIGHT = 960, 540
TITLE, BODY = Box(48, 22, 864, 76), Box(48, 108, 864, 388)
FOOTER, NUMBER = Box(48, 504, 800, 24), Box(858, 504, 54, 24)
COVER_TITLE, COVER_TEXT, COVER_NOTE = Box(72, 70, 816, 190), Box(72, 284, 816, 130), Box(72, 424, 816, 70)
FINE, INDENT, CELL_MARGIN, CARD_HEIGHT = 12, 20, 6, 148
_SIZES, _GAP, _BESIDE_GRAPH, _LARGEST_IN_TABLE, _LINES_IN_A_CELL = (22, 20, 18, 16, 14), 14, 270, 20, 4


@dataclass(frozen=True, eq=False)
class Placed:
    """A slide with the size of its text, and where each part goes."""

    slide: Slide
    size: float
    text: Box
    exhibit: Box
    footnote: Box

    @property
    def fits(self) -> bool:
        bottom = max(self.text.top + self.text.height, self.exhibit.top + self.exhibit.height)
        return bottom <= self.footnote.top and self.footnote.height <= BODY.height / 3


@dataclass(frozen=True, eq=False)
class SizedGrid:
    """A table's cells, the headings first, with the size of their text and their widths and heights."""

    cells: list[list[str]]
    size: float
    widths: list[float]
    heights: list[float]
    is_cramped: bool


def fitted(text: str, box: Box, sizes: Sequence[float], bold: bool = False) -> tuple[str, float]:
    """The largest size at which it fits. At the smallest, it is shortened if need be."""
    size = next((size for size in sizes if height_of(text, size, box.width, bold) <= box.height), sizes[-1])
    return shortened(text, size, box.width, box.height, bold), size


def size_of(paragraph: Paragraph, size: float) -> float:
    return max(size - 6, FINE) if paragraph.kind == "fine" else size


def space_after(size: float) -> float:
    return 0.55 * size


def text_height(paragraphs: Sequence[Paragraph], size: float, width: float) -> float:
    total = 0.0
    for one in paragraphs:
        room = width - INDENT if one.kind == "bullet" else width
        total += height_of(one.text, size_of(one, size), room, one.kind == "warning") + space_after(size)
    return total


def grid_of(table: Grid, text_size: float) -> SizedGrid:
    """In smaller text than the slide's, if that keeps its cells to one line."""
    grids = [_grid(table, size) for size in _SIZES if size <= min(text_size, _LARGEST_IN_TABLE)]
    return next((grid for grid in grids if not grid.is_cramped), grids[-1])


def _grid(table: Grid, size: float) -> SizedGrid:
    cells = [table.headings, *(row.cells for row in table.rows)]
    # Headings may wrap, and so may any long cell. Numbers should not.
    wanted = [
        min(max(width_of(heading, size, bold=True) / 1.7, *(width_of(cell, size) for cell in column)), 430)
        + 2 * CELL_MARGIN
        for heading, *column in zip(*cells, strict=True)
    ]
    unwrapped = [
        max(width, width_of(heading, size, bold=True) + 2 * CELL_MARGIN + 1)
        for width, heading in zip(wanted, table.headings, strict=True)
    ]
    widths = _shared(unwrapped if sum(unwrapped) <= BODY.width else wanted)
    inner, tallest = [width - 2 * CELL_MARGIN for width in widths], _LINES_IN_A_CELL * LEADING * size + 1
    cells = [
        [shortened(cell, size, room, tallest, number == 0) for cell, room in zip(row, inner, strict=True)]
        for number, row in enumerate(cells)
    ]
    heights = [
        max(height_of(cell or " ", size, room, number == 0) for cell, room in zip(row, inner, strict=True))
        + max(2 * CELL_MARGIN, 2 * size - 20)
        for number, row in enumerate(cells)
    ]
    return SizedGrid(cells, size, widths, heights, sum(wanted) > BODY.width)


def _shared(wanted: list[float]) -> list[float]:
    """The slide's width. If it is not enough, the widest columns give way."""
    limit = max(wanted)
    while (total := sum(min(width, limit) for width in wanted)) > BODY.width:
        limit -= 2
    return [min(width, limit) * BODY.width / total for width in wanted]


def laid_out(slide: Slide) -> list[Placed]:
    for size in _SIZES:
        if (placed := _placed(slide, size)).fits:
            return [placed]
    first, rest = _split(slide)
    suffix = " (continued)"
    return [*laid_out(first), *laid_out(replace(rest, title=slide.title.removesuffix(suffix) + suffix))]


def _placed(slide: Slide, size: float) -> Placed:
    exhibit = slide.exhibit
    note = height_of(slide.footnote, FINE, BODY.width) + (_GAP / 2 if slide.footnote else 0)
    footnote = BODY._replace(top=BODY.top + BODY.height - note, height=note)
    if isinstance(exhibit, Graph):
        graph = BODY._replace(width=BODY.width - _BESIDE_GRAPH - _GAP, height=BODY.height - note)
        size = min(size, 18)
        height = text_height(slide.text, size, _BESIDE_GRAPH)
        beside = Box(BODY.left + graph.width + _GAP, BODY.top, _BESIDE_GRAPH, height)
        return Placed(slide, size, beside, graph, footnote)
    text = BODY._replace(height=text_height(slide.text, size, BODY.width))
    # A grid is a tuple too.
    if isinstance(exhibit, tuple) and not isinstance(exhibit, Grid):
        cards = BODY._replace(height=CARD_HEIGHT)
        return Placed(slide, size, text._replace(top=BODY.top + CARD_HEIGHT + _GAP), cards, footnote)
    height = sum(grid_of(exhibit, size).heights) if exhibit else 0
    table = BODY._replace(top=text.top + text.height, height=height)
    return Placed(slide, size, text, table, footnote)


def _split(slide: Slide) -> tuple[Slide, Slide]:
    """Two slides that each hold less. Nothing is dropped."""

    def fits(one: Slide) -> bool:
        return _placed(one, _SIZES[-1]).fits

    if isinstance(table := slide.exhibit, Grid):
        for rows in range(len(table.rows) - 1, 0, -1):
            if fits(first := replace(slide, exhibit=table._replace(rows=table.rows[:rows]))):
                return first, replace(slide, text=(), exhibit=table._replace(rows=table.rows[rows:]))
    if slide.footnote and not fits(replace(slide, text=())):
        return replace(slide, footnote=""), Slide(slide.title, [Paragraph(slide.footnote, "fine")])
    text = list(slide.text)
    for kept in range(len(text) - 1, 0, -1):
        if fits(first := replace(slide, text=text[:kept])):
            return first, Slide(slide.title, text[kept:])
    if slide.exhibit is not None:
        return replace(slide, exhibit=None, footnote=""), replace(slide, text=())
    whole = text[0].text
    middle = max(whole.rfind(" ", len(whole) // 4, len(whole) // 2), 0) or len(whole) // 2
    halves = [replace(text[0], text=half.strip()) for half in (whole[:middle], whole[middle:])]
    return Slide(slide.title, halves[:1]), replace(slide, text=[halves[1], *text[1:]])


LEADING = 1.22
_NARROW, _BROAD = frozenset(" .,:;!'|()fijlrtI“”"), frozenset("mwMW%@—…")
# Calibri's widths, with some to spare for the font that takes its place where it is missing.
_SPARE, _BOLD = 1.06, 1.05


def width_of(text: str, size: float, bold: bool = False) -> float:
    return _SPARE * (_BOLD if bold else 1) * size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in _NARROW:
        return 0.28
    if letter in _BROAD:
        return 0.88
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return 0.62 if letter.isupper() or not letter.isascii() else 0.5


def lines_in(text: str, size: float, width: float, bold: bool = False) -> int:
    lines, used, space = 1, 0.0, width_of(" ", size, bold)
    for word in text.split():
        needed = width_of(word, size, bold)
        if used and used + needed > width:
            lines, used = lines + 1, 0.0
        # A word that is wider than the line is broken.
        broken = math.ceil(needed / width) - 1
        lines, used = lines + broken, used + needed - broken * width + space
    return lines


def height_of(text: str, size: float, width: float, bold: bool = False) -> float:
    return LEADING * size * lines_in(text, size, width, bold) if text else 0.0


def shortened(text: str, size: float, width: float, height: float, bold: bool = False) -> str:
    """For titles and cells, where a user's names can be of any length."""
    while height_of(text, size, width, bold) > height:
        text = text[: len(text) * 9 // 10].rstrip("… ") + "…"
    return text

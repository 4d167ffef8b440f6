"""Text, tables, cards and graphs as PowerPoint's own shapes, so that all of them can be edited."""

import math
from collections.abc import Sequence
from typing import Any

from pptx.chart.data import XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LEGEND_POSITION
from pptx.enum.dml import MSO_LINE
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from referral_core.report.render.slides import layout
from referral_core.report.render.slides.layout import Box, SizedGrid
from referral_core.report.render.slides.template import without_margins
from referral_core.report.words.slides import Card, Graph, Paragraph
from referral_core.typeset.cells import one_line
from referral_core.typeset.table import Grid

INK, MUTED, WARNING = "#17232e", "#46535f", "#a3231a"
NAVY, _BAND, _GRID_LINES, WHITE = "#1f497d", "#eef2f6", "#dfe4e8", "#ffffff"
_COLOURS = {"plain": INK, "bullet": INK, "warning": WARNING, "fine": MUTED}
_CARD_GAP, _CARD_MARGIN = 16, 8
# Each row's height, the sizes to try, and whether it is bold.
_CARD_ROWS = (
    (40, (20, 18, 16), True),
    (50, (40, 36, 32, 28, 24, 20), True),
    (22, (16, 14, 12), False),
    (22, (16, 14, 12), False),
)
_LINES = {
    "headline": (3.5, MSO_LINE.SOLID),
    "other": (2.25, MSO_LINE.DASH),
    "limit": (1.0, MSO_LINE.SQUARE_DOT),
}


def rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour.removeprefix("#").upper())


def say(paragraph: Any, text: str, size: float, colour: str | None = None, bold: bool | None = None) -> None:
    """The only way that words reach a slide."""
    run = paragraph.add_run()
    run.text, run.font.size, run.font.bold = one_line(text), Pt(size), bold
    if colour is not None:
        run.font.color.rgb = rgb(colour)


def write_text(frame: Any, paragraphs: Sequence[Paragraph], size: float) -> None:
    for number, one in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        paragraph.space_before, paragraph.space_after = Pt(0), Pt(layout.space_after(size))
        if one.kind != "bullet":
            properties = paragraph._p.get_or_add_pPr()
            properties.attrib.update({"marL": "0", "indent": "0"})
            properties.append(parse_xml(f"<a:buNone {nsdecls('a')}/>"))
        say(paragraph, one.text, layout.size_of(one, size), _COLOURS[one.kind], one.kind == "warning")


def add_note(shapes: Any, text: str, box: Box, colour: str = MUTED) -> None:
    shape = shapes.add_textbox(*map(Pt, box))
    shape.name, shape.text_frame.vertical_anchor = "Footnote", MSO_ANCHOR.BOTTOM
    without_margins(shape.text_frame)
    say(shape.text_frame.paragraphs[0], text, layout.FINE, colour)


def add_table(shapes: Any, grid: SizedGrid, source: Grid, box: Box) -> None:
    table = shapes.add_table(len(grid.cells), len(grid.widths), *map(Pt, box)).table
    for column, width in zip(table.columns, grid.widths, strict=True):
        column.width = Pt(width)
    margin = Pt(layout.CELL_MARGIN)
    for number, (row, texts, height) in enumerate(zip(table.rows, grid.cells, grid.heights, strict=True)):
        row.height, is_heading = Pt(height), number == 0 or source.rows[number - 1].kind == "group"
        for cell, text, is_number in zip(row.cells, texts, source.numeric, strict=True):
            cell.margin_left = cell.margin_right = cell.margin_top = cell.margin_bottom = margin
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            cell.fill.solid()
            cell.fill.fore_color.rgb = rgb(NAVY if number == 0 else WHITE if number % 2 else _BAND)
            paragraph = cell.text_frame.paragraphs[0]
            paragraph.alignment = PP_ALIGN.RIGHT if is_number else PP_ALIGN.LEFT
            paragraph.font.size = Pt(grid.size)
            say(paragraph, text, grid.size, INK if number else WHITE, is_heading)


def add_cards(shapes: Any, cards: Sequence[Card], box: Box) -> None:
    width = (box.width - _CARD_GAP * (len(cards) - 1)) / len(cards)
    rows = [[card.name, card.figure, *card.details, "", ""][: len(_CARD_ROWS)] for card in cards]
    rooms = [Box(0, 0, width - 2 * _CARD_MARGIN, height) for height, _, _ in _CARD_ROWS]
    # Cards side by side share their sizes.
    sizes = [
        min(layout.fitted(text, room, choices, bold)[1] for text in texts)
        for room, (_, choices, bold), *texts in zip(rooms, _CARD_ROWS, *rows, strict=True)
    ]
    for number, (card, texts) in enumerate(zip(cards, rows, strict=True)):
        own = box._replace(left=box.left + number * (width + _CARD_GAP), width=width)
        frame = _card_shape(shapes, card, own).text_frame
        lines = zip(texts, rooms, sizes, _CARD_ROWS, strict=True)
        for row, (text, room, size, (_, _, bold)) in enumerate(lines):
            paragraph = frame.add_paragraph() if row else frame.paragraphs[0]
            paragraph.alignment = PP_ALIGN.CENTER
            say(paragraph, *layout.fitted(text, room, (size,), bold), INK, bold)


def _card_shape(shapes: Any, card: Card, box: Box) -> Any:
    shape = shapes.add_shape(MSO_SHAPE.RECTANGLE, *map(Pt, box))
    shape.name = card.name
    shape.element.xpath(".//a:effectRef")[0].set("idx", "0")  # No shadow.
    shape.fill.solid()
    shape.fill.fore_color.rgb = rgb(_BAND)
    shape.line.color.rgb, shape.line.width = rgb(card.colour), Pt(4 if card.is_headline else 1)
    without_margins(shape.text_frame)
    shape.text_frame.margin_left = shape.text_frame.margin_right = Pt(_CARD_MARGIN)
    return shape


def add_graph(shapes: Any, graph: Graph, box: Box) -> None:
    data = XyChartData()
    for line in graph.lines:
        series = data.add_series(line.name)
        for x, y in zip(line.x.tolist(), line.y.tolist(), strict=True):
            series.add_data_point(round(x, 4), round(y, 2))
    frame = shapes.add_chart(XL_CHART_TYPE.XY_SCATTER_LINES_NO_MARKERS, *map(Pt, box), data)
    names = "; ".join(line.name for line in graph.lines if line.style != "limit")
    description = one_line(f"{graph.y_title}, by {graph.x_title.lower()}: {names}")
    frame.element.xpath(".//p:cNvPr")[0].set("descr", description)
    chart = frame.chart
    chart.has_title, chart.font.size, chart.font.color.rgb = False, Pt(14), rgb(INK)
    for series, line in zip(chart.plots[0].series, graph.lines, strict=True):
        width, dash = _LINES[line.style]
        drawn = series.format.line
        drawn.color.rgb, drawn.width, drawn.dash_style = rgb(line.colour), Pt(width), dash
        series.smooth = False
    _legend(chart, graph)
    _axis(chart.category_axis, graph.x_title, box.width, graph.end, "General")
    highest = max(line.y.max() for line in graph.lines)
    top = next((top for top in (1, 2, 5, 10, 20, 30, 40, 50, 60, 80) if top >= math.ceil(highest)), 100)
    _axis(chart.value_axis, graph.y_title, box.height - 120, top, 'General"%"')
    chart.category_axis.has_major_gridlines = False
    chart.value_axis.major_gridlines.format.line.color.rgb = rgb(_GRID_LINES)


def _legend(chart: Any, graph: Graph) -> None:
    chart.has_legend = True
    chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
    # One entry serves both limits.
    for number in [number for number, line in enumerate(graph.lines) if line.style == "limit"][1:]:
        entry = f'<c:legendEntry {nsdecls("c")}><c:idx val="{number}"/><c:delete val="1"/></c:legendEntry>'
        chart.legend._element.find(qn("c:legendPos")).addnext(parse_xml(entry))


def _axis(axis: Any, title: str, room: float, end: float, number_format: str) -> None:
    axis.minimum_scale, axis.maximum_scale = 0, end
    axis.tick_labels.number_format, axis.tick_labels.number_format_is_linked = number_format, False
    text, size = layout.fitted(title, Box(0, 0, room, 36), (14,))
    say(axis.axis_title.text_frame.paragraphs[0], text, size, INK, bold=False)

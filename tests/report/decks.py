"""Reading slides back."""

import io

from pptx import Presentation


def deck_of(content):
    return Presentation(io.BytesIO(content))


def tables_on(slide):
    tables = [shape.table for shape in slide.shapes if shape.has_table]
    return [[[cell.text for cell in row.cells] for row in table.rows] for table in tables]


def text_on(slide):
    texts = [shape.text_frame.text for shape in slide.shapes if shape.has_text_frame]
    return "\n".join([*texts, *(" | ".join(row) for table in tables_on(slide) for row in table)])


def all_text(deck):
    return "\n".join(map(text_on, deck.slides))


def curves_in(deck):
    """Each series of the graph: its years and its per cents."""
    (chart,) = (shape.chart for slide in deck.slides for shape in slide.shapes if shape.has_chart)
    return {
        series.name: ([float(x.text) for x in series._element.xpath("c:xVal//c:v")], list(series.values))
        for series in chart.plots[0].series
    }

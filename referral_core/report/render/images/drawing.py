"""A chart as an image file: by itself, or with its title above it and its note and caveats below."""

import math
from collections.abc import Sequence

from matplotlib.layout_engine import ConstrainedLayoutEngine

from referral_core.report.charts.description import Plot
from referral_core.report.charts.parts import Chart
from referral_core.report.render.images.artists import label
from referral_core.report.render.images.files import (
    JOURNAL_WIDTH,
    LEADING,
    MARGIN,
    TEXT,
    Kind,
    blank_figure,
    saved,
    text_width,
    wrapped,
)
from referral_core.report.render.images.panels import draw_panels

# Sizes are in points.
_WIDTH, _TITLE, _SMALL = 560, 13, 8
_HEIGHT_PER_PIXEL = 0.56


def chart_image(chart: Chart, kind: Kind, caveats: Sequence[str] = ()) -> bytes:
    """An image that can be passed on by itself."""
    return _image(chart.plot, kind, _WIDTH, chart.title, [*filter(None, [chart.note]), *caveats])


def bare_image(chart: Chart, kind: Kind = "svg") -> bytes:
    """The plot alone, for a document that sets the words itself."""
    return _image(chart.plot, kind, _WIDTH)


def journal_image(plot: Plot, kind: Kind) -> bytes:
    """The same, at the size at which it will be printed."""
    return _image(plot, kind, JOURNAL_WIDTH)


def _image(plot: Plot, kind: Kind, width: float, title: str = "", notes: Sequence[str] = ()) -> bytes:
    with blank_figure(repr((plot, title, notes)), kind) as (figure, notice):
        legend = draw_panels(figure, plot)
        names = [label(series.name) for series in legend]
        heading = wrapped(title, width - 3 * MARGIN, _TITLE, "bold")
        footing = [line for note in (*notes, notice) for line in wrapped(note, width - 3 * MARGIN, _SMALL)]
        columns, legend_height = _legend_shape(names, width - 2 * MARGIN)

        above = MARGIN + LEADING * _TITLE * len(heading)
        below = MARGIN + LEADING * _SMALL * len(footing)
        body = _HEIGHT_PER_PIXEL * plot.height
        height = above + legend_height + body + below
        figure.set_size_inches(width / 72, height / 72)
        left = MARGIN / width
        figure.set_layout_engine(
            ConstrainedLayoutEngine(rect=(left, below / height, 1 - 2 * left, body / height))
        )
        for number, line in enumerate(heading, start=1):
            figure.text(left, 1 - LEADING * _TITLE * number / height, line, size=_TITLE, weight="bold")
        for number, line in enumerate(reversed(footing)):
            figure.text(left, (MARGIN + LEADING * _SMALL * number) / height, line, size=_SMALL)
        if legend:
            # matplotlib fills a legend by columns, and it is read by rows.
            order, handles = sorted(range(len(names)), key=lambda n: n % columns), list(legend.values())
            figure.legend(
                [handles[n] for n in order],
                [names[n] for n in order],
                ncols=columns,
                frameon=False,
                handlelength=2.6,
                columnspacing=1.2,
                loc="upper left",
                bbox_to_anchor=(left, 1 - above / height),
                borderaxespad=0,
            )

        return saved(figure, kind)


def _legend_shape(names: list[str], room: float) -> tuple[int, float]:
    """As many columns as fit, and the height that they need."""
    if not names:
        return 1, 0.0
    widths = [max(text_width(line, TEXT) for line in name.split("\n")) + 4.6 * TEXT for name in names]
    columns = len(names) if sum(widths) <= room else max(int(room / max(widths)), 1)
    lines = 1 + max(name.count("\n") for name in names)
    return columns, TEXT * (0.6 + math.ceil(len(names) / columns) * (0.5 + 1.15 * lines))

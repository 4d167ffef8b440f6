"""A flow diagram: a column of boxes, with those who leave between two of them in a box to the side."""

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from referral_core.report.charts.description import Box, Flow
from referral_core.report.render.images.artists import INK
from referral_core.report.render.images.files import (
    JOURNAL_WIDTH,
    LEADING,
    MARGIN,
    TEXT,
    Kind,
    blank_figure,
    saved,
    wrapped,
)

# Sizes are in points.
_PADDING, _GAP, _INDENT, _LINE = 7, 14, 9, LEADING * TEXT
_MAIN_WIDTH, _SIDE_LEFT = 270, 185
_STEM = MARGIN + _MAIN_WIDTH / 2


def flow_image(flow: Flow, kind: Kind) -> bytes:
    with blank_figure(repr(flow), kind) as (figure, notice):
        axes = figure.add_axes((0, 0, 1, 1))
        top, stem_from = float(MARGIN), None
        for box in flow.boxes:
            if box.place == "side":
                bottom = _draw_box(axes, box, _SIDE_LEFT, JOURNAL_WIDTH - MARGIN, top)
                _draw_arrow(axes, (_STEM, (top + bottom) / 2), (_SIDE_LEFT, (top + bottom) / 2))
            else:
                if stem_from is not None:
                    top = max(top, stem_from + 2 * _GAP)
                    _draw_arrow(axes, (_STEM, stem_from), (_STEM, top))
                stem_from = bottom = _draw_box(axes, box, MARGIN, MARGIN + _MAIN_WIDTH, top)
            top = bottom + _GAP
        for line in wrapped(notice, JOURNAL_WIDTH - 3 * MARGIN, TEXT):
            bottom += _LINE
            axes.text(MARGIN, bottom, line)
        height = bottom + MARGIN
        axes.set(xlim=(0, JOURNAL_WIDTH), ylim=(height, 0))
        axes.set_axis_off()
        figure.set_size_inches(JOURNAL_WIDTH / 72, height / 72)
        return saved(figure, kind)


def _draw_box(axes: Axes, box: Box, left: float, right: float, top: float) -> float:
    """Returns where its bottom is."""
    start, room, y = left + _PADDING, right - left - 2 * _PADDING, top + _PADDING - 0.35 * TEXT
    for line in wrapped(box.heading, room, TEXT, "bold"):
        y += _LINE
        axes.text(start, y, line, weight="bold")
    for detail in box.details:
        axes.text(start, y + _LINE, "•")
        for line in wrapped(detail, room - _INDENT, TEXT):
            y += _LINE
            axes.text(start + _INDENT, y, line)
    bottom = y + _PADDING + 0.2 * TEXT
    axes.add_patch(Rectangle((left, top), right - left, bottom - top, fill=False, color=INK, linewidth=0.8))
    return bottom


def _draw_arrow(axes: Axes, start: tuple[float, float], end: tuple[float, float]) -> None:
    look = {"arrowstyle": "-|>", "color": INK, "linewidth": 0.8, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=look)

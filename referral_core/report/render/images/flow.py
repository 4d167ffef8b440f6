"""A flow diagram: a column of boxes, with those who leave between two of them in a box to the side."""

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from referral_core.report.charts.description import Box, Flow
from referral_core.report.render.images import files
from referral_core.report.render.images.artists import INK

# Sizes are in points.
_PADDING, _GAP, _INDENT, _LINE = 7, 14, 9, files.LEADING * files.TEXT
_MAIN_WIDTH, _SIDE_LEFT = 270, 185
_STEM = files.MARGIN + _MAIN_WIDTH / 2


def flow_image(flow: Flow, kind: files.Kind) -> bytes:
    with files.blank_figure(repr(flow), kind) as (figure, notice):
        axes = figure.add_axes((0, 0, 1, 1))
        top, stem_from = float(files.MARGIN), None
        for box in flow.boxes:
            if box.place == "side":
                bottom = _draw_box(axes, box, _SIDE_LEFT, files.JOURNAL_WIDTH - files.MARGIN, top)
                _draw_arrow(axes, (_STEM, (top + bottom) / 2), (_SIDE_LEFT, (top + bottom) / 2))
            else:
                if stem_from is not None:
                    top = max(top, stem_from + 2 * _GAP)
                    _draw_arrow(axes, (_STEM, stem_from), (_STEM, top))
                stem_from = bottom = _draw_box(axes, box, files.MARGIN, files.MARGIN + _MAIN_WIDTH, top)
            top = bottom + _GAP
        for line in files.wrapped(notice, files.JOURNAL_WIDTH - 3 * files.MARGIN, files.TEXT):
            bottom += _LINE
            axes.text(files.MARGIN, bottom, line)
        height = bottom + files.MARGIN
        axes.set(xlim=(0, files.JOURNAL_WIDTH), ylim=(height, 0))
        axes.set_axis_off()
        figure.set_size_inches(files.JOURNAL_WIDTH / 72, height / 72)
        return files.saved(figure, kind)


def _draw_box(axes: Axes, box: Box, left: float, right: float, top: float) -> float:
    """Returns where its bottom is."""
    start, room, y = left + _PADDING, right - left - 2 * _PADDING, top + _PADDING - 0.35 * files.TEXT
    for line in files.wrapped(box.heading, room, files.TEXT, "bold"):
        y += _LINE
        axes.text(start, y, line, weight="bold")
    for detail in box.details:
        axes.text(start, y + _LINE, "•")
        for line in files.wrapped(detail, room - _INDENT, files.TEXT):
            y += _LINE
            axes.text(start + _INDENT, y, line)
    bottom = y + _PADDING + 0.2 * files.TEXT
    axes.add_patch(Rectangle((left, top), right - left, bottom - top, fill=False, color=INK, linewidth=0.8))
    return bottom


def _draw_arrow(axes: Axes, start: tuple[float, float], end: tuple[float, float]) -> None:
    look = {"arrowstyle": "-|>", "color": INK, "linewidth": 0.8, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=look)

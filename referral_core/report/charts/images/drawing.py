"""A chart as an image file, with its title above it and its note and caveats below."""

import io
import math
import textwrap
import threading
from collections.abc import Sequence
from functools import cache
from typing import Any, Literal

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, get_font_names
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.textpath import TextToPath

from referral_core.report.charts.description.plot import Plot
from referral_core.report.charts.images.artists import INK, label, printable
from referral_core.report.charts.images.panels import draw_panels
from referral_core.report.charts.style import GREY, Chart

Kind = Literal["png", "svg"]

# Sizes are in points.
_WIDTH, _MARGIN, _TEXT, _TITLE, _SMALL, _LEADING = 560, 8, 9, 13, 8, 1.35
_HEIGHT_PER_PIXEL = 0.56
_WIDE_SCRIPT_FONTS = ("Noto Sans CJK SC", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Arial Unicode MS")
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "referral",
    "font.size": _TEXT,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.ymargin": 0.08,
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.left": False,
    "ytick.labelcolor": INK,
}
# matplotlib's settings are global, and each visitor has a thread.
_DRAWING = threading.Lock()


def chart_image(chart: Chart, kind: Kind, caveats: Sequence[str] = ()) -> bytes:
    """An image that can be passed on by itself."""
    return _image(chart.plot, kind, chart.title, [*filter(None, [chart.note]), *caveats])


def bare_image(chart: Chart) -> bytes:
    """The plot alone as SVG, for a document that sets the words itself."""
    return _image(chart.plot, "svg", "", [])


def _image(plot: Plot, kind: Kind, title: str, notes: Sequence[str]) -> bytes:
    with _DRAWING, matplotlib.rc_context(_STYLE | {"font.family": _fonts()}):
        figure = Figure(facecolor="white")
        legend = draw_panels(figure, plot)
        names = [label(series.name) for series in legend]
        heading = _wrapped(title, _TITLE, "bold")
        footing = [line for note in notes for line in _wrapped(note, _SMALL)]
        columns, legend_height = _legend_shape(names)

        above = _MARGIN + _LEADING * _TITLE * len(heading)
        below = _MARGIN + _LEADING * _SMALL * len(footing)
        body = _HEIGHT_PER_PIXEL * plot.height
        height = above + legend_height + body + below
        figure.set_size_inches(_WIDTH / 72, height / 72)
        left = _MARGIN / _WIDTH
        figure.set_layout_engine(
            ConstrainedLayoutEngine(rect=(left, below / height, 1 - 2 * left, body / height))
        )
        for number, line in enumerate(heading, start=1):
            figure.text(left, 1 - _LEADING * _TITLE * number / height, line, size=_TITLE, weight="bold")
        for number, line in enumerate(reversed(footing)):
            figure.text(left, (_MARGIN + _LEADING * _SMALL * number) / height, line, size=_SMALL)
        if legend:
            place: Any = {
                "loc": "upper left",
                "bbox_to_anchor": (left, 1 - above / height),
                "borderaxespad": 0,
            }
            # matplotlib fills a legend by columns, and it is read by rows.
            order, handles = sorted(range(len(names)), key=lambda n: n % columns), list(legend.values())
            figure.legend(
                [handles[n] for n in order],
                [names[n] for n in order],
                ncols=columns,
                frameon=False,
                handlelength=2.6,
                columnspacing=1.2,
                **place,
            )

        file = io.BytesIO()
        unstamped = (
            {"Creator": None, "Date": None, "Type": None, "Format": None}
            if kind == "svg"
            else {"Software": None}
        )
        figure.savefig(file, format=kind, dpi=220, metadata=unstamped)
    return file.getvalue()


def _legend_shape(names: list[str]) -> tuple[int, float]:
    """As many columns as fit, and the height that they need."""
    if not names:
        return 1, 0.0
    widths = [max(_width(line, _TEXT) for line in name.split("\n")) + 4.6 * _TEXT for name in names]
    room = _WIDTH - 2 * _MARGIN
    columns = len(names) if sum(widths) <= room else max(int(room / max(widths)), 1)
    lines = 1 + max(name.count("\n") for name in names)
    return columns, _TEXT * (0.6 + math.ceil(len(names) / columns) * (0.5 + 1.15 * lines))


def _wrapped(text: str, size: float, weight: Any = "normal") -> list[str]:
    for letters in range(round(2.1 * _WIDTH / size), 10, -4):
        lines = textwrap.wrap(printable(text), letters)
        if all(_width(line, size, weight) <= _WIDTH - 3 * _MARGIN for line in lines):
            break
    return lines


def _width(line: str, size: float, weight: Any = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return TextToPath().get_text_width_height_descent(line, font, ismath=False)[0]


@cache
def _fonts() -> list[str]:
    """DejaVu comes with matplotlib. The others, where installed, add Chinese, Japanese and Korean."""
    return ["DejaVu Sans", *(name for name in _WIDE_SCRIPT_FONTS if name in get_font_names()), "sans-serif"]

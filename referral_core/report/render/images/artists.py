"""Marks drawn on matplotlib's axes."""

from typing import Any, assert_never

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.patches import Patch

from referral_core.arrays import Floats
from referral_core.report.charts import description as draw
from referral_core.typeset.cells import printable

INK, FAINT = "#17232e", "#dfe4e8"
POINTS_PER_PIXEL = 0.7
DASHES: dict[draw.Dash, Any] = {
    "solid": "-",
    "dash": (0, (4, 2)),
    "dot": (0, (1, 1.6)),
    "dashdot": (0, (4, 1.6, 1, 1.6)),
    "longdash": (0, (7, 2)),
}
SYMBOLS: dict[draw.Symbol, str] = {
    "circle": "o",
    "circle-open": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "triangle-right": ">",
    "x": "X",
}


def draw_mark(axes: Axes, mark: draw.Mark) -> dict[draw.Series, Artist]:
    """Returns what stands for the mark in the legend, if anything does."""
    match mark:
        case draw.Curve():
            return {mark.series: _curve(axes, mark)}
        case draw.Stretches():
            line = _line(mark.series.colour, mark.series.dash, mark.width)
            return {mark.series: axes.plot(*mark.path(), alpha=mark.opacity, **line)[0]}
        case draw.Points():
            return {mark.series: _points(axes, mark)}
        case draw.Bars():
            return {mark.series: _bars(axes, mark)}
        case draw.Ribbon():
            edges = draw.floats(mark.x), draw.floats(mark.lower), draw.floats(mark.upper)
            colour = to_rgba(mark.series.colour, draw.RIBBON_OPACITY)
            axes.fill_between(*edges, step="post" if mark.steps else None, facecolor=colour)
        case draw.Labels():
            _labels(axes, mark)
        case draw.Guide():
            draw_line = axes.axvline if mark.axis == "x" else axes.axhline
            draw_line(mark.at, zorder=1, **_line(mark.colour, mark.dash, mark.width))
        case draw.Shade():
            draw_band = axes.axvspan if mark.axis == "x" else axes.axhspan
            band = draw_band(mark.start, mark.end, facecolor=to_rgba(mark.colour, mark.opacity), zorder=0)
            # Leave a margin beyond the band, so that its edge shows.
            band.sticky_edges.x.clear()
            band.sticky_edges.y.clear()
        case draw.Caption():
            _caption(axes, mark)
        case _:
            assert_never(mark)
    return {}


def label(text: str, letters: int = draw.LABEL_LETTERS) -> str:
    return "\n".join(draw.lines_of(printable(text), letters))


def _line(colour: str, dash: draw.Dash, pixels: float) -> dict[str, Any]:
    return {"color": colour, "linestyle": DASHES[dash], "linewidth": POINTS_PER_PIXEL * pixels}


def _curve(axes: Axes, curve: draw.Curve) -> Artist:
    return axes.plot(
        draw.floats(curve.x),
        draw.floats(curve.y),
        drawstyle="steps-post" if curve.steps else "default",
        marker="o" if curve.dots else "",
        markersize=4,
        **_line(curve.series.colour, curve.series.dash, 2.5),
    )[0]


def _points(axes: Axes, points: draw.Points) -> Artist:
    x, y, series = draw.floats(points.x), draw.floats(points.y), points.series
    hollow = series.symbol == "circle-open"
    _whiskers(axes, points.whiskers, x, y, series)
    return axes.plot(
        x,
        y,
        linestyle="",
        marker=SYMBOLS[series.symbol],
        color=to_rgba(series.colour, points.opacity),
        markersize=POINTS_PER_PIXEL * points.size,
        markeredgewidth=0.8 if hollow else 0,
        fillstyle="none" if hollow else "full",
    )[0]


def _bars(axes: Axes, bars: draw.Bars) -> Artist:
    look: dict[str, Any] = {
        "facecolor": to_rgba(bars.series.colour, bars.opacity),
        "edgecolor": bars.outline or "white",
        "linewidth": POINTS_PER_PIXEL,
        "hatch": 3 * bars.hatch,
    }
    draw_bars: Any = axes.barh if bars.along == "x" else axes.bar
    drawn = draw_bars(
        draw.floats(bars.places),
        draw.floats(bars.lengths),
        draw.floats(bars.widths),
        draw.floats(bars.base),
        **look,
    )
    if bars.texts:
        dark = bars.opacity * (1 - np.dot(to_rgb(bars.series.colour), (0.3, 0.59, 0.11))) > 0.5
        texts = [printable(text) for text in bars.texts]
        axes.bar_label(drawn, texts, label_type="center", color="white" if dark else INK)
    _whiskers(axes, bars.whiskers, *bars.ends(), bars.series)
    return Patch(**look)


def _whiskers(axes: Axes, whiskers: draw.Whiskers | None, x: Floats, y: Floats, series: draw.Series) -> None:
    if whiskers is None:
        return
    lower, upper = whiskers.ends()
    if whiskers.along == "x":
        axes.hlines(y, lower, upper, color=series.colour, linewidth=1.2)
        axes.plot([lower, upper], [y, y], "|", color=series.colour, markersize=5)
    else:
        axes.vlines(x, lower, upper, color=series.colour, linewidth=1.2)
        axes.plot([x, x], [lower, upper], "_", color=series.colour, markersize=5)


def _labels(axes: Axes, labels: draw.Labels) -> None:
    lift, vertical = (3, "bottom") if labels.above else (0, "center")
    for text, x, y in zip(labels.texts, draw.floats(labels.x), draw.floats(labels.y), strict=True):
        place: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": vertical}
        axes.annotate(printable(text), (x, y), (0, lift), annotation_clip=False, **place)


def _caption(axes: Axes, caption: draw.Caption) -> None:
    horizontal, vertical = caption.anchor()
    axes.annotate(
        label(caption.text),
        caption.place(),
        (3 if horizontal == "left" else -3, 3 if vertical == "bottom" else -3),
        xycoords=axes.get_xaxis_transform() if caption.axis == "x" else axes.get_yaxis_transform(),
        textcoords="offset points",
        ha=horizontal,
        va=vertical,
        fontsize=8,
    )

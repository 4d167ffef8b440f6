"""The parts of our plotly figures, drawn again on matplotlib axes. Only what our charts use is known."""

import html
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator

from referral_core.arrays import Floats

INK, FAINT = "#17232e", "#dfe4e8"
_DASHES = {
    "dash": (0, (4, 2)),
    "dot": (0, (1, 1.6)),
    "dashdot": (0, (4, 1.6, 1, 1.6)),
    "longdash": (0, (7, 2)),
}
_SYMBOLS = {"circle": "o", "square": "s", "diamond": "D", "triangle-up": "^", "x": "X"}
_POINTS_PER_PIXEL = 0.7
_NOT_IN_XML = re.compile(r"[\x00-\x09\x0b-\x1f\ufffe\uffff]")


def printable(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def from_label(label: object) -> str:
    """The plain text that `style.label` prepared for plotly."""
    return printable(html.unescape(str(label or "").replace("<br>", "\n")))


def draw_traces(axes: Axes, traces: Sequence[Any]) -> dict[str, Any]:
    """Returns the legend's entries."""
    rows = list(dict.fromkeys(y for trace in traces for y in trace.y if isinstance(y, str)))
    level_bars = [n for n, trace in enumerate(traces) if trace.type == "bar" and trace.orientation == "h"]
    legend = {}
    for number, trace in enumerate(traces):
        x = np.array(trace.x, float)
        y = np.array([rows.index(name) for name in trace.y] if rows else trace.y, float)
        if number in level_bars:
            thickness = 0.8 / len(level_bars)
            y = y - 0.4 + thickness * (level_bars.index(number) + 0.5)
            handle: Any = axes.barh(y, x, thickness, **_bar_style(trace.marker))
        elif trace.type == "bar":
            handle = axes.bar(x, y, trace.width, **_bar_style(trace.marker))
        elif trace.fill == "tonexty":
            step: Any = "post" if trace.line.shape == "hv" else None
            handle = axes.fill_between(x, y, traces[number - 1].y, step=step, fc=_colour(trace.fillcolor))
        else:
            handle = _scatter(axes, trace, x, y)
        _error_bars(axes, trace, x, y)
        if trace.name and trace.showlegend is not False:
            legend[from_label(trace.name)] = handle
    if rows:
        axes.set_yticks(range(len(rows)), [from_label(name) for name in rows])
    return legend


def draw_guides(axes: Axes, layout: Any) -> None:
    """Upright lines and shaded spans, and their labels."""
    for shape in layout.shapes:
        if shape.type == "rect":
            axes.axvspan(shape.x0, shape.x1, facecolor=_colour(shape.fillcolor), zorder=0)
        else:
            axes.axvline(shape.x0, color=shape.line.color, linewidth=0.8, zorder=1)
    for note in layout.annotations:
        axes.annotate(
            from_label(note.text),
            (note.x, note.y),
            (-3, -3 if note.yanchor == "top" else 3),
            xycoords=axes.get_xaxis_transform(),
            textcoords="offset points",
            ha=note.xanchor,
            va=note.yanchor,
            fontsize=8,
        )


def dress_axis(axes: Axes, which: str, wanted: Any) -> None:
    axis, logarithmic = getattr(axes, f"{which}axis"), wanted.type == "log"
    if logarithmic:
        axes.set(**{f"{which}scale": "log"})
        axis.set_minor_locator(NullLocator())
    if wanted.tickvals is not None:
        axis.set_ticks(wanted.tickvals, wanted.ticktext and [from_label(text) for text in wanted.ticktext])
    if wanted.ticktext is None and (which == "x" or wanted.title.text):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}{wanted.ticksuffix or ''}"))
    if wanted.range is not None:
        axes.set(**{f"{which}lim": np.power(10.0, wanted.range) if logarithmic else wanted.range})
    elif wanted.rangemode == "tozero":
        axes.set(**{f"{which}lim": (0, None)})
    axis.set_label_text(from_label(wanted.title.text))
    if wanted.showgrid or (wanted.showgrid is None and which == "y" and wanted.title.text):
        axis.grid(color=FAINT, linewidth=0.7)


def _scatter(axes: Axes, trace: Any, x: Floats, y: Floats) -> Any:
    if trace.mode == "text":
        above = trace.textposition == "top center"
        for text, *point in zip(trace.text, x, y, strict=True):
            place: Any = {"ha": "center", "va": "bottom" if above else "center", "annotation_clip": False}
            axes.annotate(
                from_label(text), (point[0], point[1]), (0, 3 * above), textcoords="offset points", **place
            )
        return None
    if trace.mode == "markers":
        marker = trace.marker
        size, symbol = _POINTS_PER_PIXEL * marker.size, _SYMBOLS[marker.symbol or "circle"]
        return axes.plot(x, y, symbol, color=_colour(marker.color), markersize=size, markeredgewidth=0)[0]
    return axes.plot(
        x,
        y,
        color=_colour(trace.line.color),
        linewidth=_POINTS_PER_PIXEL * trace.line.width,
        linestyle=_DASHES.get(trace.line.dash, "-"),
        drawstyle="steps-post" if trace.line.shape == "hv" else "default",
    )[0]


def _error_bars(axes: Axes, trace: Any, x: Floats, y: Floats) -> None:
    for name, bars in (("xerr", trace.error_x), ("yerr", trace.error_y)):
        if bars.array is not None:
            # Rounding can leave a limit a hair on the wrong side of its estimate.
            lengths: Any = {name: np.maximum([bars.arrayminus, bars.array], 0)}
            axes.errorbar(x, y, fmt="none", ecolor=bars.color, elinewidth=1.2, capsize=2.5, **lengths)


def _bar_style(marker: Any) -> dict[str, Any]:
    hatch = 3 * marker.pattern.shape if marker.pattern.shape else None
    return {"facecolor": _colour(marker.color), "edgecolor": marker.line.color or "white", "hatch": hatch}


def _colour(colour: str | None) -> Any:
    if colour is None or not colour.startswith("rgba("):
        return colour or "none"
    red, green, blue, opacity = map(float, colour[5:-1].split(","))
    return red / 255, green / 255, blue / 255, opacity

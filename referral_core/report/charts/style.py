"""One look for every chart: a colour and a dash for each estimator, ribbons, and marks on the time axis."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from referral_core.analysis.results import METHOD_NAMES


@dataclass(frozen=True)
class Series:
    name: str
    colour: str
    dash: str = "solid"
    symbol: str = "circle"


# Hues from Okabe and Ito's colour-blind-safe set, adjusted to show on both light and dark pages.
BLUE, GREEN, ORANGE, PINK, RED, SKY, GREY = (
    "#1b7ac2", "#0a9a72", "#cc8400", "#c25f96", "#d55e00", "#4aa3d8", "#7d8590",
)  # fmt: skip
SERIES = {
    "kaplan_meier": Series("Kaplan–Meier", ORANGE, "dash", "square"),
    "delayed_entry": Series("Delayed entry", PINK, "dashdot", "triangle-up"),
    "naive": Series("Naive regression", ORANGE, "dash", "square"),
    "hybrid": Series(METHOD_NAMES["hybrid"], BLUE),
    "full": Series(METHOD_NAMES["full"], GREEN, "longdash", "diamond"),
    "truth": Series("Simulated truth", GREY, "dot", "x"),
}
_OTHER_COLOURS = (RED, "#8e6bd1", SKY, "#a08c1e", PINK, GREY)
_OTHER_DASHES = ("solid", "dash", "dashdot", "dot", "longdash")
_OTHER_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure, a title that states its finding, its numbers, and how to read it.

    The title and note are plain text, kept outside the figure so that a page can wrap them.
    """

    title: str
    figure: go.Figure
    table: pd.DataFrame
    note: str = ""


def other_series(name: str, number: int) -> Series:
    """A style for the nth of several groups, families or what-if communities."""
    return Series(
        name, *(options[number % len(options)] for options in (_OTHER_COLOURS, _OTHER_DASHES, _OTHER_SYMBOLS))
    )


def label(text: object, width: int = 60) -> str:
    """Users' text for plotly, which would otherwise render tags and fill in %{…}."""
    lines = textwrap.wrap(str(text), width, max_lines=3, placeholder="…") or [""]
    return "<br>".join(html.escape(line, quote=False).replace("%{", "%&#123;") for line in lines)


def tinted(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def new_figure(x_title: str, y_title: str = "", height: int = 420, **layout: Any) -> go.Figure:
    """Axis titles are plain text. No template is set, so the page's own light or dark theme applies."""
    figure = go.Figure(
        layout={
            "template": "none",
            "height": height,
            "margin": {"l": 10, "r": 20, "t": 10, "b": 10},
            "font": {"size": 14},
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.01,
                "yanchor": "bottom",
                "font": {"size": 14},
                "itemwidth": 40,
            },
            "xaxis": _axis(x_title, 80),
            "yaxis": _axis(y_title, 40),
        }
    )
    return figure.update_layout(layout) if layout else figure


def _axis(title: str, width: int) -> dict[str, Any]:
    text = {"text": label(title, width), "font": {"size": 14}, "standoff": 10}
    return {"title": text, "tickfont": {"size": 13}, "automargin": True, "zeroline": False}


def add_ribbon(figure: go.Figure, table: pd.DataFrame, series: Series, steps: bool = False) -> None:
    """The band from `lower` to `upper`, which are proportions by time."""
    shared = {"x": table.index.to_numpy(), "mode": "lines", "showlegend": False, "hoverinfo": "skip"}
    shared |= {"line": {"width": 0, "shape": "hv" if steps else "linear"}, "legendgroup": label(series.name)}
    figure.add_scatter(y=100 * table.upper.to_numpy(), **shared)
    figure.add_scatter(
        y=100 * table.lower.to_numpy(), fill="tonexty", fillcolor=tinted(series.colour, 0.14), **shared
    )


def add_curve(figure: go.Figure, rates: pd.Series, series: Series, steps: bool = False) -> None:
    figure.add_scatter(
        x=rates.index.to_numpy(),
        y=100 * rates.to_numpy(),
        mode="lines",
        name=label(series.name),
        legendgroup=label(series.name),
        line={
            "color": series.colour,
            "dash": series.dash,
            "width": 2.5,
            "shape": "hv" if steps else "linear",
        },
        hovertemplate="%{y:.1f}%",
    )


def error_bars(table: pd.DataFrame, scale: float = 1.0, **style: Any) -> dict[str, Any]:
    """Bars from `lower` to `upper` around `estimate`. An open end is drawn far off the axis."""
    above = np.where(np.isfinite(table.upper), table.upper - table.estimate, 1e6 * table.estimate.abs())
    below = (table.estimate - table.lower).to_numpy()
    return {"array": scale * above, "arrayminus": scale * below, "thickness": 1.8, "width": 4, **style}


def add_points(
    figure: go.Figure,
    table: pd.DataFrame,
    rows: np.ndarray,
    series: Series,
    scale: float = 1,
    size: int = 11,
    **trace: Any,
) -> None:
    """Each estimate on its row, with whiskers from `lower` to `upper`."""
    figure.add_scatter(
        x=scale * table.estimate.to_numpy(),
        y=rows,
        error_x=error_bars(table, scale, color=series.colour),
        mode="markers",
        name=label(series.name),
        marker={"color": series.colour, "symbol": series.symbol, "size": size},
        **{"hovertemplate": "%{x:.3g}"} | trace,
    )


def name_rows(figure: go.Figure, names: Sequence[str], width: int, top: float = -0.5) -> None:
    """Rows 0, 1, … from the top down, with a grid across them."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [label(name, width) for name in names]}
    figure.update_yaxes(range=[len(names) - 0.5, top], showgrid=False, **ticks)
    figure.update_xaxes(showgrid=True)


def mark_times(figure: go.Figure, horizon: float, last_time: float, end: float) -> None:
    """Mark the horizon, and shade the time beyond the last observation."""
    note = {"yref": "y domain", "y": 1, "yanchor": "top", "showarrow": False, "font": {"size": 12}}
    upright = {"yref": "y domain", "y0": 0, "y1": 1, "layer": "below"}
    figure.add_shape(type="line", x0=horizon, x1=horizon, line={"color": GREY, "width": 1}, **upright)
    figure.add_annotation(x=horizon, xanchor="right", text="horizon", **note)
    if last_time < end:
        figure.add_shape(
            type="rect", x0=last_time, x1=end, fillcolor=tinted(GREY, 0.16), line_width=0, **upright
        )
        figure.add_annotation(
            x=end, xanchor="right", text="extrapolation", **note | {"y": 0, "yanchor": "bottom"}
        )
    figure.update_layout(
        xaxis={"range": [0, end], "hoverformat": ".3~g", "tickformat": "~g"}, hovermode="x unified"
    )

"""Marks as plotly's traces. Sizes are in pixels."""

import html
from collections.abc import Sequence
from typing import Any, assert_never

import numpy as np

from referral_core.arrays import Floats
from referral_core.report.charts.description.marks import (
    RIBBON_OPACITY,
    Bars,
    Curve,
    DataMark,
    Labels,
    Points,
    Ribbon,
    Series,
    Stretches,
    Whiskers,
    floats,
)
from referral_core.report.charts.description.plot import LABEL_LETTERS, lines_of

Spec = dict[str, Any]


def traces_of(mark: DataMark) -> list[Spec]:
    match mark:
        case Curve():
            return [_curve(mark)]
        case Ribbon():
            return _ribbon(mark)
        case Stretches():
            return [_stretches(mark)]
        case Points():
            return [_points(mark)]
        case Bars():
            return [_bars(mark)]
        case Labels():
            return [_labels(mark)]
        case _:
            assert_never(mark)


def escaped(text: str) -> str:
    """Plotly would otherwise render tags and fill in %{…}."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def label(text: str, letters: int = LABEL_LETTERS) -> str:
    return "<br>".join(map(escaped, lines_of(text, letters)))


def tinted(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def _curve(curve: Curve) -> Spec:
    series, shape = curve.series, "hv" if curve.steps else "linear"
    return {
        "x": floats(curve.x),
        "y": floats(curve.y),
        "mode": "lines+markers" if curve.dots else "lines",
        "line": {"color": series.colour, "dash": series.dash, "width": 2.5, "shape": shape},
    } | _tips(curve.tips, series)


def _ribbon(ribbon: Ribbon) -> list[Spec]:
    line = {"width": 0, "shape": "hv" if ribbon.steps else "linear"}
    edge = {"x": floats(ribbon.x), "mode": "lines", "line": line, "hoverinfo": "skip"}
    fill = {"fill": "tonexty", "fillcolor": tinted(ribbon.series.colour, RIBBON_OPACITY)}
    return [edge | {"y": floats(ribbon.upper)}, edge | {"y": floats(ribbon.lower)} | fill]


def _stretches(stretches: Stretches) -> Spec:
    (x, y), series = stretches.path(), stretches.series
    line = {"color": tinted(series.colour, stretches.opacity), "dash": series.dash, "width": stretches.width}
    return {"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip"}


def _points(points: Points) -> Spec:
    x, y, series = floats(points.x), floats(points.y), points.series
    marker = {"color": tinted(series.colour, points.opacity), "symbol": series.symbol, "size": points.size}
    trace: Spec = {"x": x, "y": y, "mode": "markers", "marker": marker}
    return trace | _whiskers(points.whiskers, x, y, series) | _tips(points.tips, series)


def _bars(bars: Bars) -> Spec:
    places, lengths, series = floats(bars.places), floats(bars.lengths), bars.series
    x, y = (lengths, places) if bars.along == "x" else (places, lengths)
    trace: Spec = {
        "type": "bar",
        "orientation": "h" if bars.along == "x" else "v",
        "x": x,
        "y": y,
        "width": np.full(len(places), bars.widths, dtype=float),
        "marker": {
            "color": tinted(series.colour, bars.opacity),
            "pattern": {"shape": bars.hatch, "fillmode": "overlay", "fgopacity": 0.2},
            "line": {"color": bars.outline, "width": 1} if bars.outline else {"width": 0},
        },
    }
    if np.any(bars.base):
        trace["base"] = np.full(len(places), bars.base, dtype=float).tolist()
    if bars.texts:
        trace |= {"text": [*map(escaped, bars.texts)], "textposition": "inside", "insidetextanchor": "middle"}
    return trace | _whiskers(bars.whiskers, *bars.ends(), series) | _tips(bars.tips, series)


def _labels(labels: Labels) -> Spec:
    return {
        "x": floats(labels.x),
        "y": floats(labels.y),
        # An unseen marker lifts the text clear of whatever ends at its point.
        "mode": "markers+text" if labels.above else "text",
        "marker": {"size": 8, "color": "rgba(0,0,0,0)"},
        "text": [*map(escaped, labels.texts)],
        "textposition": "top center" if labels.above else "middle center",
        "textfont": {"size": 13},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }


def _whiskers(whiskers: Whiskers | None, x: Floats, y: Floats, series: Series) -> Spec:
    if whiskers is None:
        return {}
    (lower, upper), centre = whiskers.ends(), x if whiskers.along == "x" else y
    lengths = {"array": upper - centre, "arrayminus": centre - lower}
    return {f"error_{whiskers.along}": lengths | {"color": series.colour, "thickness": 1.8, "width": 4}}


def _tips(tips: Sequence[str], series: Series) -> Spec:
    if not tips:
        return {"hoverinfo": "skip"}
    # An empty <extra> keeps plotly from calling a series with no name "trace 0".
    template = "%{hovertext}" if series.name else "%{hovertext}<extra></extra>"
    return {"hovertext": np.array([*map(escaped, tips)]), "hovertemplate": template}

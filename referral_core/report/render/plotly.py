"""A plot as a plotly figure, for the screen."""

import html
import math
from collections.abc import Sequence
from typing import Any, assert_never

import numpy as np
import plotly.graph_objects as go

from referral_core.arrays import Floats
from referral_core.report.charts import description as draw

Spec = dict[str, Any]


def traces_of(mark: draw.DataMark) -> list[Spec]:
    match mark:
        case draw.Curve():
            return [_curve(mark)]
        case draw.Ribbon():
            return _ribbon(mark)
        case draw.Stretches():
            return [_stretches(mark)]
        case draw.Points():
            return [_points(mark)]
        case draw.Bars():
            return [_bars(mark)]
        case draw.Labels():
            return [_labels(mark)]
        case _:
            assert_never(mark)


def escaped(text: str) -> str:
    """Plotly would otherwise render tags and fill in %{…}."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def label(text: str, letters: int = draw.LABEL_LETTERS) -> str:
    return "<br>".join(map(escaped, draw.lines_of(text, letters)))


def tinted(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def _curve(curve: draw.Curve) -> Spec:
    series, shape = curve.series, "hv" if curve.steps else "linear"
    return {
        "x": draw.floats(curve.x),
        "y": draw.floats(curve.y),
        "mode": "lines+markers" if curve.dots else "lines",
        "line": {"color": series.colour, "dash": series.dash, "width": 2.5, "shape": shape},
    } | _tips(curve.tips, series)


def _ribbon(ribbon: draw.Ribbon) -> list[Spec]:
    line = {"width": 0, "shape": "hv" if ribbon.steps else "linear"}
    edge = {"x": draw.floats(ribbon.x), "mode": "lines", "line": line, "hoverinfo": "skip"}
    fill = {"fill": "tonexty", "fillcolor": tinted(ribbon.series.colour, draw.RIBBON_OPACITY)}
    return [edge | {"y": draw.floats(ribbon.upper)}, edge | {"y": draw.floats(ribbon.lower)} | fill]


def _stretches(stretches: draw.Stretches) -> Spec:
    (x, y), series = stretches.path(), stretches.series
    line = {"color": tinted(series.colour, stretches.opacity), "dash": series.dash, "width": stretches.width}
    return {"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip"}


def _points(points: draw.Points) -> Spec:
    x, y, series = draw.floats(points.x), draw.floats(points.y), points.series
    marker = {"color": tinted(series.colour, points.opacity), "symbol": series.symbol, "size": points.size}
    trace: Spec = {"x": x, "y": y, "mode": "markers", "marker": marker}
    return trace | _whiskers(points.whiskers, x, y, series) | _tips(points.tips, series)


def _bars(bars: draw.Bars) -> Spec:
    places, lengths, series = draw.floats(bars.places), draw.floats(bars.lengths), bars.series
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


def _labels(labels: draw.Labels) -> Spec:
    return {
        "x": draw.floats(labels.x),
        "y": draw.floats(labels.y),
        # An unseen marker lifts the text clear of whatever ends at its point.
        "mode": "markers+text" if labels.above else "text",
        "marker": {"size": 8, "color": "rgba(0,0,0,0)"},
        "text": [*map(escaped, labels.texts)],
        "textposition": "top center" if labels.above else "middle center",
        "textfont": {"size": 13},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }


def _whiskers(whiskers: draw.Whiskers | None, x: Floats, y: Floats, series: draw.Series) -> Spec:
    if whiskers is None:
        return {}
    (lower, upper), centre = whiskers.ends(), x if whiskers.along == "x" else y
    lengths = {"array": upper - centre, "arrayminus": centre - lower}
    return {f"error_{whiskers.along}": lengths | {"color": series.colour, "thickness": 1.8, "width": 4}}


def _tips(tips: Sequence[str], series: draw.Series) -> Spec:
    if not tips:
        return {"hoverinfo": "skip"}
    # An empty <extra> keeps plotly from calling a series with no name "trace 0".
    template = "%{hovertext}" if series.name else "%{hovertext}<extra></extra>"
    return {"hovertext": np.array([*map(escaped, tips)]), "hovertemplate": template}


# Between panels: a share of the width, or pixels of height for an axis's numbers and for its title.
_GAP_ACROSS, _NUMBERS_PIXELS, _TITLE_PIXELS = 0.08, 52, 20
_Ids = dict[draw.Direction, str]
"""Plotly's names for a panel's axes, such as x and y2."""


def plotly_figure(plot: draw.Plot, validate: bool = True) -> go.Figure:
    """Built in one go: each update of a finished figure is slow.

    Plotly's validation takes a fifth of a page's time. Pages skip it, and the tests run it on every chart.
    """
    layout, traces = _frame(plot), []
    legend: list[draw.Series] = []
    for number, (panel, domain) in enumerate(zip(plot.panels, _domains(plot), strict=True)):
        suffix = str(number + 1) if number else ""
        ids: _Ids = {"x": f"x{suffix}" if panel.x else "x", "y": f"y{suffix}" if panel.y else "y"}
        x_domain, y_domain = (domain, (0, 1)) if plot.side_by_side else ((0, 1), domain)
        if panel.x:
            layout[f"xaxis{suffix}"] = _axis(panel.x, "x") | {"anchor": ids["y"], "domain": x_domain}
        if panel.y:
            layout[f"yaxis{suffix}"] = _axis(panel.y, "y") | {"anchor": ids["x"], "domain": y_domain}
        for mark in panel.marks:
            match mark:
                case (
                    draw.Curve()
                    | draw.Ribbon()
                    | draw.Stretches()
                    | draw.Points()
                    | draw.Bars()
                    | draw.Labels()
                ):
                    shared = {"xaxis": ids["x"], "yaxis": ids["y"]} | _legend_entry(mark, legend)
                    traces += [trace | shared for trace in traces_of(mark)]
                case draw.Guide():
                    line = {"color": mark.colour, "dash": mark.dash, "width": mark.width}
                    place = _across(mark.axis, mark.at, mark.at, ids)
                    layout.setdefault("shapes", []).append(place | {"type": "line", "line": line})
                case draw.Shade():
                    fill = {"fillcolor": tinted(mark.colour, mark.opacity), "line": {"width": 0}}
                    place = _across(mark.axis, mark.start, mark.end, ids)
                    layout.setdefault("shapes", []).append(place | {"type": "rect", "layer": "below"} | fill)
                case draw.Caption():
                    layout.setdefault("annotations", []).append(_caption(mark, ids, layout))
                case _:
                    assert_never(mark)
    layout["showlegend"] = bool(legend)
    return go.Figure(traces, layout, _validate=validate)


def _frame(plot: draw.Plot) -> Spec:
    """The template is all but empty, so the page's own light or dark theme applies."""
    above = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"}
    return {
        "template": {"data": {"scatter": [{"type": "scatter"}]}},
        "height": plot.height,
        "margin": {"l": 10, "r": 20, "t": 10, "b": 10},
        "font": {"size": 14},
        "legend": above | {"font": {"size": 14}, "itemwidth": 40, "traceorder": "normal"},
        "barmode": "overlay",
        "hovermode": "x unified" if plot.tips_together else "closest",
    }


def _domains(plot: draw.Plot) -> list[tuple[float, float]]:
    """Each panel's share of the width from the left, or of the height from the top."""
    gaps = [
        _GAP_ACROSS
        if plot.side_by_side
        else (_NUMBERS_PIXELS + _TITLE_PIXELS * bool(panel.x and panel.x.title)) / plot.height
        for panel in plot.panels[:-1]
    ]
    unit, start, domains = (1 - sum(gaps)) / sum(panel.size for panel in plot.panels), 0.0, []
    for panel, gap in zip(plot.panels, [*gaps, 0.0], strict=True):
        end = start + unit * panel.size
        edges = (start, end) if plot.side_by_side else (1 - end, 1 - start)
        domains.append((round(edges[0], 9), round(edges[1], 9)))
        start = end + gap
    return domains


def _axis(axis: draw.Axis, direction: draw.Direction) -> Spec:
    comma = "," if axis.thousands else ""
    title = {"text": label(axis.title, draw.TITLE_LETTERS[direction]), "font": {"size": 14}, "standoff": 10}
    spec: Spec = {
        "title": title,
        "type": "log" if axis.log else "linear",
        "rangemode": "tozero" if axis.from_zero else "normal",
        "tickfont": {"size": 13},
        "tickformat": f"{comma}.10~r",
        "hoverformat": f"{comma}.{axis.tip_digits}~r",
        "ticksuffix": label(axis.unit),
        "showgrid": axis.grid,
        "automargin": True,
        "zeroline": False,
    }
    if axis.limits is not None:
        spec["range"] = [math.log10(limit) if axis.log else limit for limit in axis.limits]
    if isinstance(ticks := axis.ticks, draw.Names):
        texts = {at: label(name, ticks.letters) for at, name in ticks.at.items()}
        spec["ticktext"] = [f"<b>{text}</b>" if at in ticks.bold else text for at, text in texts.items()]
        spec |= {"tickvals": list(texts), "ticklabelstandoff": ticks.gap}
    elif ticks is not None:
        spec["tickvals"] = list(ticks)
    return spec


def _legend_entry(mark: draw.DataMark, legend: list[draw.Series]) -> Spec:
    """A series joins `legend` at its first mark, and a click on its entry hides all of its marks."""
    if isinstance(mark, draw.Labels) or not mark.series.name:
        return {"showlegend": False}
    first = mark.series not in legend and not isinstance(mark, draw.Ribbon)
    if first:
        legend.append(mark.series)
    name = label(mark.series.name)
    return {"name": name, "legendgroup": name, "showlegend": first}


def _references(axis: draw.Direction, ids: _Ids) -> Spec:
    """Values on this axis, and shares of the panel on the other."""
    return {f"{which}ref": name if which == axis else f"{name} domain" for which, name in ids.items()}


def _across(axis: draw.Direction, start: float, end: float, ids: _Ids) -> Spec:
    corners = {"x0": 0, "x1": 1, "y0": 0, "y1": 1, f"{axis}0": start, f"{axis}1": end}
    return _references(axis, ids) | corners


def _caption(caption: draw.Caption, ids: _Ids, layout: Spec) -> Spec:
    (x, y), (x_anchor, y_anchor) = caption.place(), caption.anchor()
    spec = {"x": x, "y": y, "xanchor": x_anchor, "yanchor": y_anchor, "text": label(caption.text)}
    # Unlike a shape, an annotation on a log axis is placed by its logarithm.
    if layout[f"{caption.axis}axis{ids[caption.axis][1:]}"]["type"] == "log":
        spec[caption.axis] = math.log10(caption.at)
    look = {"xshift": 3 if x_anchor == "left" else -3, "showarrow": False, "font": {"size": 13}}
    return spec | look | _references(caption.axis, ids)

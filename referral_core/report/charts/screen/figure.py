"""The figure around the traces: panels, axes, guides and the legend."""

import math
from typing import assert_never

import plotly.graph_objects as go

from referral_core.report.charts.description.marks import (
    Bars,
    Caption,
    Curve,
    DataMark,
    Direction,
    Guide,
    Labels,
    Points,
    Ribbon,
    Series,
    Shade,
    Stretches,
)
from referral_core.report.charts.description.plot import TITLE_LETTERS, Axis, Names, Plot
from referral_core.report.charts.screen.traces import Spec, label, tinted, traces_of

# Between panels: a share of the width, or pixels of height for an axis's numbers and for its title.
_GAP_ACROSS, _NUMBERS_PIXELS, _TITLE_PIXELS = 0.08, 52, 20
_Ids = dict[Direction, str]
"""Plotly's names for a panel's axes, such as x and y2."""


def plotly_figure(plot: Plot, validate: bool = True) -> go.Figure:
    """Built in one go: each update of a finished figure is slow.

    Plotly's validation takes a fifth of a page's time. Pages skip it, and the tests run it on every chart.
    """
    layout, traces = _frame(plot), []
    legend: list[Series] = []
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
                case Curve() | Ribbon() | Stretches() | Points() | Bars() | Labels():
                    shared = {"xaxis": ids["x"], "yaxis": ids["y"]} | _legend_entry(mark, legend)
                    traces += [trace | shared for trace in traces_of(mark)]
                case Guide():
                    line = {"color": mark.colour, "dash": mark.dash, "width": mark.width}
                    place = _across(mark.axis, mark.at, mark.at, ids)
                    layout.setdefault("shapes", []).append(place | {"type": "line", "line": line})
                case Shade():
                    fill = {"fillcolor": tinted(mark.colour, mark.opacity), "line": {"width": 0}}
                    place = _across(mark.axis, mark.start, mark.end, ids)
                    layout.setdefault("shapes", []).append(place | {"type": "rect", "layer": "below"} | fill)
                case Caption():
                    layout.setdefault("annotations", []).append(_caption(mark, ids, layout))
                case _:
                    assert_never(mark)
    layout["showlegend"] = bool(legend)
    return go.Figure(traces, layout, _validate=validate)


def _frame(plot: Plot) -> Spec:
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


def _domains(plot: Plot) -> list[tuple[float, float]]:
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


def _axis(axis: Axis, direction: Direction) -> Spec:
    comma = "," if axis.thousands else ""
    title = {"text": label(axis.title, TITLE_LETTERS[direction]), "font": {"size": 14}, "standoff": 10}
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
    if isinstance(ticks := axis.ticks, Names):
        texts = {at: label(name, ticks.letters) for at, name in ticks.at.items()}
        spec["ticktext"] = [f"<b>{text}</b>" if at in ticks.bold else text for at, text in texts.items()]
        spec |= {"tickvals": list(texts), "ticklabelstandoff": ticks.gap}
    elif ticks is not None:
        spec["tickvals"] = list(ticks)
    return spec


def _legend_entry(mark: DataMark, legend: list[Series]) -> Spec:
    """A series joins `legend` at its first mark, and a click on its entry hides all of its marks."""
    if isinstance(mark, Labels) or not mark.series.name:
        return {"showlegend": False}
    first = mark.series not in legend and not isinstance(mark, Ribbon)
    if first:
        legend.append(mark.series)
    name = label(mark.series.name)
    return {"name": name, "legendgroup": name, "showlegend": first}


def _references(axis: Direction, ids: _Ids) -> Spec:
    """Values on this axis, and shares of the panel on the other."""
    return {f"{which}ref": name if which == axis else f"{name} domain" for which, name in ids.items()}


def _across(axis: Direction, start: float, end: float, ids: _Ids) -> Spec:
    corners = {"x0": 0, "x1": 1, "y0": 0, "y1": 1, f"{axis}0": start, f"{axis}1": end}
    return _references(axis, ids) | corners


def _caption(caption: Caption, ids: _Ids, layout: Spec) -> Spec:
    (x, y), (x_anchor, y_anchor) = caption.place(), caption.anchor()
    spec = {"x": x, "y": y, "xanchor": x_anchor, "yanchor": y_anchor, "text": label(caption.text)}
    # Unlike a shape, an annotation on a log axis is placed by its logarithm.
    if layout[f"{caption.axis}axis{ids[caption.axis][1:]}"]["type"] == "log":
        spec[caption.axis] = math.log10(caption.at)
    look = {"xshift": 3 if x_anchor == "left" else -3, "showarrow": False, "font": {"size": 13}}
    return spec | look | _references(caption.axis, ids)

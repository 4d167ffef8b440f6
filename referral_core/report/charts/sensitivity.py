"""The headline rate and the community's size under other cut points, other families and both estimators."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy import interpolate

from referral_core.analysis.results import METHODS
from referral_core.analysis.variants import Variant
from referral_core.inference.fitted_model import Method
from referral_core.report.charts.style import GREY, SERIES, Chart, add_points, name_rows, new_figure
from referral_core.report.words.numbers import count, percent, years
from referral_core.report.words.tables import SIZE_HEADINGS

_RATE, _SIZE = ["estimate", "lower", "upper"], ["size", "size_lower", "size_upper"]


def sensitivity_chart(variants: list[Variant], horizon: float) -> Chart:
    table = pd.DataFrame([_row(variant, horizon) for variant in variants])
    names, shown = list(dict.fromkeys(table.model)), table.dropna(subset="estimate")
    figure = new_figure(f"Progression by {years(horizon)} (%)", height=130 + 50 * len(names))
    for number, method in enumerate(METHODS):
        part = shown[shown.method == method]
        rows = part.model.map(names.index).to_numpy() + 0.3 * (number - 0.5)
        _add_points(figure, part[_RATE], rows, method, "x")
        _add_points(figure, part[_SIZE].set_axis(_RATE, axis=1), rows, method, "x2")
    _lay_out(figure, names, shown)

    note = "Each row changes one thing. Whiskers are 95% intervals, and the upright lines mark your model. "
    note += "Coarse cut points are there to show the danger, and are not equally good answers."
    if table.note.any():
        note += " The table says which fits are missing or not to be relied on."
    return Chart(_finding(shown, horizon), figure, _with_headings(table), note)


def _row(variant: Variant, horizon: float) -> dict[str, object]:
    numbers = [math.nan] * 6
    if variant.curve is not None and variant.size is not None:
        # On this grid the spline is good to a few parts in 100,000.
        spline = interpolate.CubicSpline(variant.curve.index, variant.curve[_RATE], extrapolate=False)
        numbers = [*(100 * np.round(spline(horizon), 9)), *vars(variant.size).values()]
    row = {"model": variant.model, "method": variant.method}
    return row | dict(zip(_RATE + _SIZE, numbers, strict=True)) | {"note": variant.note}


def _finding(shown: pd.DataFrame, horizon: float) -> str:
    def extent(low: str, high: str) -> str:
        return f"stays at {low}" if low == high else f"runs from {low} to {high}"

    rates = extent(percent(shown.estimate.min() / 100), percent(shown.estimate.max() / 100))
    sizes = extent(count(shown["size"].min()), count(shown["size"].max()))
    return f"Across these models, progression by {years(horizon)} {rates}, and the community's size {sizes}"


def _add_points(figure: go.Figure, part: pd.DataFrame, rows: np.ndarray, method: Method, axis: str) -> None:
    hover = "%{x:.1f}%" if axis == "x" else "%{x:,.0f}"
    legend: dict[str, Any] = {"legendgroup": method, "showlegend": axis == "x"}
    add_points(figure, part, rows, SERIES[method], size=10, xaxis=axis, hovertemplate=hover, **legend)


def _lay_out(figure: go.Figure, names: list[str], shown: pd.DataFrame) -> None:
    """Two panels that share their rows. An interval far wider than the rest runs off the side."""
    low = math.log10(max(shown.size_lower.min(), shown["size"].min() / 10))
    high = math.log10(min(shown.size_upper.max(), shown["size"].max() * 10))
    margin = 0.05 * (high - low) + 1e-3
    ticks = np.logspace(low, high, 7)[1::2]
    digits = 1 if high - low > 0.7 else 2 if high - low > 0.1 else 3
    size_axis = figure.layout.xaxis.to_plotly_json() | {"domain": [0.54, 1], "type": "log", "anchor": "y"}
    size_axis |= {"range": [low - margin, high + margin], "tickformat": ",.0f"}
    size_axis["tickvals"] = [float(f"{tick:.{digits}g}") for tick in ticks]
    figure.update_layout(xaxis2=size_axis, xaxis={"domain": [0, 0.46], "ticksuffix": "%"})
    figure.update_layout(xaxis2_title_text="Community size (people)")
    name_rows(figure, names, 22)
    for axis, value in (("x", shown.estimate.iloc[0]), ("x2", shown["size"].iloc[0])):
        line = {"color": GREY, "width": 1}
        figure.add_shape(type="line", xref=axis, x0=value, x1=value, yref="paper", y0=0, y1=1, line=line)


def _with_headings(table: pd.DataFrame) -> pd.DataFrame:
    named = table.assign(method=[SERIES[method].name for method in table.method])
    named[_SIZE] = named[_SIZE].round()
    headings = ["Model", "Method", "Progression (%)", "95% lower (%)", "95% upper (%)"]
    headings += [*SIZE_HEADINGS, "Note"]
    named = named.set_axis(headings, axis=1)
    return named if table.note.any() else named.drop(columns="Note")

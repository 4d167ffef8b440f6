"""The headline rate and the community's size under other options, cut points and families."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import interpolate

from referral_core.analysis.results import METHODS
from referral_core.analysis.variants import Variant
from referral_core.report.charts.description.marks import (
    Guide,
    Mark,
)
from referral_core.report.charts.description.plot import Axis, Panel, Plot
from referral_core.report.charts.parts import (
    COUNT_TIP,
    PERCENT_TIP,
    estimates_on_rows,
    rows_axis,
)
from referral_core.report.charts.style import (
    GREY,
    SERIES,
    Chart,
)
from referral_core.report.words.numbers import count, percent, years
from referral_core.report.words.tables import SIZE_HEADINGS

_RATE, _SIZE = ["estimate", "lower", "upper"], ["size", "size_lower", "size_upper"]
_WORSE = "Fits clearly worse than your model."


def sensitivity_chart(variants: list[Variant], horizon: float) -> Chart:
    table = pd.DataFrame([_row(variant, horizon) for variant in variants])
    names, shown = list(dict.fromkeys(table.model)), table.dropna(subset="estimate")
    worse = set(table.model[table.worse])
    labels = [f"{name} (fits worse)" if name in worse else name for name in names]
    rate_axis = Axis(f"Progression by {years(horizon)} (%)", unit="%", grid=True)
    panels = [
        Panel(rate_axis, rows_axis(labels, 30), _marks(shown, _RATE, names, PERCENT_TIP)),
        Panel(_size_axis(shown), None, _marks(shown, _SIZE, names, COUNT_TIP)),
    ]
    plot = Plot(panels, 130 + 38 * len(names), side_by_side=True)

    note = "Each row changes one thing. Whiskers are 95% intervals, and the upright lines mark your model. "
    if worse:
        note += "Faint rows fit the records clearly worse than your model, and the title leaves them out. "
    note += "The data cannot rule out the others." if worse else "The data cannot rule out any of them."
    if any(variant.uses_known_size for variant in variants):
        note += " The rates use the known size. The sizes are those that each model can account for."
    if any(variant.note for variant in variants):
        note += " The table says which fits are missing or not to be relied on."
    return Chart(
        _finding(shown if shown.worse.all() else shown[~shown.worse], horizon),
        plot,
        _with_headings(table),
        note,
    )


def _row(variant: Variant, horizon: float) -> dict[str, object]:
    numbers = [math.nan] * 6
    if variant.curve is not None and variant.size is not None:
        # On this grid the spline is good to a few parts in 100,000.
        spline = interpolate.CubicSpline(variant.curve.index, variant.curve[_RATE], extrapolate=False)
        numbers = [*(100 * np.round(spline(horizon), 9)), *vars(variant.size).values()]
    row = {"model": variant.model, "method": variant.method}
    notes = {"note": f"{_WORSE * variant.fits_worse} {variant.note}".strip(), "worse": variant.fits_worse}
    return row | dict(zip(_RATE + _SIZE, numbers, strict=True)) | notes


def _finding(shown: pd.DataFrame, horizon: float) -> str:
    def extent(low: str, high: str) -> str:
        return f"stays at {low}" if low == high else f"runs from {low} to {high}"

    rates = extent(percent(shown.estimate.min() / 100), percent(shown.estimate.max() / 100))
    sizes = extent(count(shown["size"].min()), count(shown["size"].max()))
    return (
        f"Across the models that the data allows, progression by {years(horizon)} {rates}, and the size "
        f"accounted for {sizes}"
    )


def _marks(shown: pd.DataFrame, columns: list[str], names: list[str], tip: str) -> list[Mark]:
    """Each estimator's points for one quantity, and a line through the user's own model, which is first."""
    marks: list[Mark] = [Guide("x", shown[columns[0]].iloc[0], GREY)]
    for number, method in enumerate(METHODS):
        for worse, part in shown[shown.method == method].groupby("worse"):
            rows = part.model.map(names.index).to_numpy() + 0.3 * (number - 0.5)
            points = estimates_on_rows(part[columns].set_axis(_RATE, axis=1), rows, SERIES[method], tip)
            marks.append(replace(points, opacity=0.3) if worse else points)
    return marks


def _size_axis(shown: pd.DataFrame) -> Axis:
    """An interval far wider than the rest runs off the side."""
    low = math.log10(max(shown.size_lower.min(), shown["size"].min() / 10))
    high = math.log10(min(shown.size_upper.max(), shown["size"].max() * 10))
    margin = 0.05 * (high - low) + 1e-3
    ticks = np.logspace(low, high, 7)[1::2]
    digits = 1 if high - low > 0.7 else 2 if high - low > 0.1 else 3
    return Axis(
        "Community size (people)",
        (10 ** (low - margin), 10 ** (high + margin)),
        log=True,
        ticks=[float(f"{tick:.{digits}g}") for tick in ticks],
        grid=True,
    )


def _with_headings(table: pd.DataFrame) -> pd.DataFrame:
    named = table.drop(columns="worse").assign(method=[SERIES[method].name for method in table.method])
    named[_SIZE] = named[_SIZE].round()
    headings = ["Model", "Method", "Progression (%)", "95% lower (%)", "95% upper (%)"]
    headings += [*SIZE_HEADINGS, "Note"]
    named = named.set_axis(headings, axis=1)
    return named if table.note.any() else named.drop(columns="Note")

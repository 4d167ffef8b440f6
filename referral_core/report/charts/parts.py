"""Marks and axes that many charts make from a table of `estimate`, `lower` and `upper`."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from referral_core.report.charts.description.marks import (
    Curve,
    Direction,
    Labels,
    Points,
    Ribbon,
    Series,
    Whiskers,
    floats,
)
from referral_core.report.charts.description.plot import Axis, Names, Panel

PERCENT_TIP, COUNT_TIP = "{:.1f}%", "{:,.0f}"


def tips(values: ArrayLike, pattern: str) -> list[str]:
    return [pattern.format(value) for value in floats(values)]


def rate_curve(rates: pd.Series, series: Series, steps: bool = False) -> Curve:
    """Proportions, drawn as percentages against their index."""
    percentages = 100 * rates.to_numpy()
    return Curve(series, rates.index.to_numpy(), percentages, steps, tips=tips(percentages, PERCENT_TIP))


def rate_ribbon(table: pd.DataFrame, series: Series, steps: bool = False) -> Ribbon:
    lower, upper = 100 * table.lower.to_numpy(), 100 * table.upper.to_numpy()
    return Ribbon(series, table.index.to_numpy(), lower, upper, steps)


def whiskers(table: pd.DataFrame, along: Direction) -> Whiskers:
    return Whiskers(along, table.lower.to_numpy(), table.upper.to_numpy())


def estimates_on_rows(table: pd.DataFrame, rows: ArrayLike, series: Series, tip: str) -> Points:
    estimates = table.estimate.to_numpy()
    return Points(series, estimates, rows, whiskers(table, "x"), tips=tips(estimates, tip))


def rows_axis(names: Sequence[object], letters: int = 28, top: float = -0.5, gap: int = 0) -> Axis:
    """Rows 0, 1, … from the top down."""
    ticks = Names({row: str(name) for row, name in enumerate(names)}, letters, gap=gap)
    return Axis(limits=(max(len(names), 1) - 0.5, top), ticks=ticks)


def numbers_at_risk(rows: Mapping[str, pd.Series]) -> Panel:
    """A row of counts for each name, by time, to go beneath a panel of curves."""
    marks = [
        Labels(counts.index.to_numpy(), np.full(len(counts), row), tips(counts, COUNT_TIP))
        for row, counts in enumerate(rows.values())
    ]
    # Long names wrap, or on a phone they would take half the width from the curves.
    return Panel(None, rows_axis(list(rows), letters=8, gap=16), marks, size=0.02 + 0.1 * len(rows))

"""What charts are made from: their record, one look for each method, and shared marks and axes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import final

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from plotly.colors import sample_colorscale

from referral_core.analysis.answer.progression import LABELS
from referral_core.report.charts import description as draw
from referral_core.typeset.cells import Count, Figure, Share, joined
from referral_core.typeset.table import Table

# Hues from Okabe and Ito's colour-blind-safe set, adjusted to show on both light and dark pages.
BLUE, GREEN, ORANGE, PINK, RED, SKY, PURPLE, GREY = (
    "#1b7ac2", "#0a9a72", "#cc8400", "#c25f96", "#d55e00", "#4aa3d8", "#8e6bd1", "#7d8590",
)  # fmt: skip
_LOOKS: dict[str, tuple[str, draw.Dash, draw.Symbol]] = {
    "kaplan_meier": (ORANGE, "dash", "square"),
    "naive": (ORANGE, "dash", "square"),
    "delayed_entry": (PINK, "dashdot", "triangle-up"),
    "hybrid": (BLUE, "solid", "circle"),
    "full": (GREEN, "longdash", "diamond"),
    "known": (PURPLE, "longdash", "square"),
    "with_deaths": (SKY, "dashdot", "diamond"),
    "life_table": (RED, "solid", "triangle-up"),
}
SERIES = {key: draw.Series(str(LABELS[key]), *look) for key, look in _LOOKS.items()}
TRUTH = draw.Series("Simulated truth", GREY, "dot", "x")
WHISKERS, RIBBONS = "Whiskers are 95% CIs.", "Ribbons are 95% CIs."
ORDER_MAY_BE_CHANCE = f"{WHISKERS} Where they overlap, the order may be chance."
_OTHER_COLOURS = (RED, PURPLE, SKY, "#a08c1e", PINK, GREY)
_OTHER_DASHES: tuple[draw.Dash, ...] = ("solid", "dash", "dashdot", "dot", "longdash")
_OTHER_SYMBOLS: tuple[draw.Symbol, ...] = ("circle", "square", "diamond", "triangle-up", "x")
FigureKind = Callable[[float], Figure]


@final
@dataclass(frozen=True, eq=False)
class Chart:
    """A plot, a title that states its finding, and the table behind it, whose footnotes hold for both.

    The words are plain text, kept outside the plot so that a page can wrap them.
    """

    title: str
    plot: draw.Plot
    table: Table
    marks_note: str = ""
    """How to read the marks."""

    @property
    def note(self) -> str:
        return joined(self.marks_note, *self.table.footnotes)


def other_series(name: str, number: int) -> draw.Series:
    """A style for the nth of several groups, families or hypothetical communities."""
    colour, dash = _OTHER_COLOURS[number % len(_OTHER_COLOURS)], _OTHER_DASHES[number % len(_OTHER_DASHES)]
    return draw.Series(name, colour, dash, _OTHER_SYMBOLS[number % len(_OTHER_SYMBOLS)])


def ordered_colours(count: int) -> list[str]:
    """From dark to light, for categories that have an order."""
    colours = sample_colorscale("Cividis", np.linspace(0.12, 1, count).tolist(), colortype="tuple")
    return ["#" + bytes(round(255 * part) for part in colour).hex() for colour in colours]


def tips(values: ArrayLike, kind: FigureKind) -> list[str]:
    return [kind(value).point for value in draw.floats(values).tolist()]


def as_drawn(table: pd.DataFrame, kind: FigureKind) -> pd.DataFrame:
    """Estimates and limits as a mark may hold them, which is as a table shows them if counts are hidden."""
    return table[["estimate", "lower", "upper"]].map(lambda value: kind(value).drawn)


def risk_curve(risks: pd.Series, series: draw.Series, steps: bool = False) -> draw.Curve:
    """Proportions, drawn as percentages against their index."""
    return draw.Curve(series, risks.index.to_numpy(), 100 * risks.to_numpy(), steps, tips=tips(risks, Share))


def risk_ribbon(table: pd.DataFrame, series: draw.Series, steps: bool = False) -> draw.Ribbon:
    return draw.Ribbon(
        series, table.index.to_numpy(), 100 * table.lower.to_numpy(), 100 * table.upper.to_numpy(), steps
    )


def whiskers(table: pd.DataFrame, along: draw.Direction) -> draw.Whiskers:
    return draw.Whiskers(along, table.lower.to_numpy(), table.upper.to_numpy())


def estimates_on_rows(
    table: pd.DataFrame, rows: ArrayLike, series: draw.Series, kind: FigureKind
) -> draw.Points:
    drawn = as_drawn(table, kind)
    return draw.Points(
        series, drawn.estimate.to_numpy(), rows, whiskers(drawn, "x"), tips=tips(table.estimate, kind)
    )


def risk_axis(title: str) -> draw.Axis:
    return draw.Axis(f"{title} (%)", from_zero=True, unit="%", grid=True)


def rows_axis(names: Sequence[object], letters: int = 28, top: float = -0.5, gap: int = 0) -> draw.Axis:
    """Rows 0, 1, … from the top down."""
    ticks = draw.Names({row: str(name) for row, name in enumerate(names)}, letters, gap=gap)
    return draw.Axis(limits=(max(len(names), 1) - 0.5, top), ticks=ticks)


def numbers_at_risk(rows: Mapping[str, pd.Series]) -> draw.Panel:
    """A row of counts for each name, by time, to go beneath a panel of curves."""
    marks = [
        draw.Labels(counts.index.to_numpy(), np.full(len(counts), row), tips(counts, Count))
        for row, counts in enumerate(rows.values())
    ]
    # Long names wrap, or on a phone they would take half the width from the curves.
    return draw.Panel(None, rows_axis(list(rows), letters=8, gap=16), marks, size=0.02 + 0.1 * len(rows))

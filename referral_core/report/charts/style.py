"""One look for every chart: a colour and a dash for each estimator, and a title, a table and a note."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from referral_core.analysis.results import METHOD_NAMES
from referral_core.report.charts.description.marks import Dash, Series, Symbol
from referral_core.report.charts.description.plot import Plot
from referral_core.report.charts.screen.figure import plotly_figure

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
    "known": Series("With the known size", "#8e6bd1", "longdash", "square"),
    "with_deaths": Series("Counting deaths", SKY, "dashdot", "diamond"),
    "life_table": Series("From onsets by period", RED, "solid", "triangle-up"),
    "truth": Series("Simulated truth", GREY, "dot", "x"),
}
_EVERYDAY_NAMES = {
    "kaplan_meier": "Clinic's own figure",
    "delayed_entry": "With delayed entry",
    "hybrid": "Corrected: hybrid",
    "full": "Corrected: full likelihood",
}
# Where the answers stand side by side, on cards and in legends, each goes by its everyday name.
ANSWERS = {key: replace(one, name=_EVERYDAY_NAMES.get(key, one.name)) for key, one in SERIES.items()}
_OTHER_COLOURS = (RED, "#8e6bd1", SKY, "#a08c1e", PINK, GREY)
_OTHER_DASHES: tuple[Dash, ...] = ("solid", "dash", "dashdot", "dot", "longdash")
_OTHER_SYMBOLS: tuple[Symbol, ...] = ("circle", "square", "diamond", "triangle-up", "x")


@dataclass(frozen=True, eq=False)
class Chart:
    """A plot, a title that states its finding, its numbers, and how to read it.

    The title and note are plain text, kept outside the plot so that a page can wrap them.
    """

    title: str
    plot: Plot
    table: pd.DataFrame
    note: str = ""

    @cached_property
    def figure(self) -> go.Figure:
        """The plot, for the screen."""
        return plotly_figure(self.plot)


def other_series(name: str, number: int) -> Series:
    """A style for the nth of several groups, families or what-if communities."""
    return Series(
        name,
        _OTHER_COLOURS[number % len(_OTHER_COLOURS)],
        _OTHER_DASHES[number % len(_OTHER_DASHES)],
        _OTHER_SYMBOLS[number % len(_OTHER_SYMBOLS)],
    )


def ordered_colours(count: int) -> list[str]:
    """From dark to light, for categories that have an order."""
    colours = sample_colorscale("Cividis", np.linspace(0.12, 1, count).tolist(), colortype="tuple")
    return ["#" + bytes(round(255 * part) for part in colour).hex() for colour in colours]

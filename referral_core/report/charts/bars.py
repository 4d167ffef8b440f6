"""Bar charts: when people are referred, and how the clinic's people differ from the community's."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.inference.fitted_model import Fit
from referral_core.report.charts.description.marks import (
    Bars,
    Labels,
    Mark,
    Points,
    Series,
)
from referral_core.report.charts.description.plot import Axis, Names, Panel, Plot
from referral_core.report.charts.parts import (
    rows_axis,
    whiskers,
)
from referral_core.report.charts.style import (
    ORANGE,
    SERIES,
    Chart,
)
from referral_core.report.words.numbers import percent, rounded
from referral_core.report.words.tables import HEADINGS, component_names, in_percent, stacked

# A point mass has no width of its own, so it is drawn this wide, just outside the 0–1 axis.
_MASS_WIDTH, _MASS_GAP = 0.1, 0.04


def mixture_chart(results: Results, wording: Wording) -> Chart:
    """Pieces at their true widths, so that a bar's area is the share referred in it."""
    assert results.main_fit is not None
    mixtures = {method: fit.referral_mixture for method, fit in results.fits.items()}
    marks = [
        mark
        for method, mixture in mixtures.items()
        for mark in _mixture_marks(mixture, SERIES[method], filled=method == results.main_fit.method)
    ]
    headline = mixtures[results.main_fit.method]
    centres, _ = _bar_positions(headline)
    ticks = {cut: f"{cut:.3g}" for cut in results.model.nu}
    ticks |= {c: name for c, name in zip(centres, component_names(headline), strict=True) if not 0 < c < 1}
    x = Axis(f"Fraction of the way from {wording.onset} to {wording.event} at referral", ticks=Names(ticks))
    plot = Plot([Panel(x, Axis("Density (a bar's area is its share)", grid=True), marks)], 420)

    largest = headline.estimate.idxmax()
    where = _where(headline.start[largest], headline.end[largest], wording)
    tables = {SERIES[m].name: t.drop(columns="se").set_axis(component_names(t)) for m, t in mixtures.items()}
    table = in_percent(stacked(tables, "Method", "Referred").drop(columns=["start", "end"]))
    note = "Labels give each share of the community. Whiskers are 95% intervals."
    if (headline.estimate == 0).any():
        note += " A share of 0 is on the boundary, and has a one-sided interval."
    return Chart(f"{percent(headline.estimate[largest])} are referred {where}", plot, table, note)


def mix_chart(fit: Fit) -> Chart:
    """Needs a covariate. The proportions share one axis, and each mean has its own, in its own units."""
    mix = fit.covariate_mix()
    table = mix.assign(statistic=mix.statistic.map({"proportion": "Per cent", "mean": "Mean", "sd": "SD"}))
    table.loc[mix.statistic == "proportion", ["clinic", "estimate", "lower", "upper"]] *= 100
    # A reference category is the rest, so it needs no bars.
    references = {(term.covariate, term.reference) for term in fit.cohort.design_spec.describe}
    is_reference = np.array([row in references for row in zip(mix.covariate, mix.level, strict=True)])
    shown = table[(mix.statistic != "sd") & ~is_reference]
    names = [f"{r.covariate}: {r.level}" if r.level else f"Mean {r.covariate}" for r in shown.itertuples()]

    named, is_share = shown.set_axis(names), (shown.statistic == "Per cent").to_numpy()
    parts = [named[is_share], *(named.iloc[[row]] for row in np.flatnonzero(~is_share))]
    panels = [_mix_panel(part, SERIES[fit.method].colour) for part in parts if len(part)]
    plot = Plot(panels, 40 + 52 * len(panels) + 60 * len(shown))
    headings = {"covariate": "Covariate", "statistic": "Statistic", "level": "Category", "clinic": "Clinic"}
    table = table.rename(columns=HEADINGS | headings | {"estimate": "Community"})
    return Chart(
        _mix_finding(dict(zip(names, shown.itertuples(), strict=True))),
        plot,
        table,
        "Whiskers are 95% intervals.",
    )


def _where(start: float, end: float, wording: Wording) -> str:
    if start == end:
        return f"at {wording.event if start else wording.onset}"
    if end == 1:
        return f"in the last {100 * (1 - start):.3g}% of the way to {wording.event}"
    part = f"between {100 * start:.3g}% and {100 * end:.3g}%" if start else f"in the first {100 * end:.3g}%"
    return f"{part} of the way to {wording.event}"


def _mix_finding(rows: Mapping[str, pd.Series]) -> str:
    differing = {name: row for name, row in rows.items() if not row.lower <= row.clinic <= row.upper}
    if not differing:
        return "The clinic's people are not clearly different from the community's"
    name, row = max(
        differing.items(), key=lambda p: abs(p[1].clinic - p[1].estimate) / (p[1].upper - p[1].lower)
    )
    clinic, community = (_shown(value, row.statistic) for value in (row.clinic, row.estimate))
    return f"The clinic is not typical: “{name}” is {clinic} there, and {community} in the community"


def _shown(value: float, statistic: str) -> str:
    return percent(value / 100) if statistic == "Per cent" else rounded(value)


def _mix_panel(rows: pd.DataFrame, colour: str) -> Panel:
    """For rows of one statistic, the clinic's bar above the community's."""
    places, statistic = np.arange(len(rows)), rows.statistic.iloc[0]

    def bars(series: Series, values: pd.Series, offset: float) -> Bars:
        shown = [_shown(value, statistic) for value in values]
        return Bars(series, "x", places + offset, values.to_numpy(), 0.38, tips=shown)

    marks = [
        replace(bars(Series("Clinic", ORANGE), rows.clinic, -0.2), hatch="/"),
        replace(bars(Series("Community", colour), rows.estimate, 0.2), whiskers=whiskers(rows, "x")),
    ]
    x = Axis(unit="%" if statistic == "Per cent" else "", grid=True)
    return Panel(x, rows_axis(list(rows.index), 22), marks, size=len(rows))


def _bar_positions(mixture: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    mass = (mixture.start == mixture.end).to_numpy()
    outward = np.where(mixture.start == 0, -1, 1) * (_MASS_GAP + _MASS_WIDTH / 2)
    centres = ((mixture.start + mixture.end) / 2).to_numpy() + mass * outward
    return centres, np.where(mass, _MASS_WIDTH, mixture.end - mixture.start)


def _mixture_marks(mixture: pd.DataFrame, series: Series, filled: bool) -> list[Mark]:
    """The headline estimator as bars, and the other as points beside their middles."""
    centres, widths = _bar_positions(mixture)
    density = mixture[["estimate", "lower", "upper"]].div(widths, axis=0)
    shares = [percent(share) for share in mixture.estimate]
    heights, intervals = density.estimate.to_numpy(), whiskers(density, "y")
    if not filled:
        return [Points(series, centres + widths / 4, heights, intervals, size=10, tips=shares)]
    return [
        Bars(
            series,
            "y",
            centres,
            heights,
            widths,
            whiskers=intervals,
            opacity=0.4,
            outline=series.colour,
            tips=shares,
        ),
        Labels(centres, density.upper.to_numpy(), shares, above=True),
    ]

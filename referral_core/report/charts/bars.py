"""Bar charts: when people are referred, and how the clinic's people differ from the community's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.inference.fitted_model import Fit
from referral_core.report.charts.style import (
    ORANGE,
    SERIES,
    Chart,
    Series,
    error_bars,
    label,
    new_figure,
    tinted,
)
from referral_core.report.words.numbers import percent, rounded
from referral_core.report.words.tables import HEADINGS, component_names, in_percent, stacked

# A point mass has no width of its own, so it is drawn this wide, just outside the 0–1 axis.
_MASS_WIDTH, _MASS_GAP = 0.1, 0.04


def mixture_chart(results: Results, wording: Wording) -> Chart:
    """Pieces at their true widths, so that a bar's area is the share referred in it."""
    assert results.headline is not None
    mixtures = {method: fit.referral_mixture for method, fit in results.fits.items()}
    figure = new_figure(
        f"Fraction of the way from {wording.onset} to {wording.event} at referral",
        "Density (a bar's area is its share)",
        barmode="overlay",
    )
    for method, mixture in mixtures.items():
        _add_mixture(figure, mixture, SERIES[method], filled=method == results.headline.method)
    headline = mixtures[results.headline.method]
    centres, _ = _bar_positions(headline)
    ticks = {cut: f"{cut:.3g}" for cut in results.model.nu}
    ticks |= {c: name for c, name in zip(centres, component_names(headline), strict=True) if not 0 < c < 1}
    figure.update_xaxes(tickvals=list(ticks), ticktext=list(ticks.values()))

    largest = headline.estimate.idxmax()
    where = _where(headline.start[largest], headline.end[largest], wording)
    tables = {SERIES[m].name: t.drop(columns="se").set_axis(component_names(t)) for m, t in mixtures.items()}
    table = in_percent(stacked(tables, "Method", "Referred").drop(columns=["start", "end"]))
    note = "Labels give each share of the community. Whiskers are 95% intervals."
    if (headline.estimate == 0).any():
        note += " A share of 0 is on the boundary, and has a one-sided interval."
    return Chart(f"{percent(headline.estimate[largest])} are referred {where}", figure, table, note)


def mix_chart(fit: Fit) -> Chart:
    """One small panel for each proportion and mean, since their units differ."""
    mix = fit.covariate_mix()
    table = mix.assign(statistic=mix.statistic.map({"proportion": "Per cent", "mean": "Mean", "sd": "SD"}))
    table.loc[mix.statistic == "proportion", ["clinic", "estimate", "lower", "upper"]] *= 100
    # A covariate's first category is the rest, so it needs no panel.
    reference = (
        (mix.statistic == "proportion")
        & mix.duplicated("covariate", keep="last")
        & ~mix.duplicated("covariate")
    )
    shown = table[(mix.statistic != "sd") & ~reference]
    names = [f"{r.covariate}: {r.level}" if r.level else f"Mean {r.covariate}" for r in shown.itertuples()]

    figure = new_figure("", height=70 + 96 * len(shown), barmode="group")
    for number, name in enumerate(names):
        _add_panel(figure, shown.iloc[[number]], name, number, len(shown), SERIES[fit.method])
    headings = {"covariate": "Covariate", "statistic": "Statistic", "level": "Category", "clinic": "Clinic"}
    table = table.rename(columns=HEADINGS | headings | {"estimate": "Community"})
    return Chart(
        _mix_finding(dict(zip(names, shown.itertuples(), strict=True))),
        figure,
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


def _add_panel(
    figure: go.Figure, row: pd.DataFrame, name: str, number: int, panels: int, series: Series
) -> None:
    suffix, statistic = str(number + 1) if number else "", row.statistic.iloc[0]
    bars = (("Community", row.estimate, series.colour, ""), ("Clinic", row.clinic, ORANGE, "/"))
    for who, value, colour, pattern in bars:
        figure.add_bar(
            x=value.to_numpy(),
            y=[label(name, 22)],
            orientation="h",
            name=who,
            legendgroup=who,
            showlegend=number == 0,
            marker={
                "color": tinted(colour, 0.55),
                "pattern": {"shape": pattern, "fillmode": "overlay", "fgopacity": 0.2},
            },
            error_x=error_bars(row, color=colour) if who == "Community" else None,
            hovertemplate=_shown(value.iloc[0], statistic),
            xaxis=f"x{suffix}",
            yaxis=f"y{suffix}",
        )
    top = 1 - number / panels
    axes: dict[str, dict[str, object]] = {
        f"xaxis{suffix}": {
            "anchor": f"y{suffix}",
            "ticksuffix": "%" if statistic == "Per cent" else "",
            "showgrid": True,
        },
        f"yaxis{suffix}": {"anchor": f"x{suffix}", "domain": [top - 0.68 / panels, top], "automargin": True},
    }
    figure.update_layout(
        {key: axis | {"tickfont": {"size": 13}, "zeroline": False} for key, axis in axes.items()}
    )


def _bar_positions(mixture: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    mass = (mixture.start == mixture.end).to_numpy()
    outward = np.where(mixture.start == 0, -1, 1) * (_MASS_GAP + _MASS_WIDTH / 2)
    centres = ((mixture.start + mixture.end) / 2).to_numpy() + mass * outward
    return centres, np.where(mass, _MASS_WIDTH, mixture.end - mixture.start)


def _add_mixture(figure: go.Figure, mixture: pd.DataFrame, series: Series, filled: bool) -> None:
    """The headline estimator as bars, and the other as points beside their middles."""
    centres, widths = _bar_positions(mixture)
    density = mixture[["estimate", "lower", "upper"]].div(widths, axis=0)
    shares = [percent(share) for share in mixture.estimate]
    shared = {
        "y": density.estimate.to_numpy(),
        "name": series.name,
        "error_y": error_bars(density, color=series.colour),
    }
    shared |= {"hovertext": shares, "hovertemplate": "%{hovertext}"}
    if not filled:
        marker = {"color": series.colour, "symbol": series.symbol, "size": 10}
        figure.add_scatter(x=centres + widths / 4, mode="markers", marker=marker, **shared)
        return
    marker = {"color": tinted(series.colour, 0.4), "line": {"color": series.colour, "width": 1.5}}
    figure.add_bar(x=centres, width=widths, marker=marker, **shared)
    figure.add_scatter(
        x=centres,
        y=density.upper.to_numpy(),
        text=shares,
        mode="text",
        textposition="top center",
        cliponaxis=False,
        showlegend=False,
        hoverinfo="skip",
    )

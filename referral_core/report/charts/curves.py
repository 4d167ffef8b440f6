"""Charts of progression over time."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.arrays import Floats
from referral_core.community.hypothetical import CommunityDraws, HypotheticalCommunity
from referral_core.inference.fitted_model import Fit
from referral_core.model.families import FAMILIES
from referral_core.report.charts.style import (
    SERIES,
    Chart,
    Series,
    add_curve,
    add_ribbon,
    mark_times,
    new_figure,
    other_series,
)
from referral_core.report.words.numbers import percent, years
from referral_core.report.words.sentences import finding, first_row
from referral_core.report.words.tables import rates_table, with_sizes
from referral_core.simulation.scenario import Scenario

_AT_RISK = {"kaplan_meier": "At risk", "delayed_entry": "With delayed entry"}


def comparison_chart(
    results: Results, wording: Wording, horizon: float, truth: Scenario | None = None
) -> Chart:
    """The clinic's own curves against the corrected ones, with numbers at risk beneath."""
    grid, ticks = results.time_grid(horizon), _ticks(results, horizon)
    figure = _time_figure(results, wording, horizon, height=520)
    for key, table in results.progression(grid).items():
        observed = key in _AT_RISK
        shown = table[grid <= results.last_time] if observed else table
        add_ribbon(figure, shown, SERIES[key], steps=observed)
        add_curve(figure, shown.estimate, SERIES[key], steps=observed)
    at_ticks = results.progression(ticks)
    add_at_risk(figure, {name: at_ticks[key].at_risk for key, name in _AT_RISK.items() if key in at_ticks})

    tables = {
        SERIES[key].name: table[table.index <= results.last_time] if key in _AT_RISK else table
        for key, table in results.progression(_table_times(results, horizon)).items()
    }
    table = rates_table(tables, "Method")
    if truth is not None:
        add_curve(figure, truth.progression(grid), SERIES["truth"])
        table["Simulated truth (%)"] = 100 * truth.progression(table.Years).to_numpy()
    note = f"Ribbons are 95% intervals. {results.delayed_entry_note}".strip()
    return Chart(finding(results, horizon), figure, table, note)


def group_chart(results: Results, fit: Fit, covariate: str, wording: Wording, horizon: float) -> Chart:
    figure = _time_figure(results, wording, horizon)
    for number, (name, table) in enumerate(_by_group(fit, covariate, results.time_grid(horizon)).items()):
        add_ribbon(figure, table, other_series(name, number))
        add_curve(figure, table.estimate, other_series(name, number))
    at_horizon = _by_group(fit, covariate, np.array([horizon]))
    table, medians = rates_table(at_horizon, "Group"), fit.median_times(covariate)
    table[["Median years", "Median, 95% lower", "Median, 95% upper"]] = medians.to_numpy()
    title = f"{_range(at_horizon, horizon)} across the groups of {covariate}"
    return Chart(
        title, figure, table, "Each group keeps its own mix of other covariates. Ribbons are 95% intervals."
    )


def communities_chart(
    results: Results,
    fit: Fit,
    estimated: HypotheticalCommunity,
    what_ifs: Mapping[str, HypotheticalCommunity],
    draws: CommunityDraws | None,
    wording: Wording,
    horizon: float,
) -> Chart:
    """Kaplan–Meier curves of simulated communities: the estimated one, its band, and any what-if ones."""
    grid, figure = results.time_grid(horizon), _time_figure(results, wording, horizon)
    own = Series("Estimated community", SERIES[fit.method].colour)
    note = "Each curve is the Kaplan–Meier curve of simulated people, all followed until the event."
    if draws is not None:
        add_ribbon(figure, draws.progression(grid), own)
        note += f" The band holds 95% of {len(draws)} communities, each from one draw of the parameters."
    add_curve(figure, estimated.kaplan_meier.progression(grid).estimate, own, steps=True)
    for number, (name, community) in enumerate(what_ifs.items()):
        add_ribbon(figure, community.progression(grid), other_series(name, number))
        add_curve(
            figure, community.kaplan_meier.progression(grid).estimate, other_series(name, number), steps=True
        )
    if what_ifs:
        note += " Ribbons around what-if communities are 95% intervals for their expected rate."
    rates = {own.name: fit.progression(horizon)} | {
        name: c.progression(horizon) for name, c in what_ifs.items()
    }
    if what_ifs:
        title = f"{_range(rates, horizon)} across these communities"
    else:
        rate = percent(first_row(rates[own.name]).estimate)
        title = f"In a community like the estimated one, {rate} progress within {years(horizon)}"
    return Chart(title, figure, rates_table(rates, "Community"), note)


def families_chart(
    results: Results, fits: Mapping[str, Fit], wording: Wording, horizon: float, seed: int
) -> Chart:
    """The paper's Figure 2: a simulated community under each family, running well past the data."""
    grid = np.linspace(0, max(2 * results.last_time, 1.25 * horizon), 201)
    figure = _time_figure(results, wording, horizon, end=grid[-1])
    rates = {}
    for number, (family, fit) in enumerate(fits.items()):
        series = other_series(FAMILIES[family].label, number)
        curve = fit.hypothetical_community(seed=seed).kaplan_meier
        add_curve(figure, curve.progression(grid).estimate, series, steps=True)
        rates[series.name] = fit.progression(horizon)
    table = with_sizes(rates_table(rates, "Family"), fits.values())
    note = (
        "Kaplan–Meier curves of one simulated community for each family; the table has the intervals. "
        "In the shaded part there is no data, and the family alone decides the curve."
    )
    return Chart(f"{_range(rates, horizon)} across the families", figure, table, note)


def _time_figure(
    results: Results, wording: Wording, horizon: float, height: int = 440, end: float | None = None
) -> go.Figure:
    figure = new_figure(f"Years since {wording.onset}", f"Progressed to {wording.event} (%)", height)
    figure.update_yaxes(range=[0, 101], ticksuffix="%")
    mark_times(figure, horizon, results.last_time, end or results.time_grid(horizon)[-1])
    return figure


def add_at_risk(figure: go.Figure, rows: Mapping[str, pd.Series]) -> None:
    for name, counts in rows.items():
        figure.add_scatter(
            x=counts.index.to_numpy(),
            y=[name] * len(counts),
            text=[f"{number:,}" for number in counts],
            mode="text",
            yaxis="y2",
            cliponaxis=False,
            showlegend=False,
            hoverinfo="skip",
            textfont={"size": 13},
        )
    table_axis = {"domain": [0, 0.1], "range": [len(rows) - 0.5, -0.5], "showgrid": False, "automargin": True}
    figure.update_layout(
        xaxis={"tickvals": counts.index.to_numpy(), "anchor": "y"},
        yaxis={"domain": [0.25, 1]},
        yaxis2=table_axis | {"tickfont": {"size": 13}, "ticklabelstandoff": 24, "zeroline": False},
    )


def _ticks(results: Results, horizon: float) -> Floats:
    end = results.time_grid(horizon)[-1]
    power = 10.0 ** np.floor(np.log10(end / 8))
    step = next(size * power for size in (1, 2, 5, 10) if end / (size * power) <= 8)
    return np.round(np.arange(0, end * 0.98, step, dtype=float), 10)


def _table_times(results: Results, horizon: float) -> Floats:
    return np.union1d(_ticks(results, horizon)[1:], [horizon])


def _by_group(fit: Fit, covariate: str, times: Floats) -> dict[str, pd.DataFrame]:
    groups = fit.progression(times, by=covariate).groupby(level="group", sort=False)
    return {str(name): table.droplevel("group") for name, table in groups}


def _range(rates: Mapping[str, pd.DataFrame], horizon: float) -> str:
    values = [first_row(table).estimate for table in rates.values()]
    low, high = percent(min(values)), percent(max(values))
    return f"Progression within {years(horizon)} " + (
        f"is {low}" if low == high else f"runs from {low} to {high}"
    )

"""Charts of progression over time."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.analysis.deaths import times_to_draw
from referral_core.analysis.delayed_entry import covariate_groups, curves_by_group
from referral_core.analysis.results import Results, rates_of
from referral_core.analysis.settings import Truth, Wording
from referral_core.arrays import Floats
from referral_core.community.hypothetical import CommunityDraws, HypotheticalCommunity
from referral_core.inference.fitted_model import Fit
from referral_core.model.families import FAMILIES
from referral_core.report.charts.description.marks import (
    Mark,
    Series,
)
from referral_core.report.charts.description.plot import Plot
from referral_core.report.charts.parts import (
    numbers_at_risk,
    rate_curve,
    rate_ribbon,
)
from referral_core.report.charts.style import (
    ANSWERS,
    SERIES,
    Chart,
    other_series,
)
from referral_core.report.charts.time_plot import time_panel, time_plot
from referral_core.report.words.allowances import curves_note, proviso, proviso_note
from referral_core.report.words.community import risk_of, whom_the_model_describes
from referral_core.report.words.numbers import first_row, percent
from referral_core.report.words.sentences import finding
from referral_core.report.words.tables import rates_table, with_sizes

_AT_RISK = {"kaplan_meier": "At risk", "delayed_entry": "Delayed entry"}


def comparison_chart(results: Results, wording: Wording, horizon: float, truth: Truth | None = None) -> Chart:
    """The clinic's own curves against the corrected ones, with numbers at risk beneath."""
    grid, ticks = results.time_grid(horizon), _ticks(results, horizon)
    marks: list[Mark] = []
    for key, curve in results.compared.items():
        observed, table = key in _AT_RISK, rates_of(curve, times_to_draw(curve, grid, horizon)).dropna()
        shown = table[table.index <= results.last_time] if observed else table
        steps = observed or key == "life_table"
        marks += [rate_ribbon(shown, ANSWERS[key], steps), rate_curve(shown.estimate, ANSWERS[key], steps)]
    at_ticks = results.progression(ticks)
    at_risk = numbers_at_risk(
        {name: at_ticks[key].at_risk for key, name in _AT_RISK.items() if key in at_ticks}
    )

    tables = {
        SERIES[key].name: table[table.index <= (results.last_time if key in _AT_RISK else np.inf)].dropna()
        for key, table in results.progression(_table_times(results, horizon)).items()
    }
    table = rates_table(tables, "Method")
    if truth is not None:
        marks.append(rate_curve(truth.progression(grid).dropna(), replace(SERIES["truth"], name=truth.label)))
        table[f"{truth.label} (%)"] = 100 * truth.progression(table.Years).to_numpy()
    notes = ["Ribbons are 95% intervals.", curves_note(results), results.delayed_entry_note]
    note = " ".join(filter(None, notes))
    curves = time_panel(marks, results, wording, horizon, grid[-1], ticks.tolist())
    plot = Plot([curves, at_risk], 520, tips_together=True)
    return Chart(finding(results, horizon), plot, table, note)


def group_chart(results: Results, fit: Fit, covariate: str, wording: Wording, horizon: float) -> Chart:
    grid = results.time_grid(horizon)
    marks: list[Mark] = []
    for number, (name, table) in enumerate(_by_group(fit, covariate, grid).items()):
        series = other_series(name, number)
        marks += [rate_ribbon(table, series), rate_curve(table.estimate, series)]
    plot = time_plot(marks, results, wording, horizon, grid[-1])
    at_horizon = _by_group(fit, covariate, np.array([horizon]))
    table, medians = rates_table(at_horizon, "Group"), fit.median_times(covariate)
    table[["Median years", "Median, 95% lower", "Median, 95% upper"]] = medians.to_numpy()
    title = f"{_range(at_horizon, wording, horizon)} across the groups of {covariate}"
    note = "Each group keeps its own mix of other covariates. Ribbons are 95% intervals."
    return _of_the_model(results, Chart(title, plot, table, note))


def delayed_entry_group_chart(
    results: Results, covariate: str | None, wording: Wording, horizon: float
) -> Chart | None:
    """A curve for each group of a covariate or, for None, of the group column. None if no group has one."""
    found = curves_by_group(results.uncorrected, covariate_groups(results.cohort, covariate))
    curves = {name: curve for name, curve in found.items() if not isinstance(curve, str)}
    if not curves:
        return None
    grid = results.time_grid(horizon)
    marks: list[Mark] = []
    for number, (name, curve) in enumerate(curves.items()):
        series, rates = other_series(name, number), rates_of(curve, grid[grid <= curve.last_time]).dropna()
        marks += [rate_ribbon(rates, series, steps=True), rate_curve(rates.estimate, series, steps=True)]
    at_horizon = {name: rates_of(curve, min(horizon, curve.last_time)) for name, curve in curves.items()}
    caveats = {name: curve if isinstance(curve, str) else curve.note for name, curve in found.items()}
    notes = ["Delayed-entry curves, not adjusted for other covariates. Ribbons are 95% intervals."]
    notes += filter(None, [proviso_note(results)])
    notes += [f"{name}: {caveat}" for name, caveat in caveats.items() if caveat]
    groups = "the groups" if covariate is None else f"the groups of {covariate}"
    comparable = len({curve.start for curve in curves.values()}) == 1 and all(
        curve.start < horizon <= curve.last_time for curve in curves.values()
    )
    if comparable:
        title = f"{_range(at_horizon, wording, horizon)} across {groups}"
    else:
        title = f"Follow-up differs across {groups}, so compare their curves with care"
    plot = time_plot(marks, results, wording, horizon, grid[-1])
    return Chart(title, plot, rates_table(at_horizon, "Group"), " ".join(notes))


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
    grid = results.time_grid(horizon)
    marks: list[Mark] = []
    own = Series("Estimated community", SERIES[fit.method].colour)
    note = "Each curve is the Kaplan–Meier curve of simulated people, all followed until the event."
    if draws is not None:
        marks.append(rate_ribbon(draws.progression(grid), own))
        note += f" The band holds 95% of {len(draws)} communities, each from one draw of the parameters."
    marks.append(rate_curve(estimated.kaplan_meier.progression(grid).estimate, own, steps=True))
    for number, (name, community) in enumerate(what_ifs.items()):
        series = other_series(name, number)
        marks.append(rate_ribbon(community.progression(grid), series))
        marks.append(rate_curve(community.kaplan_meier.progression(grid).estimate, series, steps=True))
    plot = time_plot(marks, results, wording, horizon, grid[-1])
    if what_ifs:
        note += " Ribbons around what-if communities are 95% intervals for their expected rate."
    rates = {own.name: fit.progression(horizon)} | {
        name: c.progression(horizon) for name, c in what_ifs.items()
    }
    if what_ifs:
        title = f"{_range(rates, wording, horizon)} across these communities"
    else:
        rate = percent(first_row(rates[own.name]).estimate)
        title = f"In a community like the estimated one, the {risk_of(wording, horizon)} is {rate}"
        title += proviso(results)
    return _of_the_model(results, Chart(title, plot, rates_table(rates, "Community"), note))


def families_chart(
    results: Results, fits: Mapping[str, Fit], wording: Wording, horizon: float, seed: int
) -> Chart:
    """The paper's Figure 2: a simulated community under each family, running well past the data."""
    grid = np.linspace(0, max(2 * results.last_time, 1.25 * horizon), 201)
    marks: list[Mark] = []
    rates = {}
    for number, (family, fit) in enumerate(fits.items()):
        series = other_series(FAMILIES[family].label, number)
        curve = fit.hypothetical_community(seed=seed).kaplan_meier
        marks.append(rate_curve(curve.progression(grid).estimate, series, steps=True))
        rates[series.name] = fit.progression(horizon)
    plot = time_plot(marks, results, wording, horizon, grid[-1])
    table = with_sizes(rates_table(rates, "Family"), fits.values())
    note = (
        "Kaplan–Meier curves of one simulated community for each family; the table has the intervals. "
        "In the shaded part there is no data, and the family alone decides the curve."
    )
    return _of_the_model(
        results, Chart(f"{_range(rates, wording, horizon)} across the families", plot, table, note)
    )


def _of_the_model(results: Results, chart: Chart) -> Chart:
    """Beside a known size, a chart that does not use it says so."""
    chart = replace(chart, note=f"{chart.note} {proviso_note(results)}".strip())
    if results.known is None:
        return chart
    title = f"Without the known size, {chart.title[0].lower()}{chart.title[1:]}"
    return replace(chart, title=title, note=f"{whom_the_model_describes(results)} {chart.note}")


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


def _range(rates: Mapping[str, pd.DataFrame], wording: Wording, horizon: float) -> str:
    values = [first_row(table).estimate for table in rates.values()]
    low, high = percent(min(values)), percent(max(values))
    return f"The {risk_of(wording, horizon)} " + (
        f"is {low}" if low == high else f"runs from {low} to {high}"
    )

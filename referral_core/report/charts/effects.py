"""Forest plots of the covariates' effects, by method or by region."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from referral_core.analysis.results import Results
from referral_core.cohort.cohort import Cohort
from referral_core.inference.comparisons import GroupFits
from referral_core.intervals import exponentiated
from referral_core.report.charts.style import (
    GREY,
    SERIES,
    Chart,
    Series,
    add_points,
    name_rows,
    new_figure,
    other_series,
)
from referral_core.report.words.numbers import p_phrase, rounded
from referral_core.report.words.tables import (
    HEADINGS,
    coefficient_tables,
    in_percent,
    ratio_table,
    stacked,
    with_sizes,
)

_NOTE = "A time ratio of 0.5 halves the time to the event. Whiskers are 95% intervals."


def contrasts(cohort: Cohort) -> dict[str, float]:
    """A name and a size for each term's step: 1 for a category, or a round number near a number's SD."""
    steps = {}
    for term, column in zip(cohort.terms, cohort.design.T, strict=True):
        if np.isin(column, (0, 1)).all():
            steps[term] = 1.0
        else:
            step = 10.0 ** round(math.log10(column.std()))
            steps[f"{term}, per {step:,.10g}"] = step
    return steps


def time_ratios(coefficients: pd.DataFrame, steps: Mapping[str, float]) -> pd.DataFrame:
    effects, size = coefficients.iloc[1 : len(steps) + 1], np.array(list(steps.values()))
    return pd.DataFrame(
        exponentiated(size * effects.estimate.to_numpy(), size * effects.se.to_numpy()), list(steps)
    )


def forest_chart(results: Results) -> Chart:
    assert results.headline is not None
    steps = contrasts(results.cohort)
    ratios = {SERIES[key]: time_ratios(table, steps) for key, table in coefficient_tables(results).items()}
    headline = ratios[SERIES[results.headline.method]]
    clear = headline[(headline.lower > 1) | (headline.upper < 1)]
    if clear.empty:
        title = "No covariate has a clear effect on the time to the event"
    else:
        strongest = np.log(clear.estimate).abs().idxmax()
        ratio = clear.estimate[strongest]
        change = f"{1 - ratio:.0%} shorter" if ratio < 1 else f"{rounded(ratio)} times as long"
        title = f"“{strongest}” has the largest clear effect: the time to the event is {change}"
    return Chart(title, _forest(ratios), ratio_table(results), f"{_NOTE} The table's ratios are per unit.")


def groups_forest_chart(groups: GroupFits, cohort: Cohort) -> Chart:
    """Needs a covariate and two fitted groups."""
    steps = contrasts(cohort)
    ratios = {name: time_ratios(fit.coefficients, steps) for name, fit in groups.fits.items()}
    p = groups.equal_effects().p.iloc[0]
    verdict = "differ between the groups" if p < 0.05 else "show no clear difference between the groups"
    figure = _forest({other_series(name, number): ratios[name] for number, name in enumerate(ratios)})
    table = stacked(ratios, "Group", "Covariate").rename(columns=HEADINGS)
    return Chart(f"The covariates' effects {verdict} ({p_phrase(p)})", figure, table, _NOTE)


def groups_rate_chart(groups: GroupFits, horizon: float) -> Chart:
    rates = pd.concat([fit.progression(horizon) for fit in groups.fits.values()]).set_axis(list(groups.fits))
    figure = new_figure(f"Corrected progression by {horizon:g} years (%)", height=110 + 36 * len(rates))
    series = SERIES[next(iter(groups.fits.values())).method]
    add_points(figure, rates, np.arange(len(rates), dtype=float), series, scale=100)
    name_rows(figure, list(rates.index), 28)
    figure.update_xaxes(rangemode="tozero", ticksuffix="%")
    table = in_percent(rates).rename_axis("Group").reset_index()
    table.insert(1, "People", [len(fit.cohort) for fit in groups.fits.values()])
    table = with_sizes(table, groups.fits.values())
    title = f"Progression is higher in {rates.lower.idxmax()} than in {rates.upper.idxmin()}"
    if len(rates) == 1:
        title = f"Only {rates.index[0]} has an estimate"
    elif rates.lower.max() <= rates.upper.min():
        title = "The groups' intervals for progression all overlap"
    return Chart(
        title, figure, table, "Whiskers are 95% intervals. Where they overlap, the order may be chance."
    )


def _forest(ratios: Mapping[Series, pd.DataFrame]) -> go.Figure:
    names = list(next(iter(ratios.values())).index)
    height = 130 + len(names) * (24 + 16 * len(ratios))
    figure = new_figure("Time ratio (below 1: faster progression)", height=height)
    for number, (series, table) in enumerate(ratios.items()):
        offset = 0.7 * ((number + 0.5) / len(ratios) - 0.5)
        add_points(figure, table, np.arange(len(names)) + offset, series)
    name_rows(figure, names, 28)
    figure.add_shape(type="line", x0=1, x1=1, yref="y domain", y0=0, y1=1, line={"color": GREY, "width": 1})
    return figure.update_xaxes(type="log", **_ratio_axis(pd.concat(ratios.values())))


def _ratio_axis(ratios: pd.DataFrame) -> dict[str, list[float]]:
    """Room for every estimate and for 1. An interval far wider than the rest runs off the side."""
    centres = np.log10([*ratios.estimate, 1.0])
    margin = 0.04
    low = math.log10(max(min(ratios.lower.min(), 1.0), 10 ** (centres.min() - 1))) - margin
    high = math.log10(min(max(ratios.upper.max(), 1.0), 10 ** (centres.max() + 1))) + margin
    steps = (
        (1, 1.25, 1.5, 2, 3, 4, 5, 6, 7, 8, 9) if high - low < 0.8 else (1, 2, 5) if high - low < 3 else (1,)
    )
    ticks = [step * 10.0**power for power in range(math.floor(low), math.ceil(high)) for step in steps]
    return {"range": [low, high], "tickvals": [float(f"{tick:.3g}") for tick in ticks]}

"""Forest plots of the covariates' effects, by method or by region."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from referral_core.analysis.effects import main_regression, ratios
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.contrasts import contrasts
from referral_core.inference.comparisons import GroupFits
from referral_core.inference.fitted_model import solution_of
from referral_core.inference.ratios import contrast_ratios
from referral_core.report.charts.description.marks import (
    Guide,
    Mark,
    Series,
)
from referral_core.report.charts.description.plot import Axis, Panel, Plot
from referral_core.report.charts.parts import (
    PERCENT_TIP,
    estimates_on_rows,
    rows_axis,
)
from referral_core.report.charts.style import (
    GREY,
    SERIES,
    Chart,
    other_series,
)
from referral_core.report.words.effects import who_is_compared
from referral_core.report.words.numbers import p_phrase, rounded
from referral_core.report.words.tables import (
    HEADINGS,
    in_percent,
    ratio_table,
    stacked,
    with_sizes,
)

_FEW_ROWS = 6
# The ticks in each power of ten, for an axis that spans up to so many of them.
_TICKS = {0.5: (1, 1.1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9), 1.2: (1, 1.5, 2, 3, 5, 7), 3: (1, 2, 5)}


def forest_chart(results: Results, wording: Wording | None = None) -> Chart:
    """Needs a covariate, and a `main_regression`."""
    main, event = main_regression(results), (wording or Wording()).event
    assert main is not None
    by_method = {SERIES[key]: table for key, table in ratios(results).items()}
    headline = by_method[SERIES[main]].reset_index(drop=True)
    clear = headline[(headline.lower > 1) | (headline.upper < 1)]
    if clear.empty:
        title = f"No risk factor has a clear effect on the time to {event}"
    else:
        strongest = np.log(clear.estimate).abs().idxmax()
        ratio, who = clear.estimate[strongest], who_is_compared(contrasts(results.cohort)[strongest])
        change = f"{1 - ratio:.0%} shorter" if ratio < 1 else f"{rounded(ratio)} times as long"
        title = f"{who}, the time to {event} is {change}{': the largest clear effect' * (len(clear) > 1)}"
    note = f"{_note(event)} The table gives a number's effect for one unit more, such as a year of age."
    return Chart(title, forest_plot(by_method), ratio_table(results), note)


def groups_forest_chart(groups: GroupFits, cohort: Cohort) -> Chart:
    """Needs a covariate and two fitted groups."""
    asked = contrasts(cohort)
    by_group = {
        name: contrast_ratios(solution_of(fit), asked).drop(columns="p") for name, fit in groups.fits.items()
    }
    p = groups.equal_effects().p.iloc[0]
    verdict = "differ between the groups" if p < 0.05 else "show no clear difference between the groups"
    plot = forest_plot({other_series(name, number): by_group[name] for number, name in enumerate(by_group)})
    table = stacked(by_group, "Group", "Covariate").rename(columns=HEADINGS)
    title = f"The covariates' effects {verdict} ({p_phrase(p)})"
    if math.isnan(p):
        title = "There are too few events to test whether the effects differ between the groups"
    return Chart(title, plot, table, _note(Wording().event))


def groups_rate_chart(groups: GroupFits, horizon: float) -> Chart:
    rates = pd.concat([fit.progression(horizon) for fit in groups.fits.values()]).set_axis(list(groups.fits))
    series = SERIES[next(iter(groups.fits.values())).method]
    points = estimates_on_rows(100 * rates, np.arange(len(rates)), series, PERCENT_TIP)
    x = Axis(f"Corrected progression by {horizon:g} years (%)", from_zero=True, unit="%", grid=True)
    plot = Plot([Panel(x, rows_axis(list(rates.index)), [points])], 130 + 36 * len(rates))
    table = in_percent(rates).rename_axis("Group").reset_index()
    table.insert(1, "People", [len(fit.cohort) for fit in groups.fits.values()])
    table = with_sizes(table, groups.fits.values())
    title = f"Progression is higher in {rates.lower.idxmax()} than in {rates.upper.idxmin()}"
    if len(rates) == 1:
        title = f"Only {rates.index[0]} has an estimate"
    elif rates.lower.max() <= rates.upper.min():
        title = "The groups' intervals for progression all overlap"
    return Chart(
        title, plot, table, "Whiskers are 95% intervals. Where they overlap, the order may be chance."
    )


def _note(event: str) -> str:
    return f"A time ratio of 0.5 halves the time to {event}. Whiskers are 95% intervals."


def forest_plot(ratios: Mapping[Series, pd.DataFrame]) -> Plot:
    """The tables have the same rows."""
    names = list(next(iter(ratios.values())).index)
    marks: list[Mark] = [Guide("x", 1, GREY)]
    for number, (series, table) in enumerate(ratios.items()):
        offset = 0.7 * ((number + 0.5) / len(ratios) - 0.5)
        marks.append(estimates_on_rows(table, np.arange(len(names)) + offset, series, "{:.3g}"))
    panel = Panel(ratio_axis(pd.concat(ratios.values())), rows_axis(names, letters=22), marks)
    row = 24 + 16 * len(ratios) if len(names) <= _FEW_ROWS else max(18 + 12 * len(ratios), 52)
    return Plot([panel], 130 + len(names) * row)


def ratio_axis(ratios: pd.DataFrame) -> Axis:
    """Room for every estimate and for 1. An interval far wider than the rest runs off the side."""
    centres = np.log10([*ratios.estimate, 1.0])
    margin = 0.04
    low = math.log10(max(min(ratios.lower.min(), 1.0), 10 ** (centres.min() - 1))) - margin
    high = math.log10(min(max(ratios.upper.max(), 1.0), 10 ** (centres.max() + 1))) + margin
    steps = next((steps for span, steps in _TICKS.items() if high - low < span), (1,))
    ticks = [step * 10.0**power for power in range(math.floor(low), math.ceil(high)) for step in steps]
    return Axis(
        "Time ratio (below 1: sooner)",
        (10**low, 10**high),
        log=True,
        ticks=[float(f"{tick:.3g}") for tick in ticks],
        grid=True,
    )

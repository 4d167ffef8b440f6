"""The charts that show counts of patients, as a download may have them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.analysis.delayed_entry import covariate_groups, curves_by_group
from referral_core.analysis.results import Results
from referral_core.community.mix import is_categorical, is_indicator
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.fitted_model import Fit
from referral_core.inference.life_table import LifeTable
from referral_core.report.charts import bars, curves
from referral_core.report.charts.description.marks import Bars, Curve, Labels, Mark, Ribbon
from referral_core.report.charts.description.plot import Plot
from referral_core.report.charts.fit_checks import referrals_by_year_chart
from referral_core.report.charts.style import ANSWERS, SERIES, Chart
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.hiding.steps import Steps, event_times, in_larger_steps
from referral_core.report.documents.small_counts import SmallCounts, with_hidden
from referral_core.report.words.allowances import listed
from referral_core.report.words.numbers import years

RATE_COLUMNS = ("Estimate (%)", "95% lower (%)", "95% upper (%)")
_FEW_VALUES = 5


def progression_chart(briefing: Briefing) -> Chart:
    """`comparison_chart`, with the counted curves in larger steps and the numbers at risk rounded."""
    results, small = briefing.results, briefing.small
    chart = curves.comparison_chart(
        results, briefing.analysis.wording, briefing.horizon, briefing.source.truth
    )
    if not small:
        return chart
    steps = counted_steps(briefing)
    plot = in_larger_steps(chart.plot, {ANSWERS[key].name: own for key, own in steps.items()})
    table = with_rates_hidden(chart.table, {SERIES[key].name: own for key, own in steps.items()})
    note = f"{chart.note} {about_steps(small)} Numbers at risk are rounded."
    return replace(chart, plot=_with_rounded_at_risk(plot, results, small), table=table, note=note)


def counted_steps(briefing: Briefing) -> dict[str, Steps]:
    """For each answer that counts events, by its key in `SERIES`. Empty with no threshold."""
    results, found = briefing.results, {}
    for key, curve in results.curves.items() if briefing.small else ():
        if isinstance(curve, KaplanMeier | LifeTable):
            entry = curve.start if isinstance(curve, KaplanMeier) and key == "delayed_entry" else None
            found[key] = Steps.of(curve, event_times(results.cohort, entry), briefing.horizon, briefing.small)
    return found


def with_rates_hidden(table: pd.DataFrame, steps: Mapping[str, Steps]) -> pd.DataFrame:
    """For a `rates_table`, whose first column has the names in `steps`."""
    rows = zip(table.iloc[:, 0], table.Years, strict=True)
    return with_hidden(
        table, [name in steps and not steps[name].shows(time) for name, time in rows], RATE_COLUMNS
    )


def about_steps(small: SmallCounts) -> str:
    return (
        f"Curves that count events are drawn straight between points at least {small.below:,} events apart."
    )


def _with_rounded_at_risk(plot: Plot, results: Results, small: SmallCounts) -> Plot:
    *above, beneath = plot.panels
    counted = [curve for curve in results.curves.values() if isinstance(curve, KaplanMeier)]
    rows = []
    for labels, curve in zip(beneath.marks, counted, strict=True):
        assert isinstance(labels, Labels)
        at_risk = curve.progression(np.asarray(labels.x, float)).at_risk
        rows.append(replace(labels, texts=[small.at_risk(count) for count in at_risk]))
    return replace(plot, panels=[*above, replace(beneath, marks=rows)])


def delayed_entry_group_chart(briefing: Briefing, covariate: str | None) -> Chart | None:
    """A group with few people, or with few events by the horizon, has no curve and no rate."""
    results, small, horizon = briefing.results, briefing.small, briefing.horizon
    chart = curves.delayed_entry_group_chart(results, covariate, briefing.analysis.wording, horizon)
    if chart is None or not small:
        return chart
    groups, steps = covariate_groups(results.cohort, covariate), {}
    starts = ""
    for name, curve in curves_by_group(results.uncorrected, groups).items():
        if isinstance(curve, KaplanMeier) and not small.is_small(groups[name].sum()):
            events = event_times(results.cohort, curve.start, groups[name])
            if (own := Steps.of(curve, events, horizon, small)).shows(horizon):
                steps[name] = own
                starts += f" {name}: {curve.note}" if curve.note else ""
    chart = replace(chart, plot=in_larger_steps(chart.plot, steps), note=f"{chart.note} {about_steps(small)}")
    if not any(hidden := [name not in steps for name in chart.table.iloc[:, 0]]):
        return chart
    if not steps:
        return None

    def stays(mark: Mark) -> bool:
        return not isinstance(mark, Curve | Ribbon) or mark.series.name in steps

    panels = [replace(panel, marks=list(filter(stays, panel.marks))) for panel in chart.plot.panels]
    return Chart(
        f"Progression within {years(horizon)}, by {covariate or 'group'}",
        replace(chart.plot, panels=panels),
        with_hidden(chart.table, hidden, ["Years", *RATE_COLUMNS]),
        "Delayed-entry curves, not adjusted for other covariates. Ribbons are 95% intervals. Groups with few "
        f"people or few events are hidden. {about_steps(small)}{starts}",
    )


def mix_chart(fit: Fit, small: SmallCounts) -> Chart | None:
    """Without the categories whose per cents would tell a small count. None if that leaves nothing."""
    mix = fit.covariate_mix()
    hidden = {name: hidden_levels(column, small) for name, column in fit.cohort.covariates.items()}
    kept = mix[[level not in hidden[name] for name, level in zip(mix.covariate, mix.level, strict=True)]]
    if len(kept) == len(mix):
        return bars.mix_chart(fit)
    if kept.empty:
        return None
    chart, whose = bars.mix_chart(fit, kept), listed([f"“{name}”" for name in hidden if hidden[name]])
    return replace(chart, note=f"{chart.note} Figures for {whose} that would tell a small count are hidden.")


def hidden_levels(column: pd.Series, small: SmallCounts) -> set[str]:
    """Of a covariate, as its mix names them. A number with few values has a mean that counts them."""
    counts = {str(level): int(count) for level, count in column.value_counts().items()}
    if is_categorical(column):
        return small.among(counts)
    if len(counts) > _FEW_VALUES or not small.among(counts):
        return set()
    return {"1" if is_indicator(column) else ""}


def referrals_chart(fit: Fit, small: SmallCounts) -> Chart:
    chart = referrals_by_year_chart(fit)
    observed = chart.table.Observed
    if not (hidden := observed.index.isin(list(small.among(observed.to_dict())))).any():
        return chart

    def without_them(mark: Mark) -> Mark:
        if isinstance(mark, Bars):
            return replace(mark, lengths=np.where(hidden, 0, observed), tips=())
        return replace(mark, tips=()) if isinstance(mark, Curve) else mark

    panels = [replace(panel, marks=list(map(without_them, panel.marks))) for panel in chart.plot.panels]
    return Chart(
        "Referrals over time, against the number that the model expects",
        replace(chart.plot, panels=panels),
        with_hidden(chart.table, hidden, ["Observed"]),
        f"{chart.note} A hidden count has no bar: the table says which they are.",
    )

"""The covariates' effects: forest plots by method or by region, and a chart of each curve or interaction."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.groups import contrasts_shown, names_not_shown, small_values
from referral_core.analysis.answer.progression import LABELS
from referral_core.analysis.effect_shapes import EffectShape, effect_shapes
from referral_core.cohort.contrasts import Value, written
from referral_core.community.groups import REGION, groups_by
from referral_core.errors import Message
from referral_core.inference.comparisons import GroupFits
from referral_core.inference.fitted_model import Fit, solution_of
from referral_core.inference.ratios import contrast_ratios
from referral_core.report.charts.description import Axis, Curve, Guide, Mark, Panel, Plot, Ribbon, Series
from referral_core.report.charts.parts import (
    GREY,
    ORDER_MAY_BE_CHANCE,
    RIBBONS,
    SERIES,
    WHISKERS,
    Chart,
    estimates_on_rows,
    other_series,
    risk_axis,
    rows_axis,
    tips,
)
from referral_core.report.tables.columns import ESTIMATE, RISK, SIZE, estimates
from referral_core.report.tables.models import ratios_per_unit
from referral_core.report.words import effects as words
from referral_core.report.words import progression
from referral_core.report.words.several_fits import named_warnings
from referral_core.typeset.cells import (
    CONFIDENCE_LIMITS,
    Count,
    P,
    Ratio,
    Share,
    capitalised,
    joined,
    listed,
)
from referral_core.typeset.table import Cell, Column, Table
from referral_core.unavailable import Unavailable

_FEW_ROWS = 6
_LEVEL = 0.05
# The ticks in each power of ten, for an axis that spans up to so many of them.
_TICKS = {0.5: (1, 1.1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9), 1.2: (1, 1.5, 2, 3, 5, 7), 3: (1, 2, 5)}


def forest(answer: Answer, hazard: bool = False) -> Chart | Unavailable | None:
    if not (asked := list(contrasts_shown(answer.cohort).values())):
        return None
    if isinstance(main := answer.regression, Unavailable):
        return main
    found, event = words.main_ratios(answer), answer.wording.event
    title = f"No covariate has a clear effect on the time to {event}"
    if clear := words.clearest(found):
        change = words.change_in_time(found[clear[0]], limits=False)
        title = f"{words.who_is_compared(clear[0])}, the time to {event} is {change}"
        if sum(map(words.is_clear, found.values())) > 1:
            title += ": the largest clear effect"
        if hazard:
            ratio = Ratio(words.main_ratios(answer, hazard)[clear[0]]).point
            title = f"{capitalised(clear[0].label)}: {ratio} times the hazard"
    by_method = {
        SERIES[key]: contrast_ratios(solution, asked, hazard) for key, solution in answer.regressions.items()
    }
    return Chart(
        title,
        _forest_plot(by_method, hazard),
        ratios_per_unit(answer),
        joined(words.how_to_read(event, hazard), WHISKERS),
    )


def risk_in_each_group(answer: Answer, fitted: GroupFits) -> Chart | Unavailable:
    """Of the longer analysis that fits each region on its own."""
    fits, warnings = _shown(answer, fitted)
    if not fits:
        return Unavailable(Message(joined("No group has a fit.", *warnings)), failed=True)
    risks = pd.concat([fit.progression(answer.horizon) for fit in fits.values()]).set_axis(list(fits))
    points = estimates_on_rows(risks, np.arange(len(risks)), SERIES[next(iter(fits.values())).method], Share)
    x = risk_axis(f"Corrected risk within {answer.unit.words(answer.horizon)}")
    rows: list[list[Cell]] = [
        [name, Count(len(fit.cohort)), Share(risk), Count(fit.community_size())]
        for (name, fit), risk in zip(fits.items(), estimates(risks), strict=True)
    ]
    title = f"Progression is higher in {risks.lower.idxmax()} than in {risks.upper.idxmin()}"
    if len(risks) == 1:
        title = f"Only {risks.index[0]} has an estimate"
    elif risks.lower.max() <= risks.upper.min():
        title = "The groups' intervals for progression all overlap"
    notes = [
        *warnings,
        "Each risk describes the people whom that group's data can account for.",
        *progression.notes_on_the_model(answer),
    ]
    heading = f"Cumulative risk of {answer.wording.event}, with each region fitted on its own"
    table = Table(heading, ["Group", "People", RISK, SIZE], rows, notes)
    plot = Plot([Panel(x, rows_axis(list(fits)), [points])], 130 + 36 * len(fits))
    return Chart(title, plot, table, ORDER_MAY_BE_CHANCE)


def forest_by_group(answer: Answer, fitted: GroupFits) -> Chart | None:
    (fits, _), asked = _shown(answer, fitted), list(contrasts_shown(answer.cohort).values())
    if not asked or len(fits) < 2:
        return None
    ratios = {name: contrast_ratios(solution_of(fit), asked) for name, fit in fits.items()}
    p = fitted.effects.p
    verdict = "differ between the groups" if p < _LEVEL else "show no clear difference between the groups"
    title = "There are too few events to test whether the effects differ between the groups"
    if not math.isnan(p):
        title = f"The covariates' effects {verdict} ({P(p).phrase})"
    heading = "Time ratios, with each region fitted on its own"
    table = Table(heading, ["Group", "Covariate", ESTIMATE], _rows(ratios), layout="grouped")
    plot = _forest_plot({other_series(name, number): ratios[name] for number, name in enumerate(ratios)})
    return Chart(title, plot, table, joined(words.how_to_read(answer.wording.event), WHISKERS))


def _shown(answer: Answer, fitted: GroupFits) -> tuple[dict[str, Fit], list[str]]:
    """The fits of the groups that may be named, and what to say about them."""
    unnamed = names_not_shown(groups_by(answer.cohort, REGION))
    fits = {name: fit for name, fit in fitted.fits.items() if name not in unnamed}
    return fits, named_warnings(fitted, unnamed)


def shapes(answer: Answer) -> list[Chart]:
    """By the main regression. Empty for a model with no curve and no interaction, or with no estimate."""
    cohort = answer.cohort
    if cohort.design_spec.is_plain or not (main := answer.regression):
        return []
    return [
        _shape(answer, shape, SERIES[main])
        for shape in effect_shapes(answer.regressions[main], cohort)
        if not any(small_values(cohort.covariates[one.name]) for one in (*shape.shown, *shape.held))
    ]


def _shape(answer: Answer, shape: EffectShape, method: Series) -> Chart:
    lines = {
        other_series(_named(line), number) if line else replace(method, dash="solid"): line
        for number, line in enumerate(shape.lines)
    }
    names = [_named({shape.along.name: value}) for value in shape.stated_values]
    stated = {
        series: shape.ratios(line, shape.stated_values).set_axis(names) for series, line in lines.items()
    }
    whose = listed([f"“{one.name}” is {written(one.reference)}" for one in shape.shown])
    notes = [
        f"Each ratio compares the time to {answer.wording.event} with that of a like person whose {whose}."
    ]
    if shape.held:
        held = listed([f"“{one.name}” is {written(one.reference)}" for one in shape.held])
        notes.append(f"It is for people whose {held}.")
    if shape.by is not None and (p := shape.p_curved) is not None:
        notes.append(f"The test of a curve against a straight line gives {P(p).phrase}.")
    ratio, label = Column("Time ratio", ("Time ratio", *CONFIDENCE_LIMITS)), LABELS[str(answer.regression)]
    table = Table(
        f"Time ratio for {answer.wording.event}, by {listed([str(one.name) for one in shape.shown])}",
        ["Method" if shape.by is None else "Among", "Value", ratio],
        _rows({series.name if shape.by else label: one for series, one in stated.items()}),
        [*notes, answer.whom_the_model_describes()],
    )
    if shape.along.makes_groups:
        return Chart(_shape_finding(shape), _forest_plot(stated), table, WHISKERS)
    parallel = "" if shape.by is None else "With no interaction, the lines would be parallel."
    note = joined(RIBBONS, "Each line spans the middle 95% of the people analysed.", parallel)
    return Chart(_shape_finding(shape), _lines_plot(shape, lines), table, note)


def _lines_plot(shape: EffectShape, lines: dict[Series, dict[str, Value]]) -> Plot:
    curves = {series: shape.ratios(line, shape.grid(line).tolist()) for series, line in lines.items()}
    marks: list[Mark] = [Guide("y", 1, GREY)]
    for series, table in curves.items():
        x, y = table.index.to_numpy(), table.estimate.to_numpy()
        ribbon = Ribbon(series, x, table.lower.to_numpy(), table.upper.to_numpy())
        marks += [ribbon, Curve(series, x, y, tips=tips(y, Ratio))]
    across = Axis(str(shape.along.name), thousands=False, tip_digits=4)
    return Plot([Panel(across, _ratio_axis(pd.concat(curves.values())), marks)], 400, tips_together=True)


def _shape_finding(shape: EffectShape) -> str:
    p, claim = shape.p_curved, "is curved"
    if shape.by is not None:
        p, claim = shape.p_interaction, f"depends on “{shape.by.name}”"
    assert p is not None
    opening = "The" if p < _LEVEL else "There is no clear sign that the"
    return f"{opening} effect of “{shape.along.name}” {claim} ({P(p).phrase})"


def _named(values: dict[str, Value]) -> str:
    return ", ".join(f"{name}: {written(value)}" for name, value in values.items())


def _rows(ratios: Mapping[Any, pd.DataFrame]) -> list[list[Cell]]:
    return [
        [name, label, Ratio(ratio)]
        for name, table in ratios.items()
        for label, ratio in zip(table.index, estimates(table), strict=True)
    ]


def _forest_plot(ratios: Mapping[Series, pd.DataFrame], hazard: bool = False) -> Plot:
    """The tables have the same rows."""
    names = list(next(iter(ratios.values())).index)
    marks: list[Mark] = [Guide("x", 1, GREY)]
    for number, (series, table) in enumerate(ratios.items()):
        offset = 0.7 * ((number + 0.5) / len(ratios) - 0.5)
        marks.append(estimates_on_rows(table, np.arange(len(names)) + offset, series, Ratio))
    panel = Panel(_ratio_axis(pd.concat(ratios.values()), hazard), rows_axis(names, letters=22), marks)
    row = 24 + 16 * len(ratios) if len(names) <= _FEW_ROWS else max(18 + 12 * len(ratios), 52)
    return Plot([panel], 130 + len(names) * row)


def _ratio_axis(ratios: pd.DataFrame, hazard: bool = False) -> Axis:
    """Room for every estimate and for 1. An interval far wider than the rest runs off the side."""
    centres, margin = np.log10([*ratios.estimate, 1.0]), 0.04
    low = math.log10(max(min(ratios.lower.min(), 1.0), 10 ** (centres.min() - 1))) - margin
    high = math.log10(min(max(ratios.upper.max(), 1.0), 10 ** (centres.max() + 1))) + margin
    steps = next((steps for span, steps in _TICKS.items() if high - low < span), (1,))
    powers = range(math.floor(low), math.ceil(high))
    ticks = [float(f"{step * 10.0**power:.3g}") for power in powers for step in steps]
    title = "Hazard ratio, 95% CI (above 1: sooner)" if hazard else "Time ratio, 95% CI (below 1: sooner)"
    return Axis(title, (10**low, 10**high), log=True, ticks=ticks, grid=True)

"""A picture of each curved effect and each interaction, with its interval."""

from dataclasses import replace

import pandas as pd

from referral_core.analysis.effect_shapes import EffectShape, effect_shapes
from referral_core.analysis.effects import main_regression, main_solution
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.cohort.contrasts import Value, written
from referral_core.report.charts.description.marks import Curve, Guide, Mark, Ribbon, Series
from referral_core.report.charts.description.plot import Axis, Panel, Plot
from referral_core.report.charts.effects import forest_plot, ratio_axis
from referral_core.report.charts.parts import tips
from referral_core.report.charts.style import GREY, SERIES, Chart, other_series
from referral_core.report.words.allowances import listed
from referral_core.report.words.numbers import p_phrase
from referral_core.report.words.tables import HEADINGS, stacked

_LEVEL = 0.05


def shape_charts(results: Results, wording: Wording) -> list[Chart]:
    """By the main regression. Empty for a model with no curve and no interaction, or with no estimate."""
    if results.cohort.design_spec.is_plain or (solution := main_solution(results)) is None:
        return []
    method = SERIES[str(main_regression(results))]
    return [shape_chart(shape, method, wording) for shape in effect_shapes(solution, results.cohort)]


def shape_chart(shape: EffectShape, method: Series, wording: Wording) -> Chart:
    lines = {
        other_series(_named(line), number) if line else replace(method, dash="solid"): line
        for number, line in enumerate(shape.lines)
    }
    names = [_named({shape.along.name: value}) for value in shape.stated_values]
    stated = {
        series: shape.ratios(line, shape.stated_values).set_axis(names) for series, line in lines.items()
    }
    plot = forest_plot(stated) if shape.along.makes_groups else _lines_plot(shape, lines)
    by_name = {series.name: table for series, table in stated.items()}
    table = stacked(by_name, "Method" if shape.by is None else "Among", "Value")
    table = table.rename(columns=HEADINGS | {"estimate": "Time ratio"})
    return Chart(_finding(shape), plot, table, _note(shape, wording))


def _lines_plot(shape: EffectShape, lines: dict[Series, dict[str, Value]]) -> Plot:
    curves = {series: shape.ratios(line, shape.grid(line).tolist()) for series, line in lines.items()}
    marks: list[Mark] = [Guide("y", 1, GREY)]
    for series, table in curves.items():
        x, y = table.index.to_numpy(), table.estimate.to_numpy()
        ribbon = Ribbon(series, x, table.lower.to_numpy(), table.upper.to_numpy())
        marks += [ribbon, Curve(series, x, y, tips=tips(y, "{:.3g}"))]
    across = Axis(str(shape.along.name), thousands=False, tip_digits=4)
    return Plot([Panel(across, ratio_axis(pd.concat(curves.values())), marks)], 400, tips_together=True)


def _finding(shape: EffectShape) -> str:
    effect = f"effect of “{shape.along.name}”"
    if shape.by is None:
        p, claim = shape.p_curved, "is curved"
    else:
        p, claim = shape.p_interaction, f"depends on “{shape.by.name}”"
    assert p is not None
    return f"{'The' if p < _LEVEL else 'There is no clear sign that the'} {effect} {claim} ({p_phrase(p)})"


def _note(shape: EffectShape, wording: Wording) -> str:
    whose = listed([f"“{one.name}” is {written(one.reference)}" for one in shape.shown])
    said = [f"Each ratio compares the time to {wording.event} with that of a like person whose {whose}."]
    if shape.held:
        held = listed([f"“{one.name}” is {written(one.reference)}" for one in shape.held])
        said.append(f"It is for people whose {held}.")
    if shape.along.makes_groups:
        return " ".join([*said, "Whiskers are 95% intervals."])
    said.append("Ribbons are 95% intervals, and each line spans the middle 95% of the people analysed.")
    if shape.by is not None:
        said.append("With no interaction, the lines would be parallel.")
        if (p := shape.p_curved) is not None:
            said.append(f"The test of a curve against a straight line gives {p_phrase(p)}.")
    return " ".join(said)


def _named(values: dict[str, Value]) -> str:
    return ", ".join(f"{name}: {written(value)}" for name, value in values.items())

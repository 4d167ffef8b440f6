"""When people are referred, on the way from onset to the event."""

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
    whiskers,
)
from referral_core.report.charts.style import (
    SERIES,
    Chart,
)
from referral_core.report.words.allowances import each_pattern
from referral_core.report.words.events import fraction_at_referral
from referral_core.report.words.numbers import percent
from referral_core.report.words.parameters import component_names, with_named_groups
from referral_core.report.words.tables import in_percent, stacked

# A point mass has no width of its own, so it is drawn this wide, just outside the 0–1 axis.
_MASS_WIDTH, _MASS_GAP = 0.1, 0.04


def mixture_chart(results: Results, wording: Wording) -> Chart:
    """Pieces at their true widths, so that a bar's area is the share referred in it. A panel a pattern."""
    assert results.main_fit is not None
    main = results.main_fit.method
    patterns = {method: _patterns(fit) for method, fit in results.fits.items()}
    headline = patterns[main]
    x = _fraction_axis(next(iter(headline.values())), results.model.nu, wording)
    y = Axis("Density (a bar's area is its share)", grid=True)
    if len(headline) > 1:
        highest = max(
            (t.upper / _bar_positions(t)[1]).max() for own in patterns.values() for t in own.values()
        )
        y = replace(y, limits=(0, 1.15 * highest))
    panels = []
    for number, group in enumerate(headline, start=1):
        marks = [
            mark
            for method, own in patterns.items()
            for mark in _mixture_marks(own[group], SERIES[method], filled=method == main)
        ]
        across = x if number == len(headline) else replace(x, title="")
        panels.append(Panel(across, replace(y, title=group or y.title), marks))

    notes = ["Labels give each share of the community. Whiskers are 95% intervals."]
    if len(headline) > 1:
        notes = [
            f"There is a panel for {each_pattern(results)}. A bar's height is a density, and its area is the "
            "labelled share of that group. Whiskers are 95% intervals."
        ]
    if (results.main_fit.referral_mixture.estimate == 0).any():
        notes.append("A share of 0 is on the boundary, and has a one-sided interval.")
    if results.model.routine_referral:
        notes.append("This is referral through illness. Routine referral brings some people in sooner.")
    plot = Plot(panels, max(420, 100 + 230 * len(panels)))
    return Chart(_finding(headline, wording), plot, _table(results), " ".join(notes))


def _patterns(fit: Fit) -> dict[str, pd.DataFrame]:
    """Each group's own shares. A single pattern has no name."""
    mixture = with_named_groups(fit.referral_mixture, fit)
    if "group" not in mixture:
        return {"": mixture}
    return {str(group): own.drop(columns="group") for group, own in mixture.groupby("group", sort=False)}


def _fraction_axis(mixture: pd.DataFrame, nu: tuple[float, ...], wording: Wording) -> Axis:
    centres, _ = _bar_positions(mixture)
    ticks = {cut: f"{cut:.3g}" for cut in nu}
    ticks |= {c: name for c, name in zip(centres, component_names(mixture), strict=True) if not 0 < c < 1}
    return Axis(fraction_at_referral(wording), ticks=Names(ticks, letters=7))


def _table(results: Results) -> pd.DataFrame:
    mixtures = {SERIES[method].name: fit.referral_mixture for method, fit in results.fits.items()}
    named = {name: one.set_axis(component_names(one)) for name, one in mixtures.items()}
    table = stacked(named, "Method", "Referred").drop(columns=["start", "end", "se"])
    return in_percent(table).rename(columns={"group": "Group"})


def _finding(patterns: Mapping[str, pd.DataFrame], wording: Wording) -> str:
    if len(patterns) == 1:
        (only,) = patterns.values()
        largest = only.loc[only.estimate.idxmax()]
        return f"{percent(largest.estimate)} are referred {_where(largest.start, largest.end, wording)}"
    means = {group: own.estimate @ (own.start + own.end) / 2 for group, own in patterns.items()}
    first, *_, last = sorted(means, key=means.__getitem__)
    return (
        f"On average, referral comes {percent(means[first])} of the way to {wording.event} for “{first}”, "
        f"and {percent(means[last])} for “{last}”"
    )


def _where(start: float, end: float, wording: Wording) -> str:
    if start == end:
        return f"at {wording.event if start else wording.onset}"
    if end == 1:
        return f"in the last {100 * (1 - start):.3g}% of the way to {wording.event}"
    part = f"between {100 * start:.3g}% and {100 * end:.3g}%" if start else f"in the first {100 * end:.3g}%"
    return f"{part} of the way to {wording.event}"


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

"""When people are referred: on the way from onset to the event, and over the calendar."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.analysis.answer import Answer, clinic
from referral_core.analysis.answer.progression import LABELS
from referral_core.analysis.settings import Wording
from referral_core.checks.referral_times import referrals_by_year
from referral_core.inference.fitted_model import Fit
from referral_core.report.charts import description as draw
from referral_core.report.charts.parts import GREEN, ORANGE, SERIES, WHISKERS, Chart, as_drawn, tips, whiskers
from referral_core.report.tables.columns import RISK, estimates
from referral_core.report.tables.models import component_names, patterns_shown
from referral_core.typeset.cells import Count, Exact, Share, joined
from referral_core.typeset.small_counts import is_small
from referral_core.typeset.table import Cell, Column, Table
from referral_core.unavailable import Unavailable

# A point mass has no width of its own, so it is drawn this wide, just outside the 0–1 axis.
_MASS_WIDTH, _MASS_GAP = 0.1, 0.04


def mixture(answer: Answer) -> Chart | Unavailable:
    """Pieces at their true widths, so that a bar's area is the share referred in it.

    Each estimator has a panel or, if groups are referred differently, each group does.
    """
    if not (fit := answer.fit):
        return fit
    patterns = {method: _patterns(one) for method, one in answer.fits.items()}
    main, wording = patterns[fit.method], answer.wording
    x = _fraction_axis(next(iter(main.values())), fit.nu, wording)
    if len(main) == 1:
        note = "A bar's area is the labelled share of the community."
        drawn = {
            LABELS[method].key: _mixture_marks(own[""], SERIES[method]) for method, own in patterns.items()
        }
    else:
        note = f"There is a panel for {clinic.each_pattern(answer.results)}. A bar's area is its share."
        drawn = {
            group: [
                mark
                for method, own in patterns.items()
                for mark in _mixture_marks(own[group], SERIES[method], filled=method == fit.method)
            ]
            for group in main
        }
    highest = max((t.upper / _bar_positions(t)[1]).max() for own in patterns.values() for t in own.values())
    panels = [
        draw.Panel(
            x if number == len(drawn) else replace(x, title=""),
            draw.Axis(name, (0, 1.25 * highest), grid=True),
            marks,
        )
        for number, (name, marks) in enumerate(drawn.items(), start=1)
    ]
    plot = draw.Plot(panels, 80 + 150 * max(len(panels), 2))
    return Chart(_finding(main, wording), plot, _mixture_table(answer, fit), joined(note, WHISKERS))


def fraction_at_referral(wording: Wording) -> str:
    return f"Fraction of the way to {wording.event} at referral"


def _patterns(fit: Fit) -> dict[str, pd.DataFrame]:
    """Each group's own shares. A single pattern has no name."""
    shares = patterns_shown(fit, fit.referral_mixture)
    return dict(list(shares.groupby("named", sort=False))) if "named" in shares else {"": shares}


def _fraction_axis(shares: pd.DataFrame, nu: tuple[float, ...], wording: Wording) -> draw.Axis:
    centres, _ = _bar_positions(shares)
    ticks = {cut: f"{cut:.3g}" for cut in nu}
    ticks |= {c: name for c, name in zip(centres, component_names(shares), strict=True) if not 0 < c < 1}
    return draw.Axis(fraction_at_referral(wording), ticks=draw.Names(ticks, letters=7))


def _mixture_table(answer: Answer, main: Fit) -> Table:
    rows: list[list[Cell]] = []
    for method, fit in answer.fits.items():
        shares = patterns_shown(fit, fit.referral_mixture)
        groups = [shares.group] if "group" in shares else []
        found = zip(component_names(shares), *groups, map(Share, estimates(shares)), strict=True)
        rows += ([LABELS[method], *row] for row in found)
    notes = [answer.whom_the_model_describes()]
    if len(patterns_shown(main, main.referral_mixture)) < len(main.referral_mixture):
        notes.append("A share that few people make up is left out.")
    if (main.referral_mixture.estimate == 0).any():
        notes.append("A share of 0 is on the boundary, and has a one-sided interval.")
    if answer.model.routine_referral:
        notes.append("This is referral through illness. Routine referral brings some people in sooner.")
    share = replace(RISK, heading="Share")
    columns: list[Column | str] = ["Method", "Referred", *(["Group"] if groups else []), share]
    title = (
        f"When people are referred, on the way from {answer.wording.onset} (0) to {answer.wording.event} (1)"
    )
    return Table(title, columns, rows, notes, "side by side")


def _finding(patterns: Mapping[str, pd.DataFrame], wording: Wording) -> str:
    if len(patterns) == 1:
        (only,) = patterns.values()
        largest = only.loc[only.estimate.idxmax()]
        return f"{Share(largest.estimate)} are referred {_where(largest.start, largest.end, wording)}"
    means = {group: own.estimate @ (own.start + own.end) / 2 for group, own in patterns.items()}
    first, *_, last = sorted(means, key=means.__getitem__)
    return (
        f"On average, referral comes {Share(means[first])} of the way to {wording.event} for “{first}”, and "
        f"{Share(means[last])} for “{last}”"
    )


def _where(start: float, end: float, wording: Wording) -> str:
    if start == end:
        return f"at {wording.event if start else wording.onset}"
    if end == 1:
        return f"in the last {100 * (1 - start):.3g}% of the way to {wording.event}"
    part = f"between {100 * start:.3g}% and {100 * end:.3g}%" if start else f"in the first {100 * end:.3g}%"
    return f"{part} of the way to {wording.event}"


def _bar_positions(shares: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    mass = (shares.start == shares.end).to_numpy()
    outward = np.where(shares.start == 0, -1, 1) * (_MASS_GAP + _MASS_WIDTH / 2)
    centres = ((shares.start + shares.end) / 2).to_numpy() + mass * outward
    return centres, np.where(mass, _MASS_WIDTH, shares.end - shares.start)


def _mixture_marks(shares: pd.DataFrame, series: draw.Series, filled: bool = True) -> list[draw.Mark]:
    """As bars or, to share a panel with another estimator's bars, as points beside their middles."""
    centres, widths = _bar_positions(shares)
    density, texts = as_drawn(shares, Share).div(100 * widths, axis=0), tips(shares.estimate, Share)
    heights, ends = density.estimate.to_numpy(), whiskers(density, "y")
    if not filled:
        return [draw.Points(series, centres + widths / 4, heights, ends, size=10, tips=texts)]
    bars = draw.Bars(
        series, "y", centres, heights, widths, whiskers=ends, opacity=0.4, outline=series.colour, tips=texts
    )
    return [bars, draw.Labels(centres, density.upper.to_numpy(), texts, above=True)]


def by_year(answer: Answer) -> Chart | Unavailable:
    """Referrals in each period, observed and expected."""
    if not (fit := answer.fit):
        return fit
    if fit.cohort.window is not None:
        return Unavailable("It needs exact onsets, and these are windows.")
    counts = answer.results.once("referrals by year", lambda: referrals_by_year(fit))
    if isinstance(counts, Unavailable):
        return counts
    start, end = counts.iloc[:, 0].to_numpy(), counts.iloc[:, 1].to_numpy()
    observed, expected = (list(map(Count, counts.iloc[:, column])) for column in (2, 3))
    if calendar := counts.attrs["calendar"]:
        names = [
            f"{a:.0f}" if b - a == 1 else f"{a:.0f} to {b - 1:.0f}" for a, b in zip(start, end, strict=True)
        ]
        # A year's bar stands over the tick that names it.
        start, end = start - 0.5, end - 0.5
        x = draw.Axis("Year of referral", (start[0], end[-1]), thousands=False)
    else:
        start, end = answer.unit.count(np.abs(start)), answer.unit.count(np.abs(end))
        pairs = zip(map(Exact, start), map(Exact, end), strict=True)
        names = [f"{b} to {a} {answer.unit.name} before the close" for a, b in pairs]
        x = draw.Axis(f"{answer.unit.heading} before the close", (start[0], end[-1]))
    rows: list[list[Cell]] = [list(row) for row in zip(names, observed, expected, strict=True)]
    both = [f"{name}: {seen} referred, {due} expected" for name, seen, due in rows]
    centres = (start + end) / 2
    heights, line = (np.array([one.drawn for one in cells]) for cells in (observed, expected))
    marks: list[draw.Mark] = [
        draw.Bars(
            draw.Series("Observed", ORANGE), "y", centres, heights, 0.9 * np.abs(end - start), tips=both
        ),
        draw.Curve(draw.Series("Expected", GREEN, "longdash"), centres, line, dots=True, tips=both),
    ]
    hidden = np.array([is_small(seen) or is_small(due) for seen, due in counts.iloc[:, 2:].to_numpy()])
    worst = int(np.argmax(np.abs(np.sqrt(heights) - np.sqrt(line)) * ~hidden))
    title = (
        f"Referrals are furthest from the model {'in ' if calendar else ''}{names[worst]}: {observed[worst]} "
        f"against {expected[worst]} expected"
    )
    note = (
        "Referrals rise even with a steady intake, as more people fall ill. Look for bars that fall short of "
        f"the line early on, an empty start, or a rush in the first {answer.unit.name}."
    )
    heading = "Referrals over time, observed and expected under the model"
    return Chart(
        title,
        draw.Plot([draw.Panel(x, draw.Axis("People referred", from_zero=True, grid=True), marks)], 320),
        Table(heading, ["When", "Observed", "Expected"], rows),
        joined(note, "A small count is drawn as none." if hidden.any() else ""),
    )

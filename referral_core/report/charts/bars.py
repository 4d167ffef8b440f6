"""How the clinic's people differ from the community's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from referral_core.inference.fitted_model import Fit
from referral_core.report.charts.description.marks import (
    Bars,
    Hatch,
    Mark,
    Points,
    Series,
    Whiskers,
)
from referral_core.report.charts.description.plot import Axis, Panel, Plot
from referral_core.report.charts.parts import (
    rows_axis,
    whiskers,
)
from referral_core.report.charts.style import (
    ORANGE,
    SERIES,
    Chart,
)
from referral_core.report.words.community import ANALYSED, SIZE
from referral_core.report.words.numbers import percent, rounded
from referral_core.report.words.tables import HEADINGS


def mix_chart(fit: Fit, mix: pd.DataFrame | None = None) -> Chart:
    """Needs a covariate. The proportions share one axis, and each mean has its own, in its own units.

    `mix` is some of the rows of the fit's own, to show only those.
    """
    mix = fit.covariate_mix() if mix is None else mix
    table = mix.assign(statistic=mix.statistic.map({"proportion": "Per cent", "mean": "Mean", "sd": "SD"}))
    table.loc[mix.statistic == "proportion", ["clinic", "estimate", "lower", "upper"]] *= 100
    # A reference category is the rest, so it needs no bars.
    references = {(term.covariate, term.reference) for term in fit.cohort.design_spec.describe}
    is_reference = np.array([row in references for row in zip(mix.covariate, mix.level, strict=True)])
    shown = table[(mix.statistic != "sd") & (~is_reference | is_reference.all())]
    names = [f"{r.covariate}: {r.level}" if r.level else f"Mean {r.covariate}" for r in shown.itertuples()]

    named, is_share = shown.set_axis(names), (shown.statistic == "Per cent").to_numpy()
    parts = [named[is_share], *(named.iloc[[row]] for row in np.flatnonzero(~is_share))]
    panels = [_mix_panel(part, SERIES[fit.method].colour) for part in parts if len(part)]
    plot = Plot(panels, 40 + 52 * len(panels) + 60 * len(shown))
    headings = {"covariate": "Covariate", "statistic": "Statistic", "level": "Category", "clinic": "Clinic"}
    table = table.rename(columns=HEADINGS | headings | {"estimate": "Community"})
    return Chart(
        _mix_finding(dict(zip(names, shown.itertuples(), strict=True))),
        plot,
        table,
        "Whiskers are 95% intervals.",
    )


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


def _mix_panel(rows: pd.DataFrame, colour: str) -> Panel:
    """For rows of one statistic, the clinic's above the community's.

    A mean is a point: as a bar, its length would invite comparison with bars on another axis.
    """
    places, statistic = np.arange(len(rows)), rows.statistic.iloc[0]
    is_share = statistic == "Per cent"

    def mark(series: Series, values: pd.Series, offset: float, ends: Whiskers | None, hatch: Hatch) -> Mark:
        shown = [_shown(value, statistic) for value in values]
        if is_share:
            return Bars(
                series, "x", places + offset, values.to_numpy(), 0.38, whiskers=ends, hatch=hatch, tips=shown
            )
        return Points(series, values.to_numpy(), places + offset, ends, tips=shown)

    marks = [
        mark(Series(ANALYSED, ORANGE, symbol="square"), rows.clinic, -0.2, None, "/"),
        mark(Series(SIZE, colour), rows.estimate, 0.2, whiskers(rows, "x"), ""),
    ]
    x = Axis(unit="%" * is_share, from_zero=is_share, grid=True)
    return Panel(x, rows_axis(list(rows.index), 16), marks, size=len(rows))

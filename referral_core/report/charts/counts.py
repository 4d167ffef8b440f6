"""Numbers of people as bars, a few side by side."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from referral_core.report.charts.description.marks import (
    Bars,
    Hatch,
    Series,
)
from referral_core.report.charts.description.plot import Axis, Names, Panel, Plot
from referral_core.report.charts.parts import (
    COUNT_TIP,
    tips,
    whiskers,
)

_HATCHES: tuple[Hatch, ...] = ("", "/", ".", "/")


def counts_figure(
    bars: Mapping[Series, pd.DataFrame], names: Sequence[str], x_title: str, y_title: str
) -> Plot:
    """Each table has a row for each name, with an `estimate`. Those with `lower` and `upper` get whiskers."""
    step = 0.78 / len(bars)
    marks = [
        Bars(
            series,
            "y",
            places=np.arange(len(names)) + step * (number - (len(bars) - 1) / 2),
            lengths=table.estimate.to_numpy(),
            widths=step - 0.02,
            whiskers=whiskers(table, "y") if "lower" in table else None,
            hatch=hatch,
            tips=tips(table.estimate, COUNT_TIP),
        )
        for number, ((series, table), hatch) in enumerate(
            zip(bars.items(), _HATCHES[: len(bars)], strict=True)
        )
    ]
    # An open-ended whisker runs off the top, and must not flatten the bars.
    highest = pd.concat(bars.values()).replace(np.inf, 0).max().max()
    # Long names take two lines, so that they stay level on a phone.
    letters = max(10, *(math.ceil(len(name) / 2) for name in names))
    x = Axis(x_title, ticks=Names(dict(enumerate(names)), letters))
    return Plot([Panel(x, Axis(y_title, (0, 1.08 * highest or 1), grid=True), marks)], 380)

"""Numbers of people as bars, three side by side."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from referral_core.report.charts.style import Series, error_bars, label, new_figure, tinted

_PATTERNS = ("", "/", ".")


def counts_figure(
    bars: Mapping[Series, pd.DataFrame], names: Sequence[str], x_title: str, y_title: str
) -> go.Figure:
    """Each table has a row for each name, with an `estimate`. Those with `lower` and `upper` get whiskers."""
    figure, places = new_figure(x_title, y_title, height=380, barmode="overlay"), np.arange(len(names))
    for number, ((series, table), shape) in enumerate(zip(bars.items(), _PATTERNS, strict=True)):
        pattern = {"shape": shape, "fillmode": "overlay", "fgopacity": 0.2}
        figure.add_bar(
            x=places + 0.26 * (number - 1),
            y=table.estimate.to_numpy(),
            width=0.24,
            name=label(series.name),
            marker={"color": tinted(series.colour, 0.55), "pattern": pattern},
            error_y=error_bars(table, color=series.colour) if "lower" in table else None,
            hovertemplate="%{y:,.0f}",
        )
    # An open-ended whisker runs off the top, and must not flatten the bars.
    highest = pd.concat(bars.values()).replace(np.inf, 0).max().max()
    figure.update_xaxes(tickvals=places, ticktext=[label(name, 24) for name in names])
    return figure.update_yaxes(range=[0, 1.08 * highest or 1], tickformat=",~f")

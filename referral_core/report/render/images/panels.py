"""A plot's panels and their axes, on a matplotlib figure."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from referral_core.report.charts.description import TITLE_LETTERS, Axis, Direction, Names, Plot, Series
from referral_core.report.render.images.artists import FAINT, POINTS_PER_PIXEL, draw_mark, label


def draw_panels(figure: Figure, plot: Plot) -> dict[Series, Artist]:
    """Returns the legend's entries."""
    sizes = [panel.size for panel in plot.panels]
    if plot.side_by_side:
        grid = figure.add_gridspec(1, len(sizes), width_ratios=sizes, wspace=0.06)
    else:
        grid = figure.add_gridspec(len(sizes), 1, height_ratios=sizes)
    legend: dict[Series, Artist] = {}
    for number, panel in enumerate(plot.panels):
        axes = figure.add_subplot(
            grid[number],
            sharex=None if panel.x else figure.axes[0],
            sharey=None if panel.y else figure.axes[0],
        )
        for mark in panel.marks:
            for series, artist in draw_mark(axes, mark).items():
                legend.setdefault(series, artist)
        _dress(axes, "x", panel.x)
        _dress(axes, "y", panel.y)
        axes.spines.bottom.set_visible(panel.x is not None)
    return {series: artist for series, artist in legend.items() if series.name}


def _dress(axes: Axes, direction: Direction, wanted: Axis | None) -> None:
    axis = axes.xaxis if direction == "x" else axes.yaxis
    if wanted is None:
        axis.set_visible(False)
        return
    if wanted.log:
        axes.set(**{f"{direction}scale": "log"})
        axis.set_minor_locator(NullLocator())

    if isinstance(ticks := wanted.ticks, Names):
        axis.set_ticks(list(ticks.at), [label(name, ticks.letters) for name in ticks.at.values()])
        axis.set_tick_params(pad=3.5 + POINTS_PER_PIXEL * ticks.gap)
        for at, text in zip(ticks.at, axis.get_ticklabels(), strict=True):
            text.set_fontweight("bold" if at in ticks.bold else "normal")
    else:
        if ticks is not None:
            axis.set_ticks(ticks)
        axis.set_major_formatter(FuncFormatter(lambda value, _: _number(value, wanted)))

    # Setting ticks widens the axis to hold them all, so the limits come after.
    if wanted.limits is not None:
        axes.set(**{f"{direction}lim": wanted.limits})
    elif wanted.from_zero:
        axes.set(**{f"{direction}lim": (0, None)})
    axis.set_label_text(label(wanted.title, TITLE_LETTERS[direction]))
    if wanted.grid:
        axis.grid(color=FAINT, linewidth=0.7)


def _number(value: float, axis: Axis) -> str:
    return format(value, ",.10g" if axis.thousands else ".10g").replace("-", "−") + axis.unit

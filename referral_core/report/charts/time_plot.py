"""The frame that every chart of progression over time shares."""

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.report.charts.description.marks import Caption, Guide, Mark, Shade
from referral_core.report.charts.description.plot import Axis, Panel, Plot
from referral_core.report.charts.style import GREY
from referral_core.report.words.events import share_reached


def time_plot(marks: list[Mark], results: Results, wording: Wording, horizon: float, end: float) -> Plot:
    return Plot([time_panel(marks, results, wording, horizon, end)], 440, tips_together=True)


def time_panel(
    marks: list[Mark],
    results: Results,
    wording: Wording,
    horizon: float,
    end: float,
    ticks: list[float] | None = None,
) -> Panel:
    """Marks the horizon, and shades the time beyond the last observation."""
    guides: list[Mark] = [Guide("x", horizon, GREY), Caption("x", horizon, "horizon")]
    if results.last_time < end:
        guides += [Shade("x", results.last_time, end, GREY), Caption("x", end, "extrapolation", "bottom")]
    return Panel(
        Axis(f"Years since {wording.onset}", (0, end), ticks=ticks),
        Axis(share_reached(wording), (0, 101), unit="%", grid=True),
        [*marks, *guides],
    )

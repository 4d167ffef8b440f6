"""Each person's way from onset through referral to exit: the paper's Figure 1, drawn from the data."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from referral_core.analysis.settings import Wording
from referral_core.arrays import Flags, Floats
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.preview import as_understood
from referral_core.report.charts.style import BLUE, GREY, RED, Chart, label, new_figure
from referral_core.report.words.numbers import percent, rounded, years

MOST_DRAWN = 40


def key_figures(cohort: Cohort) -> list[tuple[str, str, str]]:
    """Name, value and detail of the few numbers that show at a glance whether a file was read sensibly."""

    def median(times: Floats) -> tuple[str, str]:
        return rounded(float(np.median(times)), 2), f"median; longest {rounded(float(times.max()), 2)}"

    left_out = len(cohort.excluded)
    return [
        ("People", f"{len(cohort):,}", f"{left_out:,} more left out" if left_out else "nobody left out"),
        ("Events", f"{int(cohort.event.sum()):,}", f"{percent(float(cohort.event.mean()))} of people"),
        ("Years to referral", *median(cohort.referral)),
        ("Years to exit", *median(cohort.exit)),
    ]


def timeline_chart(cohort: Cohort, wording: Wording) -> Chart:
    """Durations carry no calendar, so there the close, which everyone shares, is time 0."""
    dated = cohort.onset_year is not None
    onsets = -cohort.close if cohort.onset_year is None else cohort.onset_year
    evenly = np.linspace(0, len(cohort) - 1, min(MOST_DRAWN, len(cohort))).round().astype(int)
    drawn = np.argsort(onsets, kind="stable")[evenly]
    people, onset = cohort.take(drawn), onsets[drawn]
    referral, left, everyone = onset + people.referral, onset + people.exit, np.ones(len(people), bool)

    figure = new_figure(
        "Calendar year" if dated else "Years from the close of the study",
        f"People, in order of {wording.onset}",
        height=220 + 9 * len(people),
    )
    _add_lines(figure, onset, referral, f"From {wording.onset} to referral", {"color": GREY, "dash": "dot"})
    _add_lines(figure, referral, left, "In the clinic", {"color": BLUE, "width": 2.5})
    _add_marks(
        figure, people, referral, everyone, "Referral", {"color": BLUE, "symbol": "triangle-right", "size": 9}
    )
    _add_marks(figure, people, left, ~people.event, "Last seen", {"color": BLUE, "symbol": "circle-open"})
    event = wording.event.removeprefix("the ")
    _add_marks(
        figure,
        people,
        left,
        people.event,
        event[:1].upper() + event[1:],
        {"color": RED, "symbol": "x", "size": 9},
    )
    _mark_close(figure, onset + people.close)
    figure.update_yaxes(showticklabels=False, showgrid=False, range=[len(people), -2.5])
    figure.update_xaxes(showgrid=True, tickformat="~g", hoverformat=".1f")

    who = "" if len(people) == len(cohort) else (
        f"{len(people)} of the {len(cohort):,} people, evenly spaced in order of {wording.onset}. "
    )  # fmt: skip
    note = (
        f"{who}Each line is one person. Anyone whose dotted line would have run past the close is missing "
        "from the file: those are the people that the correction accounts for."
    )
    return Chart(_finding(cohort, wording), figure, as_understood(people, len(people)), note)


def _finding(cohort: Cohort, wording: Wording) -> str:
    wait = float(np.median(cohort.referral))
    if wait == 0:
        return f"{percent(float(np.mean(cohort.referral == 0)))} were in the clinic from {wording.onset}"
    return f"Half were referred {years(float(f'{wait:.2g}'))} or more after {wording.onset}"


def _add_lines(figure: go.Figure, start: Floats, end: Floats, name: str, line: dict[str, object]) -> None:
    """One trace for everyone, with a gap after each person."""
    x = np.column_stack([start, end, np.full(len(start), np.nan)]).ravel()
    y = np.repeat(np.arange(len(start)), 3)
    figure.add_scatter(x=x, y=y, mode="lines", name=label(name), line={"width": 1.5} | line, hoverinfo="skip")


def _add_marks(
    figure: go.Figure, people: Cohort, times: Floats, chosen: Flags, name: str, marker: dict[str, object]
) -> None:
    figure.add_scatter(
        x=times[chosen],
        y=np.flatnonzero(chosen),
        customdata=people.rows[chosen],
        mode="markers",
        name=label(name),
        marker={"size": 7} | marker,
        hovertemplate="Row %{customdata}: %{x}",
    )


def _mark_close(figure: go.Figure, closes: Floats) -> None:
    # Calendar years differ in length, so even one shared day varies a little.
    if np.ptp(closes) < 0.02:
        at = float(closes.mean())
        line = {"color": GREY, "width": 1.5}
        figure.add_shape(type="line", x0=at, x1=at, yref="y domain", y0=0, y1=1, layer="below", line=line)
        figure.add_annotation(x=at, y=-1.6, xanchor="right", text="close of the study", showarrow=False)

"""The whole simulated community on one timeline, with the referred few picked out."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from referral_core.report.charts.style import BLUE, GREY, ORANGE, RED, Chart, new_figure, tinted
from referral_core.report.words.numbers import percent
from referral_core.simulation.simulate import Simulation

_LINES = 70
# The time axis runs this many study lengths, to show some of what the clinic never learns.
_SPAN = 2.0


def community_chart(simulation: Simulation) -> Chart:
    community, study = simulation.community, simulation.scenario.study_years
    by_onset = community.assign(onset=study - community.close).sort_values("onset")
    people = by_onset.iloc[np.linspace(0, len(community) - 1, min(_LINES, len(community))).astype(int)]
    people = people.assign(row=np.arange(len(people)), end=people.onset + people.event_time)
    seen, end = people[people.in_clinic], _SPAN * study
    known, unknown = people[people.event], people[~people.event]

    figure = new_figure("Years since the study began", height=560)
    _add_lines(figure, people[~people.in_clinic], "Not referred in time", tinted(GREY, 0.55), 1.2)
    _add_lines(figure, seen, "In the clinic", ORANGE, 2.2)
    _add_marks(figure, seen.onset + seen.referral, seen.row, "Referral", BLUE, "circle")
    _add_marks(figure, known.end, known.row, "Event that the clinic records", RED, "x")
    _add_marks(figure, unknown.end, unknown.row, "Event that it does not", GREY, "x")
    upright = {"yref": "y domain", "y0": 0, "y1": 1, "layer": "below"}
    figure.add_shape(type="rect", x0=study, x1=end, fillcolor=tinted(GREY, 0.1), line_width=0, **upright)
    figure.add_annotation(
        x=study, y=1, yref="y domain", xanchor="left", yanchor="top", text="after the close", showarrow=False
    )
    figure.update_xaxes(range=[0, end], showgrid=False)
    figure.update_yaxes(range=[len(people) + 1, -4], tickvals=[], showgrid=False)

    referred = int(community.in_clinic.sum())
    return Chart(
        f"The clinic sees {referred:,} of {len(community):,} simulated people "
        f"({percent(referred / len(community))})",
        figure,
        who_is_seen(simulation),
        f"Each line runs from one person's onset to their event. It shows {len(people)} people, taken evenly "
        "from the whole community in order of onset. Only those referred before the close are in the data.",
    )


def who_is_seen(simulation: Simulation) -> pd.DataFrame:
    community = simulation.community
    groups = {
        "In the clinic": community[community.in_clinic],
        "Not referred in time": community[~community.in_clinic],
        "The whole community": community,
    }
    rows = [(name, len(people), people.event_time.median()) for name, people in groups.items()]
    return pd.DataFrame(rows, columns=["Who", "People", "True median years to the event"])


def _add_lines(figure: go.Figure, people: pd.DataFrame, name: str, colour: str, width: float) -> None:
    gaps = np.full(len(people), np.nan)
    figure.add_scatter(
        x=np.column_stack([people.onset, people.end, gaps]).ravel(),
        y=np.column_stack([people.row, people.row, gaps]).ravel(),
        mode="lines",
        name=name,
        line={"color": colour, "width": width},
        hoverinfo="skip",
    )


def _add_marks(figure: go.Figure, x: pd.Series, y: pd.Series, name: str, colour: str, symbol: str) -> None:
    marker = {"color": colour, "symbol": symbol, "size": 8}
    figure.add_scatter(
        x=x.to_numpy(), y=y.to_numpy(), mode="markers", name=name, marker=marker, hoverinfo="skip"
    )

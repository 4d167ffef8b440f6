"""The whole simulated community on one timeline, with the referred few picked out."""

import numpy as np
import pandas as pd

from referral_core.report.charts.description import (
    Axis,
    Caption,
    Mark,
    Panel,
    Plot,
    Points,
    Series,
    Shade,
    Stretches,
)
from referral_core.report.charts.parts import BLUE, GREY, ORANGE, RED, Chart
from referral_core.report.words.numbers import percent
from referral_core.simulation.simulate import Simulation

# The time axis runs this many study lengths, to show some of what the clinic never learns.
_SPAN = 2.0


def community_chart(simulation: Simulation, lines: int = 70) -> Chart:
    community, study = simulation.community, simulation.scenario.study_years
    by_onset = community.assign(onset=study - community.close).sort_values("onset")
    people = by_onset.iloc[np.linspace(0, len(community) - 1, min(lines, len(community))).astype(int)]
    people = people.assign(row=np.arange(len(people)), end=people.onset + people.event_time)
    seen, end = people[people.in_clinic], _SPAN * study
    known, unknown = people[people.event], people[~people.event]

    marks: list[Mark] = [
        _lives(people[~people.in_clinic], Series("Not referred in time", GREY), width=1.2, opacity=0.55),
        _lives(seen, Series("In the clinic", ORANGE), width=2.2),
        _moments(seen.onset + seen.referral, seen, Series("Referral", BLUE)),
        _moments(known.end, known, Series("Event that the clinic records", RED, symbol="x")),
        _moments(unknown.end, unknown, Series("Event that it does not", GREY, symbol="x")),
        Shade("x", study, end, GREY, opacity=0.1),
        Caption("x", study, "after the close", horizontal="right"),
    ]
    x, y = Axis("Years since the study began", (0, end)), Axis(limits=(len(people) + 1, -4), ticks=())

    referred = int(community.in_clinic.sum())
    return Chart(
        f"The clinic sees {referred:,} of {len(community):,} simulated people "
        f"({percent(referred / len(community))})",
        Plot([Panel(x, y, marks)], 140 + 6 * lines),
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


def _lives(people: pd.DataFrame, series: Series, width: float, opacity: float = 1.0) -> Stretches:
    return Stretches(
        series, people.onset.to_numpy(), people.end.to_numpy(), people.row.to_numpy(), width, opacity
    )


def _moments(times: pd.Series, people: pd.DataFrame, series: Series) -> Points:
    return Points(series, times.to_numpy(), people.row.to_numpy(), size=8)

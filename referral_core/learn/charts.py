"""Pictures that set a clinic and its estimates beside the truth. Each fits on a laptop's screen."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.analysis.settings import Wording
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.fitted_model import Fit
from referral_core.learn.attempts import Attempt, Estimator, Tally
from referral_core.learn.simulator import CHART_HEIGHT, RISK_FACTOR
from referral_core.report.charts import parts
from referral_core.report.charts.community import counts_plot
from referral_core.report.charts.description import (
    Axis,
    Caption,
    Curve,
    Guide,
    Mark,
    Panel,
    Plot,
    Points,
    Series,
    Shade,
    Stretches,
)
from referral_core.report.charts.parts import BLUE, GREY, ORANGE, RED, SERIES, Chart
from referral_core.report.tables.columns import RISK
from referral_core.simulation.simulate import Simulation
from referral_core.typeset.cells import Count, Number, Share
from referral_core.typeset.table import Cell, Table

HAD_EVENT = "Had the event"
_DRAWS_SHOWN = 20
# The community's time axis runs this many study lengths, to show some of what the clinic never learns.
_SPAN = 2.0
_HELD, _MISSED = Series("Held the truth", SERIES["hybrid"].colour), Series("Missed it", RED, symbol="x")


def curves_chart(
    title: str, curves: Mapping[Series, Estimator], truth: pd.Series, horizon: float, wording: Wording
) -> Chart:
    """`truth` is named for the legend, and its index is the times to draw, the horizon among them."""
    marks: list[Mark] = [Guide("x", horizon, GREY), Caption("x", horizon, "horizon")]
    ticks = np.arange(0, truth.index[-1], horizon / 4)
    at_risk: dict[str, pd.Series] = {}
    for series, curve in curves.items():
        rates, steps = curve.progression(truth.index), isinstance(curve, KaplanMeier)
        if isinstance(curve, KaplanMeier):
            rates = rates[rates.index <= curve.last_time]
            at_risk["Delayed" if at_risk else "At risk"] = curve.progression(ticks).at_risk
        marks += [parts.risk_ribbon(rates, series, steps), parts.risk_curve(rates.estimate, series, steps)]
    marks.append(parts.risk_curve(truth, replace(parts.TRUTH, name=str(truth.name))))
    x = Axis(f"Years since {wording.onset}", (0, truth.index[-1]), ticks=ticks.tolist())
    y = Axis(f"Reached {wording.event} (%)", (0, 101), unit="%", grid=True)
    attempts = [Attempt.at(horizon, series, curve, truth[horizon]) for series, curve in curves.items()]
    table = _against_the_truth(attempts, str(truth.name))
    panels = [Panel(x, y, marks), *([parts.numbers_at_risk(at_risk)] if at_risk else [])]
    return Chart(title, Plot(panels, CHART_HEIGHT, tips_together=True), table, parts.RIBBONS)


def attempts_chart(title: str, attempts: Sequence[Attempt], measure: str) -> Chart:
    """One draw's shares, each on a row with its own truth."""
    table = _intervals(attempts)
    marks: list[Mark] = [
        parts.estimates_on_rows(table.iloc[[row]], [row], replace(attempt.series, name=""), Share)
        for row, attempt in enumerate(attempts)
    ]
    plot = _beside_truths(marks, [[attempt] for attempt in attempts], measure, CHART_HEIGHT - 60)
    return Chart(title, plot, _against_the_truth(attempts, parts.TRUTH.name), parts.WHISKERS)


def tally_chart(tally: Tally, measure: str) -> Chart:
    """A band for each method, with a line for each of the latest draws."""
    marks: list[Mark] = []
    methods = [attempts[-_DRAWS_SHOWN:] for attempts in tally.by_method()]
    for row, attempts in enumerate(methods):
        places = row + np.linspace(-0.42, 0.42, len(attempts) + 2)[1:-1]
        for series, held in ((_HELD, True), (_MISSED, False)):
            if chosen := [k for k, one in enumerate(attempts) if not one.refused and one.held == held]:
                table = _intervals([attempts[k] for k in chosen])
                marks.append(
                    replace(parts.estimates_on_rows(table, places[chosen], series, attempts[0].kind), size=7)
                )
    height = 110 + len(methods) * (50 + 6 * len(methods[0]))
    plot = _beside_truths(marks, methods, measure, height)
    latest = f", for the latest {_DRAWS_SHOWN}" if len(tally) > _DRAWS_SHOWN else ""
    return Chart(
        f"Your {len(tally):,} draws at this setting: how often did each interval hold the truth?",
        plot,
        tally.table(),
        f"Each line is one draw's 95% CI{latest}. A sound method misses about 1 draw in 20. The tally "
        "starts again when the setting changes.",
    )


def head_counts(simulation: Simulation, fit: Fit) -> pd.DataFrame:
    """For each kind of person: how many the clinic has, what they weigh, and how many there really are."""
    cohort, community, weights = fit.cohort, simulation.community, fit.weights.to_numpy()
    in_clinic = _kinds(cohort.event, cohort.covariates[RISK_FACTOR].to_numpy())
    everyone = _kinds(community.event.to_numpy(), community[RISK_FACTOR].to_numpy())
    rows = {who: (seen.sum(), weights[seen].sum(), everyone[who].sum()) for who, seen in in_clinic.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["seen", "weighted", "truth"])


def weights_chart(counts: pd.DataFrame) -> Chart:
    """Of one clinic's `head_counts`."""
    columns = {
        Series("In the clinic", ORANGE): counts.seen,
        Series("The same people, weighted", SERIES["hybrid"].colour): counts.weighted,
        parts.TRUTH: counts.truth,
    }
    bars = {series: people.to_frame("estimate") for series, people in columns.items()}
    cells = {series.name: map(Count, people) for series, people in columns.items()}
    plot = counts_plot(bars, list(counts.index), "At the close of the study", "People")
    return Chart(
        "Weights put back the event-free people whom the clinic has not seen",
        replace(plot, height=CHART_HEIGHT),
        Table.of_columns("People at the close of the study", {"Who": counts.index, **cells}),
        "The weights use only what the clinic knows.",
    )


def _against_the_truth(attempts: Sequence[Attempt], truth: str) -> Table:
    rows: list[list[Cell]] = [[one.series.name, one.figure, one.kind(one.truth)] for one in attempts]
    return Table("Each method against the truth", ["Method", RISK, truth], rows)


def _kinds(event: np.ndarray, exposed: np.ndarray) -> dict[str, np.ndarray]:
    return {
        HAD_EVENT: event,
        "Event-free, with the risk factor": ~event & (exposed == 1),
        "Event-free, without it": ~event & (exposed == 0),
    }


def _intervals(attempts: Sequence[Attempt]) -> pd.DataFrame:
    return pd.DataFrame([vars(attempt.interval) for attempt in attempts])


def _beside_truths(
    marks: list[Mark], methods: Sequence[Sequence[Attempt]], measure: str, height: int
) -> Plot:
    """A row for each method's attempts, with its truth drawn across it."""
    rows = [attempts[0] for attempts in methods]
    scale, unit = rows[0].kind.scale, rows[0].kind.unit
    truths = [
        Curve(parts.TRUTH, [scale * one.truth] * 2, [row - 0.5, row + 0.5]) for row, one in enumerate(rows)
    ]
    # An open-ended interval runs off the axis.
    ends = [one.truth for one in rows]
    for attempts in methods:
        ends += [end for one in attempts if not one.refused for end in vars(one.interval).values()]
    x = Axis(measure, (0, 1.05 * scale * max(filter(np.isfinite, ends))), unit=unit, grid=True)
    return Plot([Panel(x, parts.rows_axis([one.series.name for one in rows], 16), [*marks, *truths])], height)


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
        f"({Share(referred / len(community))})",
        Plot([Panel(x, y, marks)], 140 + 6 * lines),
        _who_is_seen(simulation),
        f"Each line runs from one person's onset to their event. It shows {len(people)} people, taken evenly "
        "from the whole community in order of onset. Only those referred before the close are in the data.",
    )


def _who_is_seen(simulation: Simulation) -> Table:
    community = simulation.community
    groups = {
        "In the clinic": community[community.in_clinic],
        "Not referred in time": community[~community.in_clinic],
        "The whole community": community,
    }
    rows: list[list[Cell]] = [
        [name, Count(len(people)), Number(people.event_time.median())] for name, people in groups.items()
    ]
    return Table("Who reaches the clinic", ["Who", "People", "True median years to the event"], rows)


def _lives(people: pd.DataFrame, series: Series, width: float, opacity: float = 1.0) -> Stretches:
    return Stretches(
        series, people.onset.to_numpy(), people.end.to_numpy(), people.row.to_numpy(), width, opacity
    )


def _moments(times: pd.Series, people: pd.DataFrame, series: Series) -> Points:
    return Points(series, times.to_numpy(), people.row.to_numpy(), size=8)

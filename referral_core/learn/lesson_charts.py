"""Pictures that set estimates beside the truth. Each is short enough to fit on a laptop's screen."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.analysis.settings import Wording
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.fitted_model import Fit
from referral_core.learn.attempts import Attempt, Tally
from referral_core.learn.simulator import CHART_HEIGHT, RISK_FACTOR
from referral_core.report.charts.counts import counts_figure
from referral_core.report.charts.description import Axis, Caption, Curve, Guide, Mark, Panel, Plot, Series
from referral_core.report.charts.description import Curve as Answer
from referral_core.report.charts.parts import (
    COUNT_TIP,
    GREY,
    ORANGE,
    PERCENT_TIP,
    RED,
    SERIES,
    Chart,
    estimates_on_rows,
    numbers_at_risk,
    rate_curve,
    rate_ribbon,
    rows_axis,
)
from referral_core.report.words.tables import in_percent, rates_table
from referral_core.simulation.simulate import Simulation

HAD_EVENT = "Had the event"
_DRAWS_SHOWN = 20
_HELD, _MISSED = Series("Held the truth", SERIES["hybrid"].colour), Series("Missed it", RED, symbol="x")


def curves_chart(
    title: str, curves: Mapping[Series, Answer], truth: pd.Series, horizon: float, wording: Wording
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
        marks += [rate_ribbon(rates, series, steps), rate_curve(rates.estimate, series, steps)]
    marks.append(rate_curve(truth, replace(SERIES["truth"], name=str(truth.name))))
    x = Axis(f"Years since {wording.onset}", (0, truth.index[-1]), ticks=ticks.tolist())
    y = Axis(f"Reached {wording.event} (%)", (0, 101), unit="%", grid=True)
    table = rates_table(
        {series.name: curve.progression(horizon) for series, curve in curves.items()}, "Method"
    )
    table[f"{truth.name} (%)"] = 100 * truth[horizon]
    panels = [Panel(x, y, marks), *([numbers_at_risk(at_risk)] if at_risk else [])]
    return Chart(title, Plot(panels, CHART_HEIGHT, tips_together=True), table, "Ribbons are 95% intervals.")


def attempts_chart(title: str, attempts: Sequence[Attempt], measure: str) -> Chart:
    """One draw's shares, each on a row with its own truth."""
    table = _intervals(attempts)
    marks: list[Mark] = [
        estimates_on_rows(100 * table.iloc[[row]], [row], replace(attempt.series, name=""), PERCENT_TIP)
        for row, attempt in enumerate(attempts)
    ]
    table = in_percent(table).assign(**{"Simulated truth (%)": [100 * one.truth for one in attempts]})
    table.insert(0, "Method", [attempt.series.name for attempt in attempts])
    plot = _beside_truths(marks, [[attempt] for attempt in attempts], measure, CHART_HEIGHT - 60)
    return Chart(title, plot, table, "Whiskers are 95% intervals.")


def tally_chart(tally: Tally, measure: str) -> Chart:
    """A band for each method, with a line for each of the latest draws."""
    marks: list[Mark] = []
    methods = [attempts[-_DRAWS_SHOWN:] for attempts in tally.by_method()]
    scale, tip = (1, COUNT_TIP) if methods[0][0].counts_people else (100, PERCENT_TIP)
    for row, attempts in enumerate(methods):
        places = row + np.linspace(-0.42, 0.42, len(attempts) + 2)[1:-1]
        for series, held in ((_HELD, True), (_MISSED, False)):
            if chosen := [k for k, one in enumerate(attempts) if not one.refused and one.held == held]:
                table = scale * _intervals([attempts[k] for k in chosen])
                marks.append(replace(estimates_on_rows(table, places[chosen], series, tip), size=7))
    height = 110 + len(methods) * (50 + 6 * len(methods[0]))
    plot = _beside_truths(marks, methods, measure, height)
    latest = f", for the latest {_DRAWS_SHOWN}" if len(tally) > _DRAWS_SHOWN else ""
    return Chart(
        f"Your {len(tally):,} draws at this setting: how often did each interval hold the truth?",
        plot,
        tally.table(),
        f"Each line is one draw's 95% interval{latest}. A sound method misses about 1 draw in 20. The tally "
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
        SERIES["truth"]: counts.truth,
    }
    bars = {series: people.to_frame("estimate") for series, people in columns.items()}
    table = pd.DataFrame({series.name: people for series, people in columns.items()})
    return Chart(
        "Weights put back the event-free people whom the clinic has not seen",
        replace(
            counts_figure(bars, list(counts.index), "At the close of the study", "People"),
            height=CHART_HEIGHT,
        ),
        table.round().astype(int).rename_axis("Who").reset_index(),
        "The weights use only what the clinic knows.",
    )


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
    scale, unit = (1, "") if rows[0].counts_people else (100, "%")
    truths = [
        Curve(SERIES["truth"], [scale * one.truth] * 2, [row - 0.5, row + 0.5])
        for row, one in enumerate(rows)
    ]
    # An open-ended interval runs off the axis.
    ends = [one.truth for one in rows]
    ends += [
        end
        for attempts in methods
        for one in attempts
        if not one.refused
        for end in vars(one.interval).values()
    ]
    x = Axis(measure, (0, 1.05 * scale * max(filter(np.isfinite, ends))), unit=unit, grid=True)
    return Plot([Panel(x, rows_axis([one.series.name for one in rows], 16), [*marks, *truths])], height)

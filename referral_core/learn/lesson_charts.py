"""Pictures that set estimates beside the simulated truth."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from referral_core.inference.fitted_model import Fit
from referral_core.learn.simulator import RISK_FACTOR
from referral_core.report.charts.counts import counts_figure
from referral_core.report.charts.description.marks import (
    Caption,
    Guide,
    Mark,
    Points,
    Series,
)
from referral_core.report.charts.description.plot import Axis, Panel, Plot
from referral_core.report.charts.parts import (
    PERCENT_TIP,
    estimates_on_rows,
    rows_axis,
    tips,
)
from referral_core.report.charts.style import (
    GREY,
    ORANGE,
    SERIES,
    Chart,
)
from referral_core.report.words.tables import in_percent, stacked
from referral_core.simulation.simulate import Simulation


def head_counts(simulation: Simulation, fit: Fit) -> pd.DataFrame:
    """For each kind of person: how many the clinic has, what they weigh, and how many there really are."""
    cohort, community, weights = fit.cohort, simulation.community, fit.weights.to_numpy()
    in_clinic = _kinds(cohort.event, cohort.covariates[RISK_FACTOR].to_numpy())
    everyone = _kinds(community.event.to_numpy(), community[RISK_FACTOR].to_numpy())
    rows = {who: (seen.sum(), weights[seen].sum(), everyone[who].sum()) for who, seen in in_clinic.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["seen", "weighted", "truth"])


def weights_chart(clinics: list[pd.DataFrame]) -> Chart:
    """The `head_counts` of several simulated clinics, averaged."""
    by_kind = pd.concat(clinics).groupby(level=0, sort=False)
    mean, weighted = by_kind.mean(), by_kind.weighted.agg(estimate="mean", lower="min", upper="max")
    bars = {
        Series("In the clinic", ORANGE): mean.seen.to_frame("estimate"),
        Series("The same people, weighted", SERIES["hybrid"].colour): weighted,
        SERIES["truth"]: mean.truth.to_frame("estimate"),
    }
    columns = {
        "In the clinic": mean.seen,
        "Weighted": mean.weighted,
        "Weighted, lowest": weighted.lower,
        "Weighted, highest": weighted.upper,
        SERIES["truth"].name: mean.truth,
    }
    return Chart(
        "Weights put back the event-free people whom the clinic has not seen",
        counts_figure(bars, list(mean.index), "At the close of the study", "People"),
        pd.DataFrame(columns).round().astype(int).rename_axis("Who").reset_index(),
        f"Bars are averages over {len(clinics)} simulated clinics, and whiskers run from the lowest to the "
        "highest. The weights use only what each clinic knows.",
    )


def cut_points_chart(rates: Mapping[str, pd.DataFrame], truth: float, horizon: float) -> Chart:
    """`rates` has a table for each estimator, with a row for each set of cut points."""
    points = [
        estimates_on_rows(100 * table, np.arange(len(table)) + offset, SERIES[method], PERCENT_TIP)
        for offset, (method, table) in zip((-0.14, 0.14), rates.items(), strict=True)
    ]
    plot = _beside_truth(points, list(next(iter(rates.values())).index), truth, horizon, height=380)
    table = in_percent(stacked({SERIES[m].name: t for m, t in rates.items()}, "Method", "Cut points"))
    return Chart(
        "Too few cut points leave much of the bias in place",
        plot,
        table.assign(**{"Simulated truth (%)": 100 * truth}),
        "One simulated clinic, fitted with four sets of cut points. Whiskers are 95% intervals.",
    )


def repeats_figure(estimates: Mapping[str, pd.DataFrame], truth: float, horizon: float) -> Plot:
    """A dot for each study's estimate. Each table has the columns method and estimate."""
    dots = []
    for offset, method in ((-0.2, "hybrid"), (0.2, "full")):
        rows = [table.estimate[table.method == method].to_numpy() for table in estimates.values()]
        spread = [number + offset + np.linspace(-0.12, 0.12, len(row)) for number, row in enumerate(rows)]
        x, y = 100 * np.concatenate(rows), np.concatenate(spread)
        dots.append(Points(SERIES[method], x, y, size=9, opacity=0.75, tips=tips(x, PERCENT_TIP)))
    return _beside_truth(dots, list(estimates), truth, horizon, height=420)


def _kinds(event: np.ndarray, exposed: np.ndarray) -> dict[str, np.ndarray]:
    return {
        "Had the event": event,
        "Event-free, with the risk factor": ~event & (exposed == 1),
        "Event-free, without it": ~event & (exposed == 0),
    }


def _beside_truth(points: list[Points], rows: list[str], truth: float, horizon: float, height: int) -> Plot:
    marks: list[Mark] = [
        *points,
        Guide("x", 100 * truth, GREY, "dot", width=2.5),
        Caption("x", 100 * truth, SERIES["truth"].name, horizontal="right"),
    ]
    x = Axis(f"Estimated progression within {horizon:g} years", from_zero=True, unit="%", grid=True)
    return Plot([Panel(x, rows_axis(rows, 18, top=-0.75), marks)], height)

"""One kind of patient's risk over time, and whom it describes."""

import numpy as np

from referral_core.analysis.patient import beyond_the_data, patient_risk
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.inference.fitted_model import is_trusted
from referral_core.inference.risk import Patient
from referral_core.report.charts.description.marks import Mark, Series
from referral_core.report.charts.parts import rate_curve, rate_ribbon
from referral_core.report.charts.style import SERIES, Chart
from referral_core.report.charts.time_plot import time_plot
from referral_core.report.words.allowances import listed, proviso
from referral_core.report.words.community import stated_size
from referral_core.report.words.numbers import first_row, with_interval, years
from referral_core.report.words.tables import rates_table


def risk_chart(results: Results, patient: Patient, wording: Wording, horizon: float) -> Chart:
    """Needs a `main_regression`. With a rate of death, a second curve counts deaths."""
    fit, grid = results.main_fit, results.time_grid(horizon)
    quoted = horizon * np.array([0.25, 0.5, 0.75, 1.0])
    times = np.union1d(grid, quoted)
    own = Series(f"Risk{proviso(results)}", SERIES["delayed_entry" if fit is None else fit.method].colour)
    curves = {own: patient_risk(results, patient, times)}
    title = (
        f"The risk of {wording.event} within {years(horizon)} of {wording.onset} is "
        f"{with_interval(first_row(curves[own].loc[[horizon]]))}{proviso(results)}"
    )
    if fit is not None and results.with_deaths is not None:
        counting = curves[SERIES["with_deaths"]] = fit.risk(patient, times, with_deaths=True)
        title += f". Counting deaths, it is {with_interval(first_row(counting.loc[[horizon]]))}"
    if fit is not None and not is_trusted(fit):
        title = f"Not to be relied on: {title}"
    marks: list[Mark] = []
    for series, rates in curves.items():
        marks += [rate_ribbon(rates, series), rate_curve(rates.estimate, series)]
    table = rates_table({series.name: rates.loc[quoted] for series, rates in curves.items()}, "Figure")
    plot = time_plot(marks, results, wording, horizon, grid[-1])
    return Chart(title, plot, table, whom_the_risk_describes(results, wording))


def whom_the_risk_describes(results: Results, wording: Wording) -> str:
    interval = "Ribbons are 95% intervals for the share of such people, and do not predict one person's fate."
    if results.model.event_first_is_lost:
        return (
            f"This describes people with these risk factors who are like those at {wording.place}, counted "
            f"from {wording.onset}. It comes from the delayed-entry regression, so unlike the headline it "
            f"depends on the family. {interval}"
        )
    whom = (
        f"This describes people in the community with these risk factors, counted from {wording.onset}, "
        "whether or not they are ever referred. It is not the outlook of someone who has already been."
    )
    if results.known is None:
        return f"{whom} It is lower if others never progress. {interval}"
    return (
        f"{whom} It holds among those whom the clinic's data can account for, and does not use the known "
        f"size of {stated_size(results.known)}: the risk factors of the others are unknown. If some like "
        f"this patient never progress, the risk is lower. {interval}"
    )


def risk_doubts(results: Results, patient: Patient, horizon: float) -> list[str]:
    """Where the figure rests on the model alone."""
    doubts = []
    if names := [f"“{name}”" for name in beyond_the_data(results.cohort, patient)]:
        doubts.append(f"Nobody analysed has such a value of {listed(names)}, so this is an extrapolation.")
    if horizon > results.last_time:
        doubts.append(f"Nobody was followed for {years(horizon)}, so the figure by then is an extrapolation.")
    return doubts

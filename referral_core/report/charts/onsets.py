"""The curve from known onsets, against the model's."""

import numpy as np

from referral_core.analysis.deaths import times_to_draw
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.report.charts.description.marks import Mark
from referral_core.report.charts.parts import rate_curve, rate_ribbon
from referral_core.report.charts.style import ANSWERS, Chart
from referral_core.report.charts.time_plot import time_plot
from referral_core.report.words.allowances import curves_note
from referral_core.report.words.events import reach
from referral_core.report.words.numbers import percent, years
from referral_core.report.words.tables import rates_table

_CLINICS_OWN = ("kaplan_meier", "delayed_entry")


def life_table_chart(results: Results, wording: Wording, horizon: float) -> Chart:
    """Needs known onsets."""
    table = results.life_table
    assert table is not None
    grid, time = results.time_grid(horizon), min(horizon, table.last_time)
    curves = {key: curve for key, curve in results.compared.items() if key not in _CLINICS_OWN}
    marks: list[Mark] = []
    for key, curve in curves.items():
        rates, steps = curve.progression(times_to_draw(curve, grid, horizon)).dropna(), curve is table
        marks += [rate_ribbon(rates, ANSWERS[key], steps), rate_curve(rates.estimate, ANSWERS[key], steps)]
    times = np.array([time / 2, time])
    numbers = rates_table(
        {ANSWERS[key].name: one.progression(times) for key, one in curves.items()}, "Method"
    )
    rate = percent(table.progression(time).estimate.iloc[0])
    title = f"Counted directly, {rate} {reach(wording)} within {years(time)}"
    note = " ".join([*table.warnings, "It assumes that progression is the same in every period."])
    note = f"{note} {curves_note(results)}".strip()
    plot = time_plot(marks, results, wording, horizon, grid[-1])
    return Chart(title, plot, numbers, f"{note} Ribbons are 95% intervals.")

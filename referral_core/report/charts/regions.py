"""Each region's risk, with its own mix of people and with everyone's."""

import numpy as np

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.inference.regions import Regions
from referral_core.report.charts.description.marks import Caption, Guide, Mark, Series
from referral_core.report.charts.description.plot import Axis, Panel, Plot
from referral_core.report.charts.parts import PERCENT_TIP, estimates_on_rows, rows_axis
from referral_core.report.charts.style import GREY, SERIES, Chart
from referral_core.report.words.allowances import proviso_note
from referral_core.report.words.numbers import years
from referral_core.report.words.regions import (
    ALL_REGIONS,
    OWN_MIX,
    STANDARDISED,
    is_standardised,
    regions_finding,
)
from referral_core.report.words.tables import in_percent, stacked


def regions_chart(regions: Regions, results: Results, wording: Wording) -> Chart:
    assert results.headline is not None
    colour, whole = SERIES[results.headline.key].colour, 100 * regions.whole["rate"].estimate
    rates = {Series("", colour): regions.rate}
    if is_standardised(regions):
        rates = {
            Series(OWN_MIX, GREY, symbol="square"): regions.rate,
            Series(STANDARDISED, colour): regions.standardised,
        }
    marks: list[Mark] = [
        Guide("x", whole, GREY, "dot"),
        Caption("x", whole, ALL_REGIONS, horizontal="left" if whole > 50 else "right"),
    ]
    for number, (series, table) in enumerate(rates.items()):
        rows = np.arange(len(table)) + 0.32 * (number - (len(rates) - 1) / 2)
        marks.append(estimates_on_rows(100 * table, rows, series, PERCENT_TIP))
    names = list(regions.rate.index)
    x = Axis(f"Risk within {years(regions.time)} (%)", from_zero=True, unit="%", grid=True)
    plot = Plot([Panel(x, rows_axis(names, 14, top=-1.0), marks)], 130 + len(names) * (16 + 14 * len(rates)))
    table = in_percent(
        stacked({one.name or OWN_MIX: table for one, table in rates.items()}, "Risk", "Region")
    )
    note = f"Whiskers are 95% intervals. Where they overlap, the order may be chance. {proviso_note(results)}"
    return Chart(regions_finding(regions, wording), plot, table, note.strip())

"""One table of a briefing, with its note and any chart."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from referral_core.report.charts.style import Chart


@dataclass(frozen=True, eq=False)
class Exhibit:
    """`name` holds none of the user's text, so it can name a sheet or a file."""

    name: str
    table: pd.DataFrame
    note: str = ""
    chart: Chart | None = None

    @classmethod
    def of(cls, name: str, chart: Chart, more: str = "") -> Exhibit:
        """`more` is said under both the chart and its table."""
        return cls(name, chart.table, more, replace(chart, note=f"{chart.note} {more}".strip()))

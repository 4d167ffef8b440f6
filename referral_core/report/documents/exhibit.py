"""One table of a briefing, with its note and any chart."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from referral_core.report.charts.style import Chart

_WHY_NOT = "Why there is no result"


@dataclass(frozen=True, eq=False)
class Exhibit:
    """`name` holds none of the user's text, so it can name a file, and code can find it.

    `subject` is for readers, where the name says too little. It may hold the user's text.
    """

    name: str
    table: pd.DataFrame
    note: str = ""
    chart: Chart | None = None
    subject: str = ""

    @property
    def heading(self) -> str:
        return self.subject or self.name

    @property
    def has_result(self) -> bool:
        return _WHY_NOT not in self.table

    @property
    def full_note(self) -> str:
        """All that is said under the chart and its table."""
        return self.note if self.chart is None else _with(self.chart.note, self.note)

    @classmethod
    def of(cls, name: str, chart: Chart, more: str = "") -> Exhibit:
        """`more` is said under both the chart and its table."""
        return cls(name, chart.table, chart=chart).noting(more)

    @classmethod
    def without_result(cls, name: str, analysis: str, reason: str) -> Exhibit:
        return cls(name, pd.DataFrame({"Analysis": [analysis], _WHY_NOT: [reason]}))

    def about(self, subject: str) -> Exhibit:
        return replace(self, subject=subject)

    def noting(self, more: str) -> Exhibit:
        chart = self.chart and replace(self.chart, note=_with(self.chart.note, more))
        return replace(self, note=_with(self.note, more), chart=chart)


def _with(note: str, more: str) -> str:
    return note if more in note else f"{note} {more}".strip()

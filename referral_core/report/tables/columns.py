"""Columns and cells that many tables share."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

import pandas as pd

from referral_core.analysis.answer.progression import Progression
from referral_core.intervals import Estimate
from referral_core.typeset.cells import CONFIDENCE_LIMITS, Figure, Share, Text
from referral_core.typeset.table import Cell, Column
from referral_core.typeset.time_units import TimeUnit
from referral_core.unavailable import Unavailable

Name = TypeVar("Name", str, Text)
ESTIMATE = Column("Estimate", ("Estimate", *CONFIDENCE_LIMITS))
RISK = Column("Risk", ("Estimate (%)", "95% lower (%)", "95% upper (%)"))
SIZE = Column("Community size", ("Community size", "Size, 95% lower", "Size, 95% upper"))


def estimates(table: pd.DataFrame) -> list[Estimate]:
    return [Estimate(*row) for row in table[["estimate", "lower", "upper"]].itertuples(index=False)]


def cell(kind: Callable[[Estimate], Figure], value: Estimate | Unavailable) -> Figure | Unavailable:
    return kind(value) if value else value


def risk_rows(
    curves: Mapping[Name, Progression], unit: TimeUnit, times: Iterable[float] | None = None
) -> list[list[Cell]]:
    """Each curve's name, a time and its risk. By default the time is the horizon, or where the curve ends."""
    rows: list[list[Cell]] = []
    for name, curve in curves.items():
        when = [curve.time] if times is None else [time for time in times if time <= curve.end]
        rows += (
            [name, unit.cell(time), cell(Share, risk)]
            for time, risk in zip(when, curve.at(when), strict=True)
        )
    return rows

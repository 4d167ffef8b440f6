"""The parts of a result's `summary()`, each made from one of its public tables."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from referral_core.intervals import Estimate
from referral_core.typeset.cells import Coefficient, P, Proportion, Ratio, Share
from referral_core.typeset.table import Cell, Table
from referral_core.typeset.time_units import TimeUnit


def show_summary(result: Any, printer: Any, cycle: bool) -> None:
    """A notebook shows this in place of the `repr`, which stays one line for logs and tracebacks.

    IPython prefers a class's own `__repr__` to an inherited `_repr_pretty_`, so each class must name it.
    """
    printer.text(result.summary())


def warning_lines(warnings: Iterable[str]) -> list[str]:
    return [f"Warning: {warning}" for warning in warnings]


def parameter_summaries(
    coefficients: pd.DataFrame, ratios: Mapping[str, pd.DataFrame], mixture: pd.DataFrame, rates: pd.DataFrame
) -> list[Table]:
    """Those that have any rows."""
    tables = [_coefficients(coefficients), _ratios(ratios), _mixture(mixture), _rates(rates)]
    return [table for table in tables if table.rows]


def _coefficients(table: pd.DataFrame) -> Table:
    columns: dict[str, Iterable[Cell]] = {
        "Parameter": table.index,
        "Estimate": map(Coefficient, _estimates(table)),
        "SE": map(Coefficient, table.se),
        "p": map(P, table.p),
    }
    note = "Effects are on the log of the years to the event. For shape and sigma, p tests a value of 1."
    return Table.of_columns("Coefficients", columns, [note])


def _ratios(tables: Mapping[str, pd.DataFrame]) -> Table:
    """The tables have the same rows, and each gives a column."""
    columns = {heading: map(Ratio, _estimates(table)) for heading, table in tables.items()}
    return Table.of_columns("Ratios", {"Covariate": next(iter(tables.values())).index, **columns})


def _mixture(table: pd.DataFrame) -> Table:
    masses = {0.0: "at onset", 1.0: "at the event"}
    parts = [masses[a] if a == b else f"{a:g} to {b:g}" for a, b in zip(table.start, table.end, strict=True)]
    columns: dict[str, Iterable[Cell]] = {"Group": table.group} if "group" in table else {}
    columns |= {"Part of the way to the event": parts, "Share referred": map(Proportion, _estimates(table))}
    return Table.of_columns("Referral mixture", columns)


def _rates(table: pd.DataFrame) -> Table:
    return Table.of_columns(
        "The clinic's rates", {"Rate": table.index, "Estimate": map(Coefficient, _estimates(table))}
    )


def risk_summary(table: pd.DataFrame, unit: TimeUnit) -> Table:
    times, risks = map(unit.words, table.index), map(Share, _estimates(table))
    return Table.of_columns("Progression in the community", {"Time since onset": times, "Risk": risks})


def _estimates(table: pd.DataFrame) -> list[Estimate]:
    return [Estimate(*row) for row in table[["estimate", "lower", "upper"]].to_numpy(float)]

"""The calls of the public API that an analysis's settings stand for, as lines of Python.

Every value goes through repr, so a user's text cannot become code.
"""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from referral_core.analysis.settings import ModelSettings, Outside
from referral_core.cohort.settings import DataSettings, cohort_arguments, reading_arguments

_LINE_LENGTH = 78


class _Variable(str):
    """One of the snippet's own names, written without quotes."""

    def __repr__(self) -> str:
        return str(self)


def table_call(name: str, file: str, data: DataSettings) -> str:
    return call(f"{name} = rc.read_table", repr(file), reading_arguments(data))


def cohort_call(name: str, table: str, data: DataSettings) -> str:
    return call(f"{name} = rc.Cohort.from_{data.times}", table, cohort_arguments(data))


def curve_call(name: str, cohort: str, model: ModelSettings) -> str:
    return call(
        f"{name} = rc.kaplan_meier", cohort, {"delayed_entry": True, "start": model.delayed_entry_start}
    )


def death_table(model: ModelSettings) -> Iterator[str]:
    """The lines that must come before any call with this model's options."""
    if isinstance(rates := model.fit_options.death_rate, pd.DataFrame):
        yield from ["bands = [", *(f"    {band!r}," for band in rates.itertuples(False, None)), "]"]
        yield f"death_rates = pd.DataFrame(bands, columns={list(rates)})"


def fit_arguments(model: ModelSettings, method: str | None = None) -> dict[str, Any]:
    options = ({"method": method} if method else {}) | {"family": model.family, "nu": list(model.nu)}
    return options | ({"paper_weights": True} if model.paper_weights else {}) | clinic_arguments(model)


def clinic_arguments(model: ModelSettings) -> dict[str, Any]:
    """The options that were chosen. A rate of death of 0 is a choice."""
    options = {
        "death_rate": _Variable("death_rates") if isinstance(model.death_rate, tuple) else model.death_rate,
        "referral_by": model.referral_by,
        "routine_referral": model.routine_referral or None,
        "intake_trend": model.intake_trend or None,
    }
    return {name: value for name, value in options.items() if value is not None}


def reaching(outside: Outside) -> dict[str, Any]:
    return {} if outside.reaching == 1 else {"reaching": outside.reaching}


def call(function: str, first: str, options: dict[str, Any]) -> str:
    arguments = [first, *(f"{name}={value!r}" for name, value in options.items())]
    line = f"{function}({', '.join(arguments)})"
    if len(line) <= _LINE_LENGTH:
        return line
    rows = [""]
    for argument in arguments:
        if rows[-1] and len(rows[-1]) + len(argument) > _LINE_LENGTH - 6:
            rows.append("")
        rows[-1] += f" {argument},"
    return "\n".join([f"{function}(", *(f"   {row}" for row in rows), ")"])

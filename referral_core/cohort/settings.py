"""Every choice on the way from a file's bytes to a cohort, in a form that can be saved."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import pandas as pd

from referral_core.cohort.cohort import Cohort
from referral_core.cohort.options import AGE_AT_ONSET, OPTIONAL_TIMES
from referral_core.errors import DataError, check_choice
from referral_core.reading import read_content


def _keywords(function: Callable[..., Any]) -> frozenset[str]:
    parameters = inspect.signature(function).parameters.values()
    return frozenset(each.name for each in parameters if each.kind is each.KEYWORD_ONLY)


_READING = _keywords(read_content)
_CONSTRUCTORS: dict[str, Callable[..., Cohort]] = {
    "dates": Cohort.from_dates,
    "durations": Cohort.from_durations,
    "ages": Cohort.from_ages,
}
_TAKEN = {times: _keywords(constructor) for times, constructor in _CONSTRUCTORS.items()}


@dataclass(frozen=True)
class DataSettings:
    """The arguments of `read_table` and of the `Cohort` constructors, under the same names.

    They name columns, codes and the dates of the study, and hold no patient's data.
    """

    times: Literal["dates", "durations", "ages"] = "dates"
    onset: str | tuple[str, str] | None = None
    referral: str | None = None
    exit: str | tuple[str, str] | None = None
    event: str | None = None
    event_date: str | None = None
    event_values: tuple[str, ...] | None = None
    close: str | float | None = None
    follow_up_end: str | float | None = None
    records_begin: str | float | None = None
    unit: str = "years"
    exit_from: Literal["onset", "referral"] = "onset"
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    onset_as_window: bool = False
    onset_weighting: Literal["uniform", "early"] = "uniform"
    covariates: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    reference: tuple[tuple[str, str], ...] = ()
    group: str | None = None
    point_masses: bool | None = None
    extend_follow_up: bool = False
    censor_at_end: bool = False
    invalid: Literal["raise", "exclude"] = "raise"
    sheet: str | None = None
    header_row: int | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    death: str | None = None
    death_values: tuple[str, ...] | None = None
    treatment: str | None = None
    last_clear: str | None = None
    backlog: float = 0.0
    id: str | None = None
    birth: str | None = None
    onset_date: str | None = None
    event_at_referral: bool = False
    missing: Literal["raise", "category"] = "raise"
    merge: tuple[tuple[str, tuple[tuple[str, str], ...]], ...] = ()
    """Each covariate, with pairs of a category and its new name."""
    bands: tuple[tuple[str, tuple[float, ...]], ...] = ()
    keep: tuple[tuple[str, tuple[str, ...]], ...] = ()
    curved: tuple[str, ...] = ()
    interactions: tuple[tuple[str, str], ...] = ()
    consented: tuple[int, ...] | None = None
    """The spreadsheet rows that the user agreed to leave out. With None, `invalid` covers any row."""
    age: str | None = None
    age_at: Literal["onset", "referral", "other"] | None = None

    def __post_init__(self) -> None:
        # JSON gives lists back, which cannot be hashed.
        for name, value in vars(self).items():
            vars(self)[name] = _as_tuples(value)

    @property
    def onsets(self) -> tuple[str | None, str | None]:
        """The column of onsets, and that of the latest onsets where there is a window."""
        return self.onset if isinstance(self.onset, tuple) else (self.onset, None)

    @property
    def exits(self) -> tuple[str | None, str | None]:
        """The column of exits, and None; or that of the event's time, and that of the last contact."""
        return self.exit if isinstance(self.exit, tuple) else (self.exit, None)

    @property
    def derived_covariates(self) -> tuple[str, ...]:
        """The covariates on offer besides the table's own columns."""
        has_onset_date = self.times == "dates" or self.onset_date is not None
        worked_out = (self.birth and has_onset_date) or (self.age and self.age_at == "referral")
        return (AGE_AT_ONSET,) if self.times == "ages" or worked_out else ()

    @property
    def roles(self) -> tuple[str | float | None, ...]:
        """Whatever gives the times and the event. A column among these cannot be a covariate too."""
        optional = [getattr(self, time.name) for time in OPTIONAL_TIMES]
        # An age at onset is a fair covariate, where a date of onset is not.
        onsets = (None, None) if self.times == "ages" else self.onsets
        person = (self.id, self.birth, self.onset_date)
        return (*onsets, self.referral, *self.exits, self.event, self.event_date, *optional, *person)


def load_table(content: bytes, name: str, settings: DataSettings) -> pd.DataFrame:
    return read_content(content, name, **reading_arguments(settings))


def build_cohort(table: pd.DataFrame, settings: DataSettings) -> Cohort:
    check_choice("times", settings.times, tuple(_CONSTRUCTORS))
    if settings.invalid == "exclude" and settings.consented is not None:
        try:
            return build_cohort(table, replace(settings, invalid="raise"))
        except DataError as error:
            if not {row for problem in error.problems for row in problem.rows} <= set(settings.consented):
                raise
    # A role left unchosen goes in as None, and comes back as a DataError that names it.
    roles: dict[str, Any] = dict.fromkeys(("referral", "exit", "event"))
    if settings.times != "durations":
        roles["onset"] = None
    return _CONSTRUCTORS[settings.times](table, **roles | cohort_arguments(settings))


def reading_arguments(settings: DataSettings) -> dict[str, Any]:
    """The keyword arguments of `read_table` that differ from its defaults."""
    return {name: value for name, value in _changed(settings).items() if name in _READING}


def cohort_arguments(settings: DataSettings) -> dict[str, Any]:
    """The keyword arguments of the `Cohort` constructor for these times that differ from its defaults."""
    arguments = {name: value for name, value in _changed(settings).items() if name in _TAKEN[settings.times]}
    # Choices about a covariate outlive its removal from the model, ready for its return.
    arguments["categorical"] = [name for name in settings.categorical if name in settings.covariates]
    arguments["reference"] = {
        name: level for name, level in settings.reference if name in settings.covariates
    }
    used = (*settings.covariates, settings.group)
    arguments["merge"] = {name: dict(pairs) for name, pairs in settings.merge if name in used}
    arguments["bands"] = {name: list(cuts) for name, cuts in settings.bands if name in used}
    arguments["keep"] = {name: list(values) for name, values in settings.keep}
    # A number that has since been made into categories has no curve either.
    grouped = {*settings.categorical, *arguments["reference"], *arguments["merge"], *arguments["bands"]}
    arguments["curved"] = [name for name in settings.curved if name in set(settings.covariates) - grouped]
    arguments["interactions"] = [pair for pair in settings.interactions if {*pair} <= {*settings.covariates}]
    for name in arguments.keys() & {"covariates", "event_values", "death_values"}:
        arguments[name] = list(arguments[name])
    collections = ("categorical", "reference", "merge", "bands", "keep", "curved", "interactions")
    return {name: value for name, value in arguments.items() if value or name not in collections}


def _changed(settings: DataSettings) -> dict[str, Any]:
    values = vars(settings)
    return {
        field.name: values[field.name] for field in fields(settings) if values[field.name] != field.default
    }


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list | tuple) else value

"""The public ways to build a cohort. Each hands its arguments down as one `Options` record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal, Self

import pandas as pd

from referral_core.cohort.building import build
from referral_core.cohort.options import Options
from referral_core.cohort.times.from_dates import read_dates
from referral_core.cohort.times.from_durations import read_ages, read_durations


class Constructors:
    """`Cohort` inherits these, so that its own file shows only the record."""

    @classmethod
    def from_dates(
        cls,
        table: pd.DataFrame,
        *,
        onset: str | tuple[str, str],
        referral: str,
        exit: str | tuple[str, str],
        event: str | None = None,
        close: str | date | float | None = None,
        covariates: Sequence[str] = (),
        event_date: str | None = None,
        event_values: Any = None,
        follow_up_end: str | date | float | None = None,
        records_begin: str | date | float | None = None,
        date_order: Literal["day-first", "month-first", "year-first"] | None = None,
        onset_as_window: bool = False,
        onset_weighting: Literal["uniform", "early"] = "uniform",
        categorical: Sequence[str] = (),
        reference: Mapping[str, Any] | None = None,
        group: str | None = None,
        point_masses: bool | None = None,
        censor_at_end: bool = False,
        invalid: Literal["raise", "exclude"] = "raise",
        death: str | None = None,
        death_values: Any = None,
        treatment: str | None = None,
        last_clear: str | None = None,
        backlog: float = 0.0,
        id: str | None = None,
        birth: str | None = None,
        event_at_referral: bool = False,
        missing: Literal["raise", "category"] = "raise",
        merge: Mapping[str, Mapping[Any, str]] | None = None,
        bands: Mapping[str, Sequence[float]] | None = None,
        keep: Mapping[str, Sequence[Any]] | None = None,
        curved: Sequence[str] = (),
        interactions: Sequence[tuple[str, str]] = (),
        age: str | None = None,
        age_at: Literal["onset", "referral", "other"] | None = None,
    ) -> Self:
        """Build a cohort from calendar dates.

        onset: a column, or two for a window: ("earliest", "latest").
        event, event_date: a status column, a column with the date of the event (blank if none), or both.
        close, follow_up_end, records_begin: a date or a column. Follow-up ends at the close by default.
        date_order: how to read 01/02/2003, where the dates themselves cannot settle it.
        onset_as_window: treat an onset given as a year or a month as a window, not as its middle.
        onset_weighting: whether onset is equally likely throughout a window, or likelier early in it.

        The other arguments are those of `from_durations`.
        """
        options = Options.of(locals(), dated=True)
        return cls(**build(table, options, read_dates))

    @classmethod
    def from_durations(
        cls,
        table: pd.DataFrame,
        *,
        referral: str,
        exit: str | tuple[str, str],
        event: str | None = None,
        close: str | date | float | None = None,
        covariates: Sequence[str] = (),
        unit: str = "years",
        event_values: Any = None,
        follow_up_end: str | date | float | None = None,
        records_begin: str | date | float | None = None,
        exit_from: Literal["onset", "referral"] = "onset",
        categorical: Sequence[str] = (),
        reference: Mapping[str, Any] | None = None,
        group: str | None = None,
        point_masses: bool | None = None,
        extend_follow_up: bool = False,
        censor_at_end: bool = False,
        invalid: Literal["raise", "exclude"] = "raise",
        death: str | None = None,
        death_values: Any = None,
        treatment: str | None = None,
        last_clear: str | None = None,
        backlog: float = 0.0,
        id: str | None = None,
        birth: str | None = None,
        event_at_referral: bool = False,
        missing: Literal["raise", "category"] = "raise",
        merge: Mapping[str, Mapping[Any, str]] | None = None,
        bands: Mapping[str, Sequence[float]] | None = None,
        keep: Mapping[str, Sequence[Any]] | None = None,
        onset_date: str | None = None,
        date_order: Literal["day-first", "month-first", "year-first"] | None = None,
        curved: Sequence[str] = (),
        interactions: Sequence[tuple[str, str]] = (),
        age: str | None = None,
        age_at: Literal["onset", "referral", "other"] | None = None,
    ) -> Self:
        """Build a cohort from times since onset, in "years", "months", "weeks" or "days".

        close, follow_up_end, records_begin: a column or a number. Follow-up ends at the close by default.
        event_values: the values of `event` that mean the event, unless it is 0/1, yes/no or true/false.
        exit_from: "referral" if the exit column counts from referral.
        categorical: covariates whose numbers are codes. reference: {covariate: its reference category}.
        group: a column of regions or other groups, to be fitted one by one.
        point_masses: whether referrals at exactly onset or the event are real (True) or rounding (False).
            By default they are rounding where times are known only to the year.
        extend_follow_up: move everyone's end of follow-up by the same time, far enough for the latest exit.
        censor_at_end: censor people followed beyond the end of follow-up there.
        invalid: "exclude" leaves bad rows out and lists them in `excluded`; "raise" reports them.
        exit: a column, or two: (the time of the event, blank if none; the time last seen).
        onset_date: a column with the date or year of onset. The close and the other limits may then be dates.
        death: a column, blank if alive. death_values: the values of `event` that mean death before the event.
        treatment: a column, blank if untreated. Follow-up ends there.
        last_clear: a column with the last test that was clear of the event, blank if none since referral.
        backlog: the years after `records_begin` in which people who were already due came in.
        id: a column that names the person, whose rows are then joined.
        birth: a column of dates of birth. With a date of onset it gives the covariate "age at onset".
        event_at_referral: where the event is dated up to a year before referral, record the referral there.
        missing: "category" makes the blanks of a categorical covariate a category, "Unknown".
        merge: {covariate: {category: its new name}}. bands: {covariate: its cut points}.
        keep: {column: the values to keep}, to analyse a subgroup.
        curved: numbers among the covariates whose effect may bend, as a restricted cubic spline.
        interactions: pairs of covariates, the effect of each of which may depend on the other.
        age, age_at: a column of ages in years, and when they were taken, for rates of death by age. "other"
            keeps a covariate from being taken for the age at onset.
        """
        options = Options.of(locals())
        return cls(**build(table, options, read_durations))

    @classmethod
    def from_ages(
        cls,
        table: pd.DataFrame,
        *,
        onset: str,
        referral: str,
        exit: str | tuple[str, str],
        event: str | None = None,
        close: str | date | float | None = None,
        covariates: Sequence[str] = (),
        unit: str = "years",
        event_values: Any = None,
        follow_up_end: str | date | float | None = None,
        records_begin: str | date | float | None = None,
        categorical: Sequence[str] = (),
        reference: Mapping[str, Any] | None = None,
        group: str | None = None,
        point_masses: bool | None = None,
        extend_follow_up: bool = False,
        censor_at_end: bool = False,
        invalid: Literal["raise", "exclude"] = "raise",
        death: str | None = None,
        death_values: Any = None,
        treatment: str | None = None,
        last_clear: str | None = None,
        backlog: float = 0.0,
        id: str | None = None,
        birth: str | None = None,
        event_at_referral: bool = False,
        missing: Literal["raise", "category"] = "raise",
        merge: Mapping[str, Mapping[Any, str]] | None = None,
        bands: Mapping[str, Sequence[float]] | None = None,
        keep: Mapping[str, Sequence[Any]] | None = None,
        onset_date: str | None = None,
        date_order: Literal["day-first", "month-first", "year-first"] | None = None,
        curved: Sequence[str] = (),
        interactions: Sequence[tuple[str, str]] = (),
    ) -> Self:
        """Build a cohort from each person's age at onset, referral and exit.

        close, follow_up_end, records_begin: a column of ages, or a date if `birth` or `onset_date` is given.

        The other arguments are those of `from_durations`, with every time an age, and no `age`.
        """
        options = Options.of(locals())
        return cls(**build(table, options, read_ages))

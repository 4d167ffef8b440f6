"""The public ways to build a cohort. Each hands its arguments down as one `Options` record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal, Self

import pandas as pd

from referral_core.cohort.assembly import assemble
from referral_core.cohort.dates.to_times import read_dates
from referral_core.cohort.durations import read_durations
from referral_core.cohort.options import Options


class Constructors:
    """`Cohort` inherits these, so that its own file shows only the record."""

    @classmethod
    def from_dates(
        cls,
        table: pd.DataFrame,
        *,
        onset: str | tuple[str, str],
        referral: str,
        exit: str,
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
        options = Options.of(locals())
        return cls(**assemble(table, options, read_dates))

    @classmethod
    def from_durations(
        cls,
        table: pd.DataFrame,
        *,
        referral: str,
        exit: str,
        event: str,
        close: str | float | None = None,
        covariates: Sequence[str] = (),
        unit: str = "years",
        event_values: Any = None,
        follow_up_end: str | float | None = None,
        records_begin: str | float | None = None,
        exit_from: Literal["onset", "referral"] = "onset",
        categorical: Sequence[str] = (),
        reference: Mapping[str, Any] | None = None,
        group: str | None = None,
        point_masses: bool | None = None,
        extend_follow_up: bool = False,
        censor_at_end: bool = False,
        invalid: Literal["raise", "exclude"] = "raise",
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
        """
        options = Options.of(locals())
        return cls(**assemble(table, options, read_durations))

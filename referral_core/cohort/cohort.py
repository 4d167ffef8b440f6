"""The people to analyse, with every time in years since onset."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal

import pandas as pd

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.assembly import assemble
from referral_core.cohort.dates.to_times import read_dates
from referral_core.cohort.design import Design
from referral_core.cohort.durations import read_durations
from referral_core.cohort.estimability import find_obstacle
from referral_core.cohort.frozen import Copied, ReadOnlyArrays
from referral_core.cohort.intake import NOBODY_EXCLUDED, Intake
from referral_core.errors import DataError, check_choice
from referral_core.reading.notes import Note, records_behind


@dataclass(frozen=True, eq=False)
class OnsetWindow(ReadOnlyArrays):
    """How far each onset may lie from the working onset that the cohort's times run from.

    The window is the whole recorded one, even where it runs past the referral or the close.
    """

    before: Floats
    after: Floats
    weighting: Literal["uniform", "early"] = "uniform"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cohort(ReadOnlyArrays):
    """A clinic's patients. Build one with `from_dates` or `from_durations`.

    Times are years of 365.25 days since onset, with 0 <= referral <= exit <= follow_up_end and
    referral <= close <= follow_up_end. `design` has a column for each of `terms`, and no intercept;
    `design_spec` builds the same columns for other people.
    `rows` are the people's rows in the user's spreadsheet, `excluded` lists those left out and why,
    and `notes` say how the table was read.
    """

    referral: Floats
    exit: Floats
    event: Flags
    close: Floats
    follow_up_end: Floats
    covariates: Copied[pd.DataFrame] = Copied()  # noqa: RUF009 (a descriptor, not a shared default)
    design_spec: Design
    design: Floats
    terms: tuple[str, ...]
    rows: Ints
    records_begin: Floats | None = None
    window: OnsetWindow | None = None
    onset_year: Floats | None = None
    group: Copied[pd.Categorical | None] = Copied(None)  # noqa: RUF009
    excluded: Copied[pd.DataFrame] = Copied(None)  # noqa: RUF009
    notes: tuple[str, ...] = ()
    note_records: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if vars(self)["excluded"] is None:
            vars(self)["excluded"] = NOBODY_EXCLUDED
        vars(self)["note_records"] = records_behind(self.notes, self.note_records)

    def __len__(self) -> int:
        return len(self.exit)

    def __repr__(self) -> str:
        # Counts only: a repr ends up in logs and notebooks, where patients' rows should not.
        counts = f"{len(self):,} people, {int(self.event.sum()):,} events, {len(self.excluded):,} left out"
        return f"<Cohort: {counts}; terms: {', '.join(self.terms) or 'none'}>"

    def take(self, positions: Ints) -> Cohort:
        """The people at these positions, with the same design columns."""
        names = ("referral", "exit", "event", "close", "follow_up_end", "design", "rows")
        optional = ("records_begin", "onset_year", "group")
        stored = vars(self)
        kept = {name: stored[name][positions] for name in names + optional if stored[name] is not None}
        if (w := self.window) is not None:
            kept["window"] = OnsetWindow(w.before[positions], w.after[positions], w.weighting)
        return replace(self, covariates=stored["covariates"].iloc[positions].reset_index(drop=True), **kept)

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
    ) -> Cohort:
        """Build a cohort from calendar dates.

        onset: a column, or two for a window: ("earliest", "latest").
        event, event_date: a status column, a column with the date of the event (blank if none), or both.
        close, follow_up_end, records_begin: a date or a column. Follow-up ends at the close by default.
        date_order: how to read 01/02/2003, where the dates themselves cannot settle it.
        onset_as_window: treat an onset given as a year or a month as a window, not as its middle.
        onset_weighting: whether onset is equally likely throughout a window, or likelier early in it.

        The other arguments are those of `from_durations`.
        """
        check_choice("onset_weighting", onset_weighting, ("uniform", "early"))
        intake = Intake(table)
        times = read_dates(
            intake, onset=onset, referral=referral, exit=exit, event=event, event_date=event_date,
            close=close, follow_up_end=follow_up_end, records_begin=records_begin, event_values=event_values,
            date_order=date_order, onset_as_window=onset_as_window, censor_at_end=censor_at_end,
            point_masses=point_masses,
        )  # fmt: skip
        fields = assemble(
            intake, times, outcomes=(exit, event, event_date), covariates=covariates, categorical=categorical,
            reference=reference, group=group, invalid=invalid,
        )  # fmt: skip
        if times.window is not None:
            before, after = times.window
            fields["window"] = OnsetWindow(before[intake.valid], after[intake.valid], onset_weighting)
        return _fit_for_use(cls(**fields))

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
    ) -> Cohort:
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
        intake = Intake(table)
        times = read_durations(
            intake, referral=referral, exit=exit, event=event, close=close, unit=unit,
            follow_up_end=follow_up_end, records_begin=records_begin, event_values=event_values,
            exit_from=exit_from, censor_at_end=censor_at_end, extend_follow_up=extend_follow_up,
            point_masses=point_masses,
        )  # fmt: skip
        fields = assemble(
            intake, times, outcomes=(exit, event), covariates=covariates, categorical=categorical,
            reference=reference, group=group, invalid=invalid,
        )  # fmt: skip
        return _fit_for_use(cls(**fields))


def why_not_estimable(cohort: Cohort) -> str | None:
    """Why no model can be fitted to these people, with a remedy; None if one can be tried."""
    return find_obstacle(cohort.event, cohort.covariates, cohort.design, cohort.terms)


def _fit_for_use(cohort: Cohort) -> Cohort:
    if obstacle := why_not_estimable(cohort):
        raise DataError(obstacle)
    return cohort

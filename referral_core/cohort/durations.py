"""Times from a table that counts them from onset or, as ages, from birth."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype, is_timedelta64_dtype

from referral_core.arrays import Flags, Floats
from referral_core.cohort.ages import OLDEST, age_on, keep_age_at_onset
from referral_core.cohort.dates.calendar_limits import place_onsets, read_calendar
from referral_core.cohort.dates.columns import scan_dates
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, Periods, decimal_years
from referral_core.cohort.events import says_no_event
from referral_core.cohort.follow_up import end_follow_up
from referral_core.cohort.intake import Intake
from referral_core.cohort.optional_times import OptionalTime
from referral_core.cohort.options import Options
from referral_core.cohort.outcomes import Outcomes, check_outcomes, read_outcomes, referral_at_event
from referral_core.cohort.plausibility import (
    calendar_needed,
    doubt_long_times,
    doubt_one_close,
    refuse_year_as_limit,
)
from referral_core.cohort.recording import DAY, unit_of_durations
from referral_core.cohort.times import WHY_THE_CLOSE, Names, Rounding, Times, censor_late_exits, check_order
from referral_core.errors import DataError, check_choice
from referral_core.reading.cells import distinct, quote

UNITS_PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": DAYS_PER_YEAR / 7, "days": DAYS_PER_YEAR}
# Wide enough for times worked out in 32 bits, as Stata does: three minutes in thirty years.
_TIE_TOLERANCE = 2e-7


@dataclass(frozen=True)
class _Columns:
    """The table's times in years since onset, once `origin` is added."""

    intake: Intake
    options: Options
    origin: Floats | float = 0.0

    def years(self, role: str, needed: Flags | bool = True) -> Floats:
        column, unit = self._cells(role), self.options.unit
        if is_datetime64_any_dtype(column.dtype):
            raise DataError(
                f"{quote(column.name)} holds dates, not times since onset. Read the table as dates."
            )
        if is_timedelta64_dtype(column.dtype):
            values = column.dt.total_seconds().to_numpy() / 86_400
            empty, unit = np.isnan(values), "days"
        else:
            values, empty = self.intake.as_numbers(column)
        self.intake.reject_unread(column, np.isnan(values) & needed, empty, "number")
        return values / UNITS_PER_YEAR[unit] + self.origin

    def read(self, role: str, needed: Flags) -> Periods:
        return _exactly(self.years(role, needed))

    def filled(self, role: str) -> Flags:
        column = self._cells(role)
        # Among times, 0 is a time and not a "no".
        return ~np.isnan(self.intake.as_numbers(column)[0]) | ~(
            (distinct(column)[0] < 0) | says_no_event(column)
        )

    def _cells(self, role: str) -> pd.Series:
        return self.intake.column(self.options.column_of(role), "exit" if role == "event_date" else role)


def read_durations(intake: Intake, options: Options) -> Times:
    check_choice("unit", options.unit, tuple(UNITS_PER_YEAR))
    check_choice("exit_from", options.exit_from, ("onset", "referral"))
    return _read(_Columns(intake, options), None)


def read_ages(intake: Intake, options: Options) -> Times:
    check_choice("unit", options.unit, tuple(UNITS_PER_YEAR))
    ages = _Columns(intake, options).years("onset")
    reason = f"The age at onset ({quote(options.onset)}) is not between 0 and {OLDEST}"
    intake.reject((ages < 0) | (ages > OLDEST), "impossible_age", reason, f"Are the ages in {options.unit}?")
    return _read(_Columns(intake, options, -ages), ages)


def _read(columns: _Columns, ages: Floats | None) -> Times:
    intake, options = columns.intake, columns.options
    referred = columns.years("referral")
    outcomes = _outcomes(columns, referred)
    if not options.gives("close"):
        raise DataError(
            f"{WHY_THE_CLOSE} Add a column with each person's "
            f"{'time from onset to' if ages is None else 'age at'} the close, or use dates. "
            "With a date or year of onset, the close can be a date.",
            setting="close",
        )
    calendar = read_calendar(intake, options, ages)
    limits = {
        time.name: _limit(columns, time, source, referred)
        for time, source in options.times.items()
        if time.is_limit and (calendar is None or time.name not in calendar.limits)
    }
    left, onset_year = outcomes.exit.first, None
    if calendar is not None:
        bounded = (
            None if options.censor_at_end or options.extend_follow_up or "follow_up_end" in limits else left
        )
        unit = _written_unit(intake, referred, left)
        onsets = place_onsets(intake, calendar, referred, bounded, outcomes.event, unit)
        limits |= {name: (days - onsets) / DAYS_PER_YEAR for name, days in calendar.limits.items()}
        onset_year = decimal_years(np.nan_to_num(onsets))
        if ages is None and calendar.births is not None:
            ages = age_on(onsets, calendar.births)

    times = _in_order(intake, options, referred, outcomes, limits)
    times.onset_year = onset_year
    if ages is not None:
        keep_age_at_onset(intake, options, times, ages)
    doubt_long_times(intake, options, times)
    if calendar is None or "close" not in calendar.limits:
        doubt_one_close(intake, options, times)
    rounding = Rounding(times.written_unit or DAY, coarse=times.written_unit == 1)
    end_follow_up(intake, options, times, rounding, rounding)
    return times


def _outcomes(columns: _Columns, referred: Floats) -> Outcomes:
    options = columns.options
    if options.exit_from == "referral":
        columns = replace(columns, origin=referred)
        roles = ["event_date", "exit", *(time.name for time in options.times if not time.is_limit)]
        for name in filter(None, map(options.column_of, roles)):
            said = f"{quote(name)} was read as time from referral, and added to {quote(options.referral)}."
            columns.intake.note("exit_from_referral", said)
    return read_outcomes(columns.intake, options, columns, 0.0)


def _in_order(
    intake: Intake, options: Options, referred: Floats, outcomes: Outcomes, limits: dict[str, Floats]
) -> Times:
    """The times with their ties made exact, and the rows that are out of order rejected."""
    closed, left, happened = limits.pop("close"), outcomes.exit.first, outcomes.event
    end = limits.pop("follow_up_end", closed)
    if options.extend_follow_up:
        end = _extended(intake, end, left)
    end = _snap(end, closed)
    left = _snap(_snap(left, closed), end)
    referred = _snap(_snap(np.where(np.abs(referred) <= 1e-12 * np.abs(left), 0.0, referred), left), closed)
    personal = {name: _snap(_snap(at.first, referred), left) for name, at in outcomes.personal.items()}
    outcomes = Outcomes(_exactly(left), happened, {name: _exactly(at) for name, at in personal.items()})
    check_outcomes(intake, options, outcomes, _exactly(referred))
    if options.event_at_referral:
        referred = referral_at_event(intake, outcomes, _exactly(referred), closed, 1.0).first
    limits = {name: _snap(values, referred) for name, values in limits.items()}
    exits = outcomes.exit
    if options.censor_at_end:
        exits, happened = censor_late_exits(intake, exits, happened, end)
    unit = _written_unit(intake, referred, left)
    # An event at the same age in whole years as onset still came after it.
    onset = -_TIE_TOLERANCE if options.onset is not None and unit == 1 else 0.0
    check_order(
        intake, Names(options.referral, options.exit_name, options.column_of("onset")), onset=onset,
        referral=_exactly(referred), exit=exits, event=happened, close=closed, end=end,
        begin=limits.get("records_begin"),
    )  # fmt: skip
    unit = _written_unit(intake, referred, left)
    return Times(referred, exits.first, happened, closed, end, limits | personal, written_unit=unit)


def _limit(columns: _Columns, time: OptionalTime, source: Any, referred: Floats) -> Floats:
    intake, unit, setting = columns.intake, columns.options.unit, time.name
    if not isinstance(source, Real):
        if intake.find(source) is None and scan_dates(pd.Series([source], dtype=object)).share_readable:
            raise calendar_needed(setting, f"{time.label}, {quote(source)}, is a date.")
        return columns.years(setting)
    if not np.isfinite(float(source)):
        raise DataError(f"{setting} must be a column or a finite number, not {source}.", setting=setting)
    if columns.options.onset is not None:
        raise calendar_needed(setting, f"{time.label} cannot be one age for everyone.")
    refuse_year_as_limit(setting, time.label, float(source), unit, referred * UNITS_PER_YEAR[unit])
    return np.full(len(intake.rows), float(source) / UNITS_PER_YEAR[unit])


def _written_unit(intake: Intake, referred: Floats, left: Floats) -> float:
    return unit_of_durations(np.concatenate([referred[intake.valid], left[intake.valid]]))


def _exactly(years: Floats) -> Periods:
    return Periods(years, years)


def _extended(intake: Intake, end: Floats, exits: Floats) -> Floats:
    """Follow-up ends on one calendar day, so it moves by the same time for everyone."""
    extra = float(np.max((exits - end)[intake.valid], initial=0.0))
    if extra > 0:
        intake.note(
            "follow_up_extended", f"The end of follow-up was put {extra:.3g} years later, at the latest exit."
        )
    return end + extra


def _snap(values: Floats, target: Floats) -> Floats:
    """Make exact the ties that arithmetic in floating point has blurred."""
    return np.where(np.abs(values - target) <= _TIE_TOLERANCE * np.abs(target), target, values)

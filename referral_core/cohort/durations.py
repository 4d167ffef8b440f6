"""Times from a table that already counts them from onset."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np
from pandas.api.types import is_datetime64_any_dtype, is_timedelta64_dtype

from referral_core.arrays import Floats
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, Periods
from referral_core.cohort.events import read_status, says_no_event
from referral_core.cohort.intake import Intake
from referral_core.cohort.optional_times import OptionalTime
from referral_core.cohort.options import Options
from referral_core.cohort.recording import DAY, unit_of_durations
from referral_core.cohort.times import (
    WHY_THE_CLOSE,
    Names,
    Rounding,
    Times,
    censor_late_exits,
    check_order,
    reject_before_onset,
    resolve_ties,
)
from referral_core.errors import DataError, check_choice
from referral_core.reading.cells import quote

UNITS_PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": DAYS_PER_YEAR / 7, "days": DAYS_PER_YEAR}
_TIE_TOLERANCE = 1e-9
_LONGER_THAN_A_LIFE = 130


def read_durations(intake: Intake, options: Options) -> Times:
    referral, exit, unit = options.referral, options.exit, options.unit
    check_choice("unit", unit, tuple(UNITS_PER_YEAR))
    check_choice("exit_from", options.exit_from, ("onset", "referral"))
    referred, left = _column(intake, referral, "referral", unit), _column(intake, exit, "exit", unit)
    happened = read_status(intake, options.event, options.event_values)
    if not options.gives("close"):
        raise DataError(
            f"{WHY_THE_CLOSE} Add a column with each person's time from onset to the close, or use dates.",
            setting="close",
        )
    optional = {time.name: _optional(intake, time, source, unit) for time, source in options.times.items()}
    closed = optional.pop("close")
    end = optional.pop("follow_up_end", closed)
    if options.exit_from == "referral":
        left = referred + left
        said = f"{quote(exit)} was read as time from referral, and added to {quote(referral)}."
        intake.note("exit_from_referral", said)

    if options.extend_follow_up:
        end = _extended(intake, end, left)
    end = _snap(end, closed)
    left = _snap(_snap(left, closed), end)
    referred = _snap(_snap(np.where(np.abs(referred) <= 1e-12 * np.abs(left), 0.0, referred), left), closed)
    optional = {name: _snap(values, referred) for name, values in optional.items()}
    exits = Periods(left, left)
    if options.censor_at_end:
        exits, happened = censor_late_exits(intake, exits, happened, end)
    check_order(
        intake,
        Names(referral, exit),
        onset=0.0,
        referral=Periods(referred, referred),
        exit=exits,
        event=happened,
        close=closed,
        end=end,
        begin=optional.get("records_begin"),
    )

    times = Times(referred, exits.first, happened, closed, end, optional)
    valid = intake.valid
    if valid.any():
        times.written_unit = unit_of_durations(np.concatenate([referred[valid], left[valid]]))
        rounding = Rounding(times.written_unit or DAY, coarse=times.written_unit == 1)
        if np.median(left[valid]) > _LONGER_THAN_A_LIFE:
            intake.note(
                "long_times",
                f"most exits are over {_LONGER_THAN_A_LIFE} years from onset. Is the unit {unit}?",
                doubt=True,
            )
        resolve_ties(intake, times, options.point_masses, rounding, rounding)
    return times


def _column(intake: Intake, name: str, setting: str, unit: str, blanks: bool = False) -> Floats:
    column = intake.column(name, setting)
    if is_datetime64_any_dtype(column.dtype):
        raise DataError(f"{quote(name)} holds dates, not times since onset. Read the table as dates.")
    if is_timedelta64_dtype(column.dtype):
        values = column.dt.total_seconds().to_numpy() / 86_400
        empty, unit = np.isnan(values), "days"
    else:
        values, empty = intake.as_numbers(column)
    unread = np.isnan(values) & ~(empty | says_no_event(column)) if blanks else np.isnan(values)
    intake.reject_unread(column, unread, empty, "number")
    return values / UNITS_PER_YEAR[unit]


def _optional(intake: Intake, time: OptionalTime, source: Any, unit: str) -> Floats:
    setting = time.name
    if not time.is_limit:
        years = _column(intake, source, setting, unit, blanks=True)
        reject_before_onset(intake, time, source, years < 0)
        return years
    if not isinstance(source, Real):
        return _column(intake, source, setting, unit)
    if not np.isfinite(float(source)):
        raise DataError(f"{setting} must be a column or a finite number, not {source}.", setting=setting)
    return np.full(len(intake.rows), float(source) / UNITS_PER_YEAR[unit])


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

"""Times from a table that counts them from onset or, as ages, from birth."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype, is_timedelta64_dtype

from referral_core.arrays import Flags, Floats
from referral_core.cohort.audit import Audit, holds_numbers
from referral_core.cohort.covariates.columns import OLDEST
from referral_core.cohort.dates.columns import FIRST_YEAR, LAST_YEAR, scan_dates
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, Periods, decimal_years
from referral_core.cohort.dates.reader import DateReader, today
from referral_core.cohort.options import OptionalTime, Options
from referral_core.cohort.times import doubts, order, outcomes
from referral_core.cohort.times.ages import age_on, keep_age_at_onset, read_births
from referral_core.errors import DataError, Message, argument, check_choice
from referral_core.reading.cells import distinct, quote, says_no_event

UNITS_PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": DAYS_PER_YEAR / 7, "days": DAYS_PER_YEAR}
# Wide enough for times worked out in 32 bits, as Stata does: three minutes in thirty years.
_TIE_TOLERANCE = 2e-7


@dataclass(frozen=True)
class _Columns:
    """The table's times in years since onset, once `origin` is added."""

    audit: Audit
    options: Options
    origin: Floats | float = 0.0

    def years(self, role: str, needed: Flags | bool = True) -> Floats:
        column, unit = self._cells(role), self.options.unit
        if is_datetime64_any_dtype(column.dtype):
            message = f"{quote(column.name)} holds dates, not times since onset. Read the table as dates."
            raise DataError(message)
        if is_timedelta64_dtype(column.dtype):
            values = column.dt.total_seconds().to_numpy() / 86_400
            empty, unit = np.isnan(values), "days"
        else:
            values, empty = self.audit.as_numbers(column)
        self.audit.reject_unread(column, np.isnan(values) & needed, empty, "number")
        return values / UNITS_PER_YEAR[unit] + self.origin

    def read(self, role: str, needed: Flags) -> Periods:
        return _exactly(self.years(role, needed))

    def filled(self, role: str) -> Flags:
        column = self._cells(role)
        blank = (distinct(column)[0] < 0) | says_no_event(column)
        # Among times, 0 is a time and not a "no".
        return ~np.isnan(self.audit.as_numbers(column)[0]) | ~blank

    def _cells(self, role: str) -> pd.Series:
        return self.audit.column(self.options.column_of(role), "exit" if role == "event_date" else role)


def read_durations(audit: Audit, options: Options) -> order.Times:
    check_choice("unit", options.unit, tuple(UNITS_PER_YEAR))
    check_choice("exit_from", options.exit_from, ("onset", "referral"))
    return _read(_Columns(audit, options), None)


def read_ages(audit: Audit, options: Options) -> order.Times:
    check_choice("unit", options.unit, tuple(UNITS_PER_YEAR))
    ages = _Columns(audit, options).years("onset")
    reason = f"The age at onset ({quote(options.onset)}) is not between 0 and {OLDEST}"
    audit.reject((ages < 0) | (ages > OLDEST), "impossible_age", reason, f"Are the ages in {options.unit}?")
    return _read(_Columns(audit, options, -ages), ages)


def _read(columns: _Columns, ages: Floats | None) -> order.Times:
    audit, options = columns.audit, columns.options
    referred = columns.years("referral")
    observed = _outcomes(columns, referred)
    if not options.gives("close"):
        raise DataError(
            f"{order.WHY_THE_CLOSE} Add a column with each person's "
            f"{'time from onset to' if ages is None else 'age at'} the close, or use dates. "
            "With a date or year of onset, the close can be a date.",
            setting="close",
        )
    calendar = read_calendar(audit, options, ages)
    limits = {
        time.name: _limit(columns, time, source, referred)
        for time, source in options.limits.items()
        if calendar is None or time.name not in calendar.limits
    }
    left, onset_year = observed.exit.first, None
    if calendar is not None:
        may_overrun = options.censor_at_end or options.extend_follow_up or "follow_up_end" in limits
        bounded = None if may_overrun else left
        unit = _written_unit(audit, referred, left)
        onsets = place_onsets(audit, calendar, referred, bounded, observed.event, unit)
        limits |= {name: (days - onsets) / DAYS_PER_YEAR for name, days in calendar.limits.items()}
        onset_year = decimal_years(np.nan_to_num(onsets))
        if ages is None and calendar.births is not None:
            ages = age_on(onsets, calendar.births)

    times = _in_order(audit, options, referred, observed, limits)
    times.onset_year = onset_year
    if ages is not None:
        keep_age_at_onset(audit, options, times, ages)
    doubts.doubt_long_times(audit, options, times)
    if calendar is None or "close" not in calendar.limits:
        doubts.doubt_one_close(audit, options, times)
    rounding = order.Rounding(times.written_unit or order.DAY, coarse=times.written_unit == 1)
    outcomes.end_follow_up(audit, options, times, rounding, rounding)
    return times


def _outcomes(columns: _Columns, referred: Floats) -> outcomes.Outcomes:
    options = columns.options
    if options.exit_from == "referral":
        columns = replace(columns, origin=referred)
        roles = ["event_date", "exit", *(time.name for time in options.personal_times)]
        for name in filter(None, map(options.column_of, roles)):
            said = f"{quote(name)} was read as time from referral, and added to {quote(options.referral)}."
            columns.audit.note("exit_from_referral", said)
    return outcomes.read_outcomes(columns.audit, options, columns, 0.0)


def _in_order(
    audit: Audit, options: Options, referred: Floats, observed: outcomes.Outcomes, limits: dict[str, Floats]
) -> order.Times:
    """The times with their ties made exact, and the rows that are out of order rejected."""
    closed, left, happened = limits.pop("close"), observed.exit.first, observed.event
    end = limits.pop("follow_up_end", closed)
    if options.extend_follow_up:
        end = _extended(audit, end, left)
    end = _snap(end, closed)
    left = _snap(_snap(left, closed), end)
    referred = _snap(_snap(np.where(np.abs(referred) <= 1e-12 * np.abs(left), 0.0, referred), left), closed)
    personal = {name: _snap(_snap(at.first, referred), left) for name, at in observed.personal.items()}
    as_periods = {name: _exactly(at) for name, at in personal.items()}
    observed = outcomes.Outcomes(_exactly(left), happened, as_periods)
    outcomes.check_outcomes(audit, options, observed, _exactly(referred))
    if options.event_at_referral:
        referred = outcomes.referral_at_event(audit, observed, _exactly(referred), closed, 1.0).first
    limits = {name: _snap(values, referred) for name, values in limits.items()}
    exits = observed.exit
    if options.censor_at_end:
        exits, happened = order.censor_late_exits(audit, exits, happened, end)
    unit = _written_unit(audit, referred, left)
    # An event at the same age in whole years as onset still came after it.
    onset = -_TIE_TOLERANCE if options.onset is not None and unit == 1 else 0.0
    order.check_order(
        audit, options, onset=onset, referral=_exactly(referred), exit=exits, event=happened, close=closed,
        end=end, begin=limits.get("records_begin"),
    )  # fmt: skip
    unit = _written_unit(audit, referred, left)
    return order.Times(referred, exits.first, happened, closed, end, limits | personal, written_unit=unit)


def _limit(columns: _Columns, time: OptionalTime, source: Any, referred: Floats) -> Floats:
    audit, unit, setting = columns.audit, columns.options.unit, time.name
    if not isinstance(source, Real):
        if audit.find(source) is None and scan_dates(pd.Series([source], dtype=object)).share_readable:
            raise doubts.calendar_needed(setting, f"{time.label}, {quote(source)}, is a date.")
        return columns.years(setting)
    if not np.isfinite(float(source)):
        raise DataError(f"{setting} must be a column or a finite number, not {source}.", setting=setting)
    if columns.options.onset is not None:
        raise doubts.calendar_needed(setting, f"{time.label} cannot be one age for everyone.")
    doubts.refuse_year_as_limit(setting, time.label, float(source), unit, referred * UNITS_PER_YEAR[unit])
    return np.full(len(audit.rows), float(source) / UNITS_PER_YEAR[unit])


def _written_unit(audit: Audit, referred: Floats, left: Floats) -> float:
    return order.unit_of_durations(np.concatenate([referred[audit.valid], left[audit.valid]]))


def _exactly(years: Floats) -> Periods:
    return Periods(years, years)


def _extended(audit: Audit, end: Floats, exits: Floats) -> Floats:
    """Follow-up ends on one calendar day, so it moves by the same time for everyone."""
    extra = float(np.max((exits - end)[audit.valid], initial=0.0))
    if extra > 0:
        said = f"The end of follow-up was put {extra:.3g} years later, at the latest exit."
        audit.note("follow_up_extended", said)
    return end + extra


def _snap(values: Floats, target: Floats) -> Floats:
    """Make exact the ties that arithmetic in floating point has blurred."""
    return np.where(np.abs(values - target) <= _TIE_TOLERANCE * np.abs(target), target, values)


@dataclass(frozen=True)
class Calendar:
    """Days since 1970. `limits` are those of the study's limits that were given as dates."""

    onsets: Periods
    limits: dict[str, Floats]
    births: Periods | None


def read_calendar(audit: Audit, options: Options, ages: Floats | None) -> Calendar | None:
    """From a date of onset, or from a date of birth and the `ages` at onset. None if there is neither."""
    setting = "birth" if options.onset_date is None else "onset_date"
    if (anchor := options.onset_date or options.birth) is None:
        return None
    if setting == "birth" and ages is None:
        said = (
            "A date of birth gives the age at onset only beside a date or year of onset. Choose that column"
        )
        raise DataError(Message(said, argument("onset_date"), "."), setting="birth")
    if scan_dates(audit.column(anchor, setting)).share_readable < 0.5:
        raise DataError(f"{quote(anchor)} does not hold dates or years. Choose another.", setting=setting)

    dated = {time: source for time, source in options.limits.items() if _is_date(audit, source, options.unit)}
    # The reader takes the form of the limits' dates from the referrals', which here are not dates.
    names = {"onset": anchor, "referral": anchor} | ({"birth": options.birth} if options.birth else {})
    names |= {time.name: source for time, source in dated.items() if _is_column(audit, source)}
    reader = DateReader.scan(audit, names, options.date_order)
    limits = {time.name: reader.limit(time, source) for time, source in dated.items()}
    closes = limits.get("close", np.array([np.nan]))
    dates = reader.read("onset", np.nanmax(closes) if np.isfinite(closes).any() else today())
    if setting == "birth":
        assert ages is not None
        # An age in whole years lasts until the next birthday.
        span = 0 if np.any(ages[audit.valid] % 1) else DAYS_PER_YEAR - 1
        lived = ages * DAYS_PER_YEAR
        return Calendar(Periods(dates.first + lived, dates.last + lived + span), limits, dates)
    return Calendar(dates, limits, read_births(reader, dates) if options.birth else None)


def _is_column(audit: Audit, source: Any) -> bool:
    return isinstance(source, str) and audit.find(source) is not None


def _is_date(audit: Audit, source: Any, unit: str) -> bool:
    """A number is a time like the table's others, unless it is a year."""
    if isinstance(source, Real):
        return FIRST_YEAR <= float(source) < LAST_YEAR
    if not _is_column(audit, source):
        return True
    column = audit.column(source, "close")
    if not holds_numbers(column):
        return scan_dates(column).share_readable > 0.5 and np.isnan(audit.as_numbers(column)[0]).mean() > 0.5
    return bool(column.dropna().between(1900, 2100).all()) and (unit != "days" or column.nunique() < 10)


def place_onsets(
    audit: Audit, calendar: Calendar, referral: Floats, exit: Floats | None, event: Flags, unit: float
) -> Floats:
    """The day of each onset: the middle of the part of its period that the other times leave possible.

    Times are years since onset, rounded to `unit`. `exit` is None where follow-up may run past its end.
    """
    onsets, limits = calendar.onsets, calendar.limits
    slack = max(unit * DAYS_PER_YEAR, 1.0)
    earliest = limits.get("records_begin", -np.inf) - referral * DAYS_PER_YEAR
    latest = limits.get("close", np.inf) - referral * DAYS_PER_YEAR
    followed_to_end = np.zeros_like(event)
    if exit is not None:
        if_at_end = limits.get("follow_up_end", limits.get("close", np.inf)) - exit * DAYS_PER_YEAR
        latest = np.minimum(latest, if_at_end)
        followed_to_end = ~event & (if_at_end <= onsets.last + slack)
    first, last = (np.clip(day, earliest, latest) for day in (onsets.first, onsets.last))
    placed = np.where(followed_to_end, latest, (first + last) / 2)
    # Times that no onset in the period can explain stay as they are, to be reported as bad rows.
    possible = (placed >= onsets.first - slack) & (placed <= onsets.last + slack)
    audit.note_any(
        "coarse_dates",
        "The date of onset is known only to the year or month for ",
        onsets.days > 1,
        ". It was taken at the middle of the part which their times allow. Anyone event-free who could have "
        "been followed to the end of the study was taken to have been.",
    )
    return np.where(possible, placed, onsets.day("middle"))

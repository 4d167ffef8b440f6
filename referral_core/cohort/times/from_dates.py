"""Times from a table of calendar dates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.audit import Audit
from referral_core.cohort.dates.columns import scan_dates
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, Periods, decimal_years
from referral_core.cohort.dates.reader import DateReader, DateSpan, today
from referral_core.cohort.options import Options
from referral_core.cohort.times import order, outcomes
from referral_core.cohort.times.ages import age_on, keep_age_at_onset, read_births
from referral_core.cohort.times.doubts import doubt_long_times
from referral_core.cohort.times.order import Times
from referral_core.errors import DataError, ForCode, Message, check_choice
from referral_core.reading.cells import quote


@dataclass(frozen=True)
class _Columns:
    reader: DateReader
    latest: float

    def read(self, role: str, needed: Flags) -> Periods:
        return self.reader.read(role, self.latest, needed)

    def filled(self, role: str) -> Flags:
        return self.reader.dated(role)


def read_dates(audit: Audit, options: Options) -> Times:
    check_choice("onset_weighting", options.onset_weighting, ("uniform", "early"))
    names = _date_columns(audit, options)
    reader = DateReader.scan(audit, names, options.date_order)
    if not options.gives("close"):
        raise _ask_for_close(reader.span())

    limits = {time.name: reader.limit(time, given) for time, given in options.limits.items()}
    closed = limits.pop("close")
    end, begin = limits.pop("follow_up_end", closed), limits.get("records_begin")
    last_close, last_end = (np.nanmax(days) if np.isfinite(days).any() else today() for days in (closed, end))
    began = _onsets(reader, names, last_close, last_end)
    referred = reader.read("referral", last_close)
    observed = outcomes.read_outcomes(audit, options, _Columns(reader, last_end), began.first)
    left, happened, personal = observed.exit, observed.event, observed.personal
    births = read_births(reader, began) if "birth" in names else None
    _check_serial_origin(reader, left, last_close)
    _note_last_century(reader, began, last_close)
    outcomes.check_outcomes(audit, options, observed, referred)
    if options.event_at_referral:
        referred = outcomes.referral_at_event(audit, observed, referred, closed, DAYS_PER_YEAR)
    if options.censor_at_end:
        left, happened = order.censor_late_exits(audit, left, happened, end)
    possible = _possible_exits(left, personal, end)
    order.check_order(
        audit, options, onset=began.first, referral=referred, exit=possible, event=happened, close=closed,
        end=end, begin=begin,
    )  # fmt: skip

    window, point_masses = options.onset_as_window or "onset_latest" in names, options.point_masses
    at_referral, at_exit = _place_visits(began, referred, possible, closed, end, begin)
    if point_masses:
        # The user vouches for ties, so dates that could be the same day are the same day.
        overlap = (left.first <= referred.last) & (began.last < referred.first)
        shared = happened & overlap & (at_exit <= closed)
        at_exit = np.where(shared & (left.days > referred.days), at_referral, at_exit)
        at_referral = np.where(shared, at_exit, at_referral)
    latest_onset = at_referral if window else np.minimum.reduce([referred.last, possible.last, closed])
    at_onset = (began.first + np.minimum(began.last, latest_onset)) / 2
    if point_masses and not window:
        at_onset = np.where(referred.first <= began.last, at_referral, at_onset)

    def since_onset(days: Floats) -> Floats:
        return (days - at_onset) / DAYS_PER_YEAR

    optional = {name: since_onset(days) for name, days in limits.items()}
    for name, at in personal.items():
        with_exit = (at.first == left.first) & (at.last == left.last)
        # A date in the year or month of onset may have its middle before the working onset.
        optional[name] = np.maximum(since_onset(np.where(with_exit, at_exit, at.day("middle"))), 0)
    referral, exit = since_onset(at_referral), since_onset(at_exit)
    times = Times(referral, exit, happened, since_onset(closed), since_onset(end), optional)
    times.written_unit = order.unit_of_dates(referred, left, audit.valid)
    times.onset_year = decimal_years(np.nan_to_num(at_onset))
    if window:
        before, after = np.abs(since_onset(began.first)), since_onset(began.last)
        times.window = order.OnsetWindow(before, after, options.onset_weighting)
        audit.note(
            "onset_window",
            "Onset is taken to lie anywhere in its window, up to the referral. "
            "Nobody is then treated as referred at exactly onset.",
        )
    _note_coarse(audit, {"Referral": referred, "Exit": left} | ({} if window else {"Onset": began}))
    _note_coarse(audit, {time.label: personal[time.name] for time in options.personal_times})
    if births is not None:
        keep_age_at_onset(audit, options, times, age_on(at_onset, births))
    doubt_long_times(audit, options, times)
    first_tie = _rounding(referred, referred) if window else _rounding(began, referred)
    outcomes.end_follow_up(audit, options, times, first_tie, _rounding(referred, left))
    return times


def _ask_for_close(span: DateSpan | None) -> DataError:
    if span is None:
        return DataError(order.WHY_THE_CLOSE, setting="close")
    message = Message(
        f"{order.WHY_THE_CLOSE} The latest referral, {span.last_referral}, may be the close, and the latest "
        f"exit, {span.last_exit}, the end of follow-up. Confirm them",
        ForCode(" as close and follow_up_end"),
        ". If the clinic's records begin later than the earliest onsets, give ",
        ForCode("records_begin", instead="their start"),
        " too.",
    )
    return DataError(message, setting="close", choices=(str(span.last_referral), str(span.last_exit)))


def _onset_columns(onset: Any) -> dict[str, Any]:
    if not isinstance(onset, tuple):
        return {"onset": onset}
    if len(onset) != 2:
        message = "onset must be one column, or two: the earliest and the latest date."
        raise DataError(message, setting="onset")
    return {"onset": onset[0], "onset_latest": onset[1]}


def with_event_date(audit: Audit, options: Options) -> Options:
    """An `event` column that holds dates is the date of the event."""
    if options.event is None or options.event_date is not None or options.event_values is not None:
        return options
    holds_dates = scan_dates(audit.column(options.event, "event")).share_readable > 0.5
    return replace(options, event=None, event_date=options.event) if holds_dates else options


def _date_columns(audit: Audit, options: Options) -> dict[str, Any]:
    """Each role's column. A limit that names no column is one date for everyone."""
    names = _onset_columns(options.onset) | {"referral": options.referral, "exit": options.exit}
    names |= {role: name for role in ("event_date", "birth") if (name := options.column_of(role)) is not None}
    for time, source in options.optional_times.items():
        if not time.is_limit or (isinstance(source, str) and audit.find(source)):
            names[time.name] = source
    return names


def _onsets(reader: DateReader, names: dict[str, Any], last_close: float, last_end: float) -> Periods:
    earliest = reader.read("onset", last_close)
    if "onset_latest" not in names:
        return earliest
    window = Periods(earliest.first, reader.read("onset_latest", last_end).last)
    first, latest = quote(names["onset"]), quote(names["onset_latest"])
    reason = f"The earliest onset ({first}) is after the latest ({latest})"
    reader.audit.reject(window.first > window.last, "window_reversed", reason)
    return window


def _possible_exits(exit: Periods, personal: dict[str, Periods], end: Floats) -> Periods:
    """The part of each exit's year or month that is after the last clear test, and before death."""
    first, last = exit.first, exit.last
    if "death" in personal:
        last = np.maximum(np.fmin(last, personal["death"].last), first)
    if "last_clear" in personal:
        clear = np.minimum(personal["last_clear"].first, np.minimum(last, end))
        first = np.where(clear > first, clear, first)
    return Periods(first, last)


def _place_visits(
    onset: Periods, referral: Periods, exit: Periods, close: Floats, end: Floats, begin: Floats | None
) -> tuple[Floats, Floats]:
    """Referral and exit at the middle of the part of their period that the other dates leave possible.

    Both ends of these parts rise from onset to referral to exit, so their middles keep that order.
    """
    earliest = onset.first if begin is None else np.maximum(onset.first, begin)
    referral_first = np.maximum(referral.first, earliest)
    referral_last = np.minimum.reduce([referral.last, exit.last, close])
    exit_first, exit_last = np.maximum(exit.first, referral_first), np.minimum(exit.last, end)
    return (referral_first + referral_last) / 2, (exit_first + exit_last) / 2


def _rounding(earlier: Periods, later: Periods) -> order.Rounding:
    coarse: Flags = earlier.year_only | later.year_only | (earlier.days != later.days)
    return order.Rounding(np.maximum(earlier.days, later.days) / DAYS_PER_YEAR, coarse)


def _note_coarse(audit: Audit, dates: dict[str, Periods]) -> None:
    for what, periods in dates.items():
        for unit, flags in periods.by_unit().items():
            audit.note_any(
                "coarse_dates",
                f"{what} is known only to the {unit} for ",
                flags,
                f". It was taken at mid-{unit}, or at the middle of the part of that {unit} which their "
                "other dates allow.",
            )


def _note_last_century(reader: DateReader, onsets: Periods, close: float) -> None:
    """An onset written '01 under a close in 1999 becomes 1901, though it is more likely a slip."""
    distant = (close - onsets.first > 85 * DAYS_PER_YEAR) & reader.audit.valid
    if "short" in reader.columns["onset"].forms and distant.any():
        before = "onset is over 85 years before the close in"
        after = ". Those two-digit years may be in the wrong century, or the close too early."
        reader.audit.doubt_rows("last_century", before, distant, after)


def _check_serial_origin(reader: DateReader, exits: Periods, close: float) -> None:
    """SAS, Stata and R count days from 1960 or 1970. Read as Excel's, those end 60 or 70 years too early."""
    column = reader.columns["exit"]
    if "serial" in column.forms and exits.known.any() and close - np.nanmax(exits.last) > 40 * DAYS_PER_YEAR:
        raise DataError(
            f"Read as Excel serial dates, the numbers in {quote(column.cells.name)} end over 40 years before "
            "the close. They may be durations, or count days from 1960 or 1970. Save them as dates."
        )

"""A close on the calendar, for a table whose other times are durations or ages."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.ages import read_births
from referral_core.cohort.dates.columns import scan_dates
from referral_core.cohort.dates.numbers import FIRST_YEAR, LAST_YEAR
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, Periods
from referral_core.cohort.dates.roles import DateReader, today
from referral_core.cohort.intake import Intake, holds_numbers
from referral_core.cohort.options import Options
from referral_core.errors import DataError, Message, argument
from referral_core.reading.cells import quote


@dataclass(frozen=True)
class Calendar:
    """Days since 1970. `limits` are those of the study's limits that were given as dates."""

    onsets: Periods
    limits: dict[str, Floats]
    births: Periods | None


def read_calendar(intake: Intake, options: Options, ages: Floats | None) -> Calendar | None:
    """From a date of onset, or from a date of birth and the `ages` at onset. None if there is neither."""
    setting = "birth" if options.onset_date is None else "onset_date"
    if (anchor := options.onset_date or options.birth) is None:
        return None
    if setting == "birth" and ages is None:
        message = Message(
            "A date of birth gives the age at onset only beside a date or year of onset. Choose that column",
            argument("onset_date"),
            ".",
        )
        raise DataError(message, setting="birth")
    if scan_dates(intake.column(anchor, setting)).share_readable < 0.5:
        raise DataError(f"{quote(anchor)} does not hold dates or years. Choose another.", setting=setting)

    given = {time: source for time, source in options.times.items() if time.is_limit}
    dated = {time: source for time, source in given.items() if _is_date(intake, source, options.unit)}
    # The reader takes the form of the limits' dates from the referrals', which here are not dates.
    names = {"onset": anchor, "referral": anchor} | ({"birth": options.birth} if options.birth else {})
    names |= {time.name: source for time, source in dated.items() if _is_column(intake, source)}
    reader = DateReader.scan(intake, names, options.date_order)
    limits = {time.name: reader.limit(time, source) for time, source in dated.items()}
    closes = limits.get("close", np.array([np.nan]))
    dates = reader.read("onset", np.nanmax(closes) if np.isfinite(closes).any() else today())
    if setting == "birth":
        assert ages is not None
        # An age in whole years lasts until the next birthday.
        span = 0 if np.any(ages[intake.valid] % 1) else DAYS_PER_YEAR - 1
        lived = ages * DAYS_PER_YEAR
        return Calendar(Periods(dates.first + lived, dates.last + lived + span), limits, dates)
    return Calendar(dates, limits, read_births(reader, dates) if options.birth else None)


def _is_column(intake: Intake, source: Any) -> bool:
    return isinstance(source, str) and intake.find(source) is not None


def _is_date(intake: Intake, source: Any, unit: str) -> bool:
    """A number is a time like the table's others, unless it is a year."""
    if isinstance(source, Real):
        return FIRST_YEAR <= float(source) < LAST_YEAR
    if not _is_column(intake, source):
        return True
    column = intake.column(source, "close")
    if not holds_numbers(column):
        return scan_dates(column).share_readable > 0.5 and np.isnan(intake.as_numbers(column)[0]).mean() > 0.5
    return bool(column.dropna().between(1900, 2100).all()) and (unit != "days" or column.nunique() < 10)


def place_onsets(
    intake: Intake, calendar: Calendar, referral: Floats, exit: Floats | None, event: Flags, unit: float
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
    intake.note_any(
        "coarse_dates",
        "The date of onset is known only to the year or month for ",
        onsets.days > 1,
        ". It was taken at the middle of the part which their times allow. Anyone event-free who could have "
        "been followed to the end of the study was taken to have been.",
    )
    return np.where(possible, placed, onsets.day("middle"))

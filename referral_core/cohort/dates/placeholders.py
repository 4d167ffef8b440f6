"""Dates that a database writes where it has none: its zero, or a day in the far future."""

import re
from datetime import date
from typing import Any

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, Periods, calendar_date, day_number
from referral_core.reading.cells import label
from referral_core.reading.date_text import Parts

# The zeros of Excel, Access, SQL Server, the Mac, Stata and SAS, Unix (also seen from America) and DOS.
SYSTEM_ZEROS = tuple(
    day_number(*day)
    for day in (
        *((1899, 12, 30), (1899, 12, 31), (1900, 1, 1), (1901, 1, 1), (1904, 1, 1)),
        *((1960, 1, 1), (1969, 12, 31), (1970, 1, 1), (1980, 1, 1)),
    )
)
_ANCIENT_ZEROS = {(1582, 10, 14), (1600, 12, 31), (1601, 1, 1), (1753, 1, 1), (1800, 1, 1), (1840, 12, 31)}
_NO_DATE = re.compile(
    r"[0:./ -]*0|9[9./ -]{2,}9|8[8./ -]{2,}8|(9999|8888)[\d./ -]{4,6}|[\d./ -]{4,6}(9999|8888)"
    r"|0001\W?01\W?01|0?1\W0?1\W0001|1900\W01\W00|(0?0\W0?1|0?1\W0?0)\W1900"
    r"|2958465"  # the last day of 9999, as Excel's serial number
)


def is_placeholder(value: Any, reading: dict[str, Parts], count: int) -> bool:
    """Whether this is nobody's real date. A lone 2919-05-03 is not a placeholder, but a slip."""
    if not reading:
        return _NO_DATE.fullmatch(label(value)) is not None
    future = date.today().year + 10
    return any(
        parts[:3] in _ANCIENT_ZEROS
        or parts.year in (8888, 9999)
        or (parts.year > future and (count >= 3 or parts[1:3] in ((1, 1), (12, 31))))
        for parts in reading.values()
    )


def zeros_before(days: Floats, referrals: Floats) -> Flags:
    """The dates on a system's zero that most of those who have it had not yet been referred by."""
    found = np.zeros(len(days), bool)
    for zero in SYSTEM_ZEROS:
        on_zero = days == zero
        if 2 * np.count_nonzero(referrals[on_zero] > zero) > on_zero.sum():
            found |= on_zero
    return found


def heaps_on_zeros(onsets: Periods) -> list[tuple[date, Flags]]:
    """Each system's zero that holds too many onsets, or lies long before all others, with its people."""
    days = np.where(onsets.days == 1, onsets.first, np.nan)
    heaps = []
    for zero in SYSTEM_ZEROS:
        on_zero = days == zero
        if not on_zero.any():
            continue
        day, others = calendar_date(zero), onsets.last[onsets.known & ~on_zero]
        # Years and months are often entered as their first day, so compare with this day in nearby years.
        nearby = [day_number(day.year + step, day.month, day.day) for step in (-3, -2, -1, 1, 2, 3)]
        usual = max(np.count_nonzero(days == other) for other in nearby)
        heaped = on_zero.sum() >= 3 * usual + (6 if _mostly_firsts(others) else 3)
        alone = len(others) >= 10 and others.min() - zero > 10 * DAYS_PER_YEAR
        if heaped or alone:
            heaps.append((day, on_zero))
    return heaps


def _mostly_firsts(days: Floats) -> bool:
    dates = days.astype(np.int64).astype("datetime64[D]")
    return bool(4 * np.count_nonzero(dates == dates.astype("datetime64[M]")) > len(days))

"""Numbers in a column of dates: years, digits run together, or a count from some program's zero."""

from __future__ import annotations

from datetime import date
from typing import Any

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.dates.periods import calendar_date, day_number
from referral_core.errors import DataError
from referral_core.reading.cells import quote
from referral_core.reading.date_text import ORDERS, Parts, read_date
from referral_core.reading.origins import EXCEL, EXCEL_1904, SPSS, Origin

FIRST_YEAR, LAST_YEAR = 1500, 2200
LAST_SERIAL = 73_050  # the end of 2099
_CODES_FOR_UNKNOWN = (-9999, -999, -99, -88, -9, -8, -1, 99, 999, 8888, 9999)


def read_numbers(
    numbers: Floats, counts: Ints, origin: Origin, name: Any, *, decimal: bool, declared: bool
) -> tuple[list[Parts | None], set[str]]:
    """Each distinct number's date, and the forms seen. A number's neighbours tell which form it has."""
    is_year = (numbers >= FIRST_YEAR) & (numbers < LAST_YEAR)
    is_serial = origin in (EXCEL, EXCEL_1904)
    if is_serial:
        is_count = _excel_serials(numbers, counts, is_year)
    elif origin == SPSS:
        is_count = _spss_seconds(numbers, counts, name, declared)
    else:
        is_count = _days_since_1960(numbers, counts, is_year, name, declared)
    is_year &= ~is_count
    fraction = np.where(is_year, numbers % 1, 0)
    _refuse_year_dot_month(fraction[is_year], name)
    decimal = decimal or 2 * counts[fraction > 0].sum() > counts[is_year].sum()
    zero = day_number(*origin.zero.timetuple()[:3])
    found: list[Parts | None] = [None] * len(numbers)
    for i in np.flatnonzero(is_count | (numbers >= FIRST_YEAR)):
        if is_year[i]:
            found[i] = _decimal_year(numbers[i]) if decimal or fraction[i] else Parts(int(numbers[i]))
        elif is_count[i]:
            found[i] = Parts(*calendar_date(zero + numbers[i] / origin.per_day).timetuple()[:3])
        elif numbers[i] % 1 == 0 and len(digits := str(int(numbers[i]))) in (6, 8):
            parts = read_date(f"{digits[:4]}-{digits[4:6]}-{digits[6:] or '00'}").get(ORDERS[0])
            found[i] = parts if parts and FIRST_YEAR <= parts.year < LAST_YEAR else None
    forms = {
        "serial" if is_serial else "counted": is_count.any(),
        "decimal": (fraction > 0).any() or (decimal and is_year.any()),
    }
    return found, {form for form, seen in forms.items() if seen}


def _most(chosen: Flags, counts: Ints) -> bool:
    return bool(2 * counts[chosen].sum() > counts.sum())


def _excel_serials(numbers: Floats, counts: Ints, is_year: Flags) -> Flags:
    # 8888 and 9999 are codes for "unknown" far more often than days in the 1920s.
    is_serial = (numbers >= LAST_YEAR) & (numbers <= LAST_SERIAL) & ~np.isin(numbers, (8888, 9999))
    if not _most(is_serial, counts):
        return is_serial & (numbers >= 10_000)
    return is_serial | is_year if (numbers[is_serial] < 5_000).any() else is_serial


def _days_since_1960(numbers: Floats, counts: Ints, is_year: Flags, name: Any, declared: bool) -> Flags:
    is_code = np.isin(numbers, _CODES_FOR_UNKNOWN)
    is_day = (np.abs(numbers) <= LAST_SERIAL) & ~is_year & ~is_code
    days, weights = numbers[is_day], counts[is_day]
    # Counts of months or weeks since 1960 stay below ten years' worth of days.
    if weights.sum() <= counts[is_year].sum() or days.max() < 3_653:
        return np.zeros_like(is_day)
    if _most(days > (date.today() - date(1960, 1, 1)).days, weights):
        if declared:
            raise _not_excel(name, "Counted in days from 1960, as Stata and SAS do, they lie in the future")
        return np.zeros_like(is_day)
    # Unless the user says that these are dates, anything under 25 years is more likely a duration.
    if not declared and not _most(days > 9_131, weights):
        return np.zeros_like(is_day)
    among_days = (numbers >= days.min()) & (numbers <= days.max())
    return is_day | (among_days & (is_year | (is_code & (counts < 3 * np.median(weights)))))


def _spss_seconds(numbers: Floats, counts: Ints, name: Any, declared: bool) -> Flags:
    if declared and _most((numbers >= 10_000) & (numbers <= LAST_SERIAL), counts):
        raise _not_excel(
            name, "They are too small for SPSS's dates, and the file does not say what they count"
        )
    return (numbers > 5e9) & (numbers < 1.9e10)


def _not_excel(name: Any, cause: str) -> DataError:
    return DataError(
        f"{quote(name)} holds numbers with no date format. {cause}. "
        "If they came from Excel, convert them to dates and save the file again."
    )


def _refuse_year_dot_month(fractions: Floats, name: Any) -> None:
    hundredths = fractions * 100
    # The slack allows for years stored in 32 bits.
    whole = np.abs(hundredths - hundredths.round()) < 0.01
    if len(hundredths) >= 6 and np.all(whole & (abs(hundredths - 6.5) < 6)):
        raise DataError(
            f"{quote(name)} seems to hold year.month, which cannot be told from decimal years. "
            "Write the months as 2004-03."
        )


def _decimal_year(number: float) -> Parts:
    year = int(number)
    length = day_number(year + 1) - day_number(year)
    # A quarter of a day absorbs rounding, whether the start or the middle of the day was written down.
    offset = min(int((number - year) * length + 0.25), length - 1)
    return Parts(*calendar_date(day_number(year) + offset).timetuple()[:3])

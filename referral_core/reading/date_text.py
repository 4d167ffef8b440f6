"""One written date, taken apart. Nothing here guesses: what fits no pattern is None."""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

from referral_core.reading.cells import without_accents

ORDERS = ("day-first", "month-first", "year-first")

_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro janner",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mars marzo maart marco mrz mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # the start of both juin and juillet
}
_FILLER = re.compile(r"st|nd|rd|th|er|of|de|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?")
_TIME_OF_DAY = re.compile(
    r"(?<=\d)(,? |t|:| at )\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|gmt|[a-z]{1,3}t)? ?"
    r"([+-]\d\d(:?\d\d)?)?$"
)
_SEPARATORS = re.compile(r"[-/., ‐‑–年月日]+")
_TOKEN = re.compile(r"[0-9]{1,8}|[a-z]+")
_UNKNOWN = "un"
_UNKNOWN_WORD = re.compile(r"u[nku]|unkn?|unknown|ukn|uuu|nk|xxx?")
_UNKNOWN_FIGURES = ("0", "00", "99")
# "--/05/1993" and "??.??.1993", and CDISC's "1993---15" for a day of an unknown month.
_UNKNOWN_SIGNS = re.compile(r"[?*_]{2,3}|-{2,3}(?=[/.])|(?<=[/.])-{2,3}|(?<=^\d{4})---(?=\d\d$)")
_RUN_TOGETHER = re.compile(r"^(u[nku]|nk|xx)([a-z]{3})(?=\d{2,4}$)")
_YEAR_ALONE = re.compile(r"[-/. ]{2,}(\d{4})|(\d{4})[-/. ]{2,}")
_PART_OF_YEAR = re.compile(r"(\d{4})(?:[- ]?([qh])|(w))(\d\d?)|([qh])(\d)[-/ ](\d{4})", re.IGNORECASE)
_LONGEST = 60


class Parts(NamedTuple):
    """A year, with the month and day where they are known. A year below 100 lacks its century.

    A week, quarter or half-year is its first day with a `length` in days.
    """

    year: int
    month: int | None = None
    day: int | None = None
    length: int = 1


def without_time(text: str) -> str:
    """The calendar date as written. Dropping the time keeps two visits on one day in order."""
    return _TIME_OF_DAY.sub("", text.casefold()) if ":" in text else text


def read_date(text: str) -> dict[str, Parts]:
    """Each order of day, month and year in which the text is a real date, with that date."""
    tokens = _tokens(text)
    if found := _complete(tokens) or _partial(tokens):
        return found
    parts = _coarse(text)
    return dict.fromkeys(ORDERS, parts) if parts else {}


def _complete(tokens: list[str]) -> dict[str, Parts]:
    digits = [token for token in tokens if token.isdigit()]
    names = [token for token in tokens if not token.isdigit()]
    if any(len(token) not in (1, 2, 4) for token in digits):
        return {}
    if not names and len(digits) == 3 and len(digits[0]) < 4:
        first, second, third = digits
        found = (_parts(third, second, first), _parts(third, first, second), _parts(first, second, third))
        return {order: parts for order, parts in zip(ORDERS, found, strict=True) if parts}
    parts = _named_month(tokens, names, digits) if names else _year_in_full(digits)
    return dict.fromkeys(ORDERS, parts) if parts else {}


def _partial(tokens: list[str]) -> dict[str, Parts]:
    """A date with a code for its unknown day or month, such as UN-UNK-1993 or 1993-05-00."""
    if not any(token == _UNKNOWN or token in _UNKNOWN_FIGURES for token in tokens) or len(set(tokens)) == 1:
        return {}
    # "1993-99" may be a range of years.
    if len(tokens) == 2 and (tokens[1] == _UNKNOWN or len(tokens[1]) == 4):
        tokens = [*tokens, _UNKNOWN] if tokens[1] == _UNKNOWN else [_UNKNOWN, *tokens]
    if len(tokens) != 3:
        return {}
    first, second, third = tokens
    if len(first) == 4 and first.isdigit():
        found = [_known_parts(first, second, third)] * 3
    elif first in _MONTHS:
        found = [_known_parts(third, first, second)] * 3
    elif second in _MONTHS:
        found = [_known_parts(third, second, first)] * 3
    else:
        found = [_known_parts(third, second, first), _known_parts(third, first, second), None]
        if found[0] == found[1]:
            found[2] = found[0]
    return {order: parts for order, parts in zip(ORDERS, found, strict=True) if parts}


def _known_parts(year: str, month: str, day: str) -> Parts | None:
    """A day without its month says nothing more than the year."""
    no_month, no_day = (token == _UNKNOWN or token in _UNKNOWN_FIGURES for token in (month, day))
    month = "1" if no_month else str(_MONTHS.get(month, month))
    if not (year.isdigit() and month.isdigit() and (no_day or day.isdigit())):
        return None
    if year == "1900":  # Excel shows its zero as 00/01/1900
        return None
    # In "99-May-12", the 99 may be the year.
    if len(year) == 2 and int(year) <= 31 and day in _UNKNOWN_FIGURES and not no_month:
        return None
    parts = _parts(year, month, None if no_day else day)
    return Parts(parts.year) if parts and no_month else parts


def _coarse(text: str) -> Parts | None:
    """A year between dashes, or 1993q2, 1993h1 and 1993w23 as Stata writes them."""
    if alone := _YEAR_ALONE.fullmatch(text):
        return _known_parts(alone[1] or alone[2], _UNKNOWN, _UNKNOWN)
    if not (found := _PART_OF_YEAR.fullmatch(text)):
        return None
    year, number = int(found[1] or found[7]), int(found[4] or found[6])
    in_year = {"h": 2, "q": 4, "w": 52}[(found[2] or found[3] or found[5]).casefold()]
    if not (1000 <= year < 9999 and 1 <= number <= in_year):
        return None

    def start(before: int) -> date:
        if before == in_year:  # so the 52nd week takes the days that are left over
            return date(year + 1, 1, 1)
        if in_year == 52:
            return date(year, 1, 1) + timedelta(weeks=before)
        return date(year, 1 + before * 12 // in_year, 1)

    first = start(number - 1)
    return Parts(year, first.month, first.day, (start(number) - first).days)


def _tokens(text: str) -> list[str]:
    if len(text) > _LONGEST:
        return []
    text = (text if text.isascii() else without_accents(text)).casefold()
    text = _RUN_TOGETHER.sub(r"\1 \2", _UNKNOWN_SIGNS.sub(f" {_UNKNOWN} ", text))
    if _TOKEN.sub("", _SEPARATORS.sub("", text)):
        return []
    tokens = (token for token in _TOKEN.findall(text) if not _FILLER.fullmatch(token))
    return [_UNKNOWN if _UNKNOWN_WORD.fullmatch(token) else token for token in tokens]


def _year_in_full(digits: list[str]) -> Parts | None:
    if len(digits) == 2 and len(digits[1]) == 4:
        digits = digits[::-1]
    return _parts(*digits) if len(digits) in (2, 3) and len(digits[0]) == 4 else None


def _named_month(tokens: list[str], names: list[str], digits: list[str]) -> Parts | None:
    if len(names) != 1 or names[0] not in _MONTHS:
        return None
    month = str(_MONTHS[names[0]])
    if len(digits) == 1:
        # "Mar-04" is how Excel shows a month; "04-Mar" is how it shows a day without its year.
        return _parts(digits[0], month) if len(digits[0]) == 4 or tokens[0] == names[0] else None
    if len(digits) != 2:
        return None
    year, day = digits if len(digits[0]) == 4 else digits[::-1]
    return _parts(year, month, day)


def _parts(year: str, month: str, day: str | None = None) -> Parts | None:
    short = len(year) == 2
    if not short and not (len(year) == 4 and int(year) >= 1000):
        return None
    try:
        date(int(year) + (2000 if short else 0), int(month), int(day or 1))
    except ValueError:
        return None
    return Parts(int(year), int(month), None if day is None else int(day))


class Origin(NamedTuple):
    """`name` is kept in a table's `attrs["origin"]`. `described` completes "Numbers were read as"."""

    name: str
    zero: date
    per_day: int
    described: str


EXCEL = Origin("excel", date(1899, 12, 30), 1, "Excel serial dates (36526 is 1 January 2000)")
EXCEL_1904 = Origin(
    "excel 1904",
    date(1904, 1, 1),
    1,
    "serial dates from 1904, as this workbook counts (35064 is 1 January 2000)",
)
STATA_AND_SAS = Origin(
    "1960", date(1960, 1, 1), 1, "days since 1960, as Stata and SAS count (14610 is 1 January 2000)"
)
SPSS = Origin("spss", date(1582, 10, 14), 86_400, "seconds since 14 October 1582, as SPSS counts")


def origin_of(attrs: Mapping[Any, Any]) -> Origin:
    return next((o for o in (EXCEL_1904, STATA_AND_SAS, SPSS) if o.name == attrs.get("origin")), EXCEL)

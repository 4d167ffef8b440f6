"""One written date, taken apart. Nothing here guesses: what fits no pattern is None."""

from __future__ import annotations

import re
from datetime import date
from typing import NamedTuple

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
_LONGEST = 60


class Parts(NamedTuple):
    """A year, with the month and day where they are known. A year below 100 lacks its century."""

    year: int
    month: int | None = None
    day: int | None = None


def without_time(text: str) -> str:
    """The calendar date as written. Dropping the time keeps two visits on one day in order."""
    return _TIME_OF_DAY.sub("", text.casefold()) if ":" in text else text


def read_date(text: str) -> dict[str, Parts]:
    """Each order of day, month and year in which the text is a real date, with that date."""
    tokens = _tokens(text)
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


def _tokens(text: str) -> list[str]:
    if len(text) > _LONGEST:
        return []
    text = (text if text.isascii() else without_accents(text)).casefold()
    if _TOKEN.sub("", _SEPARATORS.sub("", text)):
        return []
    return [token for token in _TOKEN.findall(text) if not _FILLER.fullmatch(token)]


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
        date(int(year) + 2000 * short, int(month), int(day or 1))
    except ValueError:
        return None
    return Parts(int(year), int(month), None if day is None else int(day))

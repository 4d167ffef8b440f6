"""Names that Excel accepts for its sheets, made from headings that may hold the user's text."""

import re
from collections.abc import Iterable

from referral_core.report.documents.own_words import one_line

_LONGEST = 31


def sheet_names(headings: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """One for each heading, different from the others and from those `taken`, whatever their case."""
    used, names = {name.casefold() for name in taken}, []
    for heading in headings:
        plain = one_line(re.sub(r"[\[\]:*?/\\'\"]", " ", heading))
        name, number = _shortened(plain, _LONGEST), 1
        while name.casefold() in used:
            number += 1
            name = f"{_shortened(plain, _LONGEST - 1 - len(str(number)))} {number}"
        used.add(name.casefold())
        names.append(name)
    return names


def _shortened(text: str, length: int) -> str:
    """Excel counts a character such as an emoji twice."""
    while len(text.encode("utf-16-le")) > 2 * length:
        text = text[:-2] + "…"
    return text

"""What a single cell says, once stray spaces and the many spellings of "missing" are set aside."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from referral_core.arrays import Ints

# "None" and "unknown" are absent on purpose: both are ordinary categories ("alcohol: none").
MISSING_MARKERS = frozenset(
    {"", ".", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nat", "null", "#null!", "\\n"}
)

# Stands in a workbook's cell, so that whatever fails on that cell names the cause.
NO_STORED_VALUE = "formula with no stored value"

_INVISIBLE = dict.fromkeys(map(ord, "\x00\u200b\u200e\u200f\u2060\ufeff\u00ad"))
# East Asian keyboards type digits and letters at full width.
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_PLAIN = _INVISIBLE | _FULL_WIDTH
_IDENTIFIER = re.compile(
    r"(^| )(id|identifier|mrn|nhs|chi|pid|(usub|sub|subj|subject|pat|patient|pt|study|record|case)id)( |$)"
    r"|^(patient|subject|record|case|study|participant|hospital|person)( (no|nr|num|number|code))?$"
)
_LONGEST_QUOTE = 60


def tidy(text: str) -> str:
    """The text with single ordinary spaces, and nothing invisible."""
    if not text.isascii() or "\x00" in text:
        text = unicodedata.normalize("NFC", text.translate(_PLAIN))
    return " ".join(text.split())


def label(value: Any) -> str:
    """A cell as text. The number 2.0 reads "2", as it does in a spreadsheet."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return tidy(str(value))


def key(value: Any) -> str:
    """The form in which two cells are compared: "Heavy" and "heavy " are one."""
    return label(value).casefold()


def words(name: str) -> str:
    """A column name as plain lower-case words: "DateLastSeen" and "date_last_seen" read alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", without_accents(spaced).casefold()))


def without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def names_an_identifier(name: str) -> bool:
    return _IDENTIFIER.search(words(name)) is not None


def distinct(column: pd.Series) -> tuple[Ints, list[Any]]:
    """Each row's position among the column's distinct values (-1 where missing), and those values.

    Columns are parsed through their distinct values, which keeps a million rows quick.
    """
    try:
        codes, found = pd.factorize(column)
    except TypeError:  # cells that hold lists or dictionaries
        codes, found = pd.factorize(column.map(str, na_action="ignore"))
    values = [tidy(value) if isinstance(value, str) else value for value in found.tolist()]
    present = np.array([not (isinstance(v, str) and v.casefold() in MISSING_MARKERS) for v in values], bool)
    renumbered = np.append(np.where(present, np.cumsum(present) - 1, -1), -1).astype(np.int64)
    return renumbered[codes], [value for value, kept in zip(values, present, strict=True) if kept]


def spread(per_value: Any, codes: Ints, missing: Any) -> Any:
    """Turn one result per distinct value back into one per row."""
    return np.append(np.asarray(per_value, dtype=np.asarray(missing).dtype), missing)[codes]


def shortened(value: Any) -> str:
    text = label(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"


def quote(value: Any) -> str:
    return f'"{shortened(value)}"'


def quote_some(values: Iterable[Any], most: int = 6) -> str:
    listed = list(values)
    shown = ", ".join(quote(value) for value in listed[:most])
    return shown if len(listed) <= most else f"{shown} and {len(listed) - most:,} more"


def column_letters(position: int) -> str:
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def people(count: int) -> str:
    return "1 person" if count == 1 else f"{count:,} people"

"""What a cell says, once stray spaces and spellings of "missing" are set aside: a word or a number."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from referral_core.arrays import Flags, Floats, Ints

# "None" and "unknown" are absent on purpose: both are ordinary categories ("alcohol: none").
MISSING_MARKERS = frozenset(
    {"", ".", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nat", "null", "#null!", "\\n"}
)

# The translations are what Excel writes for TRUE and FALSE, and what people type, in other languages.
YES = frozenset({"1", "yes", "y", "true", "t", "wahr", "vrai", "verdadero", "ja", "oui", "sí", "si"})
NO = frozenset({"0", "no", "n", "false", "f", "falsch", "faux", "falso", "nein", "nee", "non"})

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


def says_no_event(column: pd.Series) -> Flags:
    """The cells of a date-of-event column that say, in words, that there was none."""
    codes, values = distinct(column)
    return spread([key(value) in NO | {"none", "-", "–", "—"} for value in values], codes, False)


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


_SPACED_THOUSANDS = r"^[+-]?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d+)?$"


@dataclass(frozen=True)
class NumberReadings:
    """Each text read both ways, NaN where it is no number that way. "1,234" is 1234 or 1.234."""

    with_point: Floats
    with_comma: Floats

    @property
    def readable(self) -> Flags:
        return ~(np.isnan(self.with_point) & np.isnan(self.with_comma))

    @property
    def ambiguous(self) -> Flags:
        return np.abs(self.with_point - self.with_comma) > 0

    @property
    def marks(self) -> set[str]:
        """The decimal marks that these texts prove to be in use."""
        point, comma = ~np.isnan(self.with_point), ~np.isnan(self.with_comma)
        return {mark for mark, proof in ((".", point & ~comma), (",", comma & ~point)) if proof.any()}

    def values(self, decimal: str | None) -> Floats | None:
        """The numbers, or None if that takes a guess.

        `decimal` is "." or "," where the user or the whole file says so, and "unknown" where neither does.
        With None, a point is a decimal point, as it is in Python.
        """
        either = np.where(np.isnan(self.with_point), self.with_comma, self.with_point)
        if not self.ambiguous.any():
            return either
        mark = decimal if decimal in (".", ",") else self._own_mark(point_is_usual=decimal is None)
        return None if mark is None else np.where(self.ambiguous, self._with(mark), either)

    def groups_thousands(self, mark: str | None) -> bool:
        """Whether this decimal mark makes any doubtful text a number of thousands."""
        if mark not in (".", ","):
            return False
        return bool(np.any(self.ambiguous & (np.abs(self._with(mark)) >= 1000)))

    def _with(self, mark: str) -> Floats:
        return self.with_point if mark == "." else self.with_comma

    def _own_mark(self, point_is_usual: bool) -> str | None:
        marks = self.marks
        if len(marks) == 1:
            mark = marks.pop()
            # One stray "1,5" must not turn a column of 12.345s into thousands.
            proofs = np.count_nonzero(np.isnan(self.with_point) != np.isnan(self.with_comma))
            return mark if not self.groups_thousands(mark) or 2 * proofs > self.ambiguous.sum() else None
        return "." if point_is_usual and not self.groups_thousands(".") else None


def as_written(narrow: np.ndarray) -> Floats:
    """32-bit floats as the decimals that were typed: 6.3, not 6.30000019. Whole numbers stay as they are."""
    values, positions = np.unique(narrow, return_inverse=True)
    return np.where(values == np.floor(values), values, values.astype(str).astype(float))[positions]


def read_numbers(texts: pa.Array | list[str]) -> NumberReadings:
    """Read tidied texts as numbers."""
    if isinstance(texts, list):
        texts = pa.array([text.encode(errors="replace") for text in texts], pa.binary()).cast(pa.string())
    texts = pc.replace_substring(texts, "−", "-")
    spaced = pc.match_substring_regex(texts, _SPACED_THOUSANDS)
    if pc.any(spaced).as_py():
        texts = pc.if_else(spaced, pc.replace_substring_regex(texts, "[ '’]", ""), texts)
    return NumberReadings(_read(texts, ".", ","), _read(texts, ",", "."))


def _read(texts: pa.Array, decimal: str, thousands: str) -> Floats:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands}]\d{{3}})+)"
    pattern = rf"^[+-]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d{{1,3}})?$"
    numbers = pc.if_else(pc.match_substring_regex(texts, pattern), texts, None)
    plain = pc.replace_substring(pc.replace_substring(numbers, thousands, ""), decimal, ".")
    values = plain.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(values), values, np.nan)

"""Numbers written as text, with a decimal point or a decimal comma."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from referral_core.arrays import Flags, Floats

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

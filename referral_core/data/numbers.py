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

        The column's own evidence comes first, then `decimal`: ".", "," or "unknown" for what the rest
        of the file shows. With None, a point is a decimal point, as it is in Python.
        """
        either = np.where(np.isnan(self.with_point), self.with_comma, self.with_point)
        ambiguous = self.ambiguous
        if not ambiguous.any():
            return either
        marks = self.marks
        if len(marks) == 1:
            decimal = marks.pop()
        elif decimal is None and np.all(
            np.abs(self.with_point[ambiguous]) < np.abs(self.with_comma[ambiguous])
        ):
            decimal = "."
        if decimal not in (".", ","):
            return None
        return np.where(ambiguous, self.with_point if decimal == "." else self.with_comma, either)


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

"""Which counts of patients a download may show. With no threshold, it may show them all."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from referral_core.cohort.cohort import Cohort
from referral_core.inference.cautions import stood_for

Key = TypeVar("Key", bound=Hashable)
HIDDEN = "hidden"
"""One mark for a small count and for any that guards it, so that a reader cannot tell which is which."""
_WITHHELD = "The details hold numbers, so they are only on the dashboard."


@dataclass(frozen=True)
class LeftOut:
    """None is a hidden count. The number analysed is always shown."""

    on_file: int | None
    in_all: int | None
    reasons: dict[str, int | None]
    scaled_for: int | None


@dataclass(frozen=True)
class SmallCounts:
    """A count is small from 1 to just under `below`. A count of 0 is shown."""

    below: int | None = None

    def __bool__(self) -> bool:
        return self.below is not None

    def is_small(self, count: float) -> bool:
        return self.below is not None and 0 < count < self.below

    def hides(self, count: float, out_of: float) -> bool:
        """For a count or a per cent beside its total, which also tell how many the rest are."""
        return self.is_small(count) or self.is_small(out_of - count)

    def among(self, counts: Mapping[Key, int]) -> set[Key]:
        """Which to hide of counts whose total is known.

        The small ones, and then the next smallest until subtraction gives only a sum that is not small.
        """
        hidden = {key for key, count in counts.items() if self.is_small(count)}
        for key in sorted(
            (key for key in counts if counts[key] and key not in hidden), key=counts.__getitem__
        ):
            if len(hidden) != 1 and not self.is_small(sum(counts[one] for one in hidden)):
                break
            hidden.add(key)
        return hidden

    def shown(self, counts: Mapping[Key, int]) -> dict[Key, int | None]:
        """The same counts, with None for each that `among` hides."""
        hidden = self.among(counts)
        return {key: None if key in hidden else int(count) for key, count in counts.items()}

    def left_out(self, cohort: Cohort) -> LeftOut:
        in_all, scaled_for = len(cohort.excluded), stood_for(cohort)
        counts = {str(why): int(count) for why, count in cohort.excluded.reason.value_counts().items()}
        if self.is_small(in_all):
            return LeftOut(None, None, dict.fromkeys(counts), None if scaled_for else 0)
        reasons = self.shown(counts)
        # Those scaled for are the sum of some of the reasons.
        telling = 0 < scaled_for < in_all and (None in reasons.values() or self.hides(scaled_for, in_all))
        return LeftOut(len(cohort) + in_all, in_all, reasons, None if telling else scaled_for)

    def at_risk(self, count: int) -> str:
        """Rounded, because the difference between two neighbours is a count too."""
        if self.below is None:
            return f"{count:,}"
        return f"<{self.below}" if self.is_small(count) else f"{self.below * round(count / self.below):,}"

    def reason(self, text: str) -> str:
        """For words that come with no record of their counts, such as why a fit failed."""
        return _WITHHELD if self and any(letter.isdigit() for letter in text) else text

    @property
    def statement(self) -> str:
        """For every download to carry."""
        if self.below is None:
            return ""
        few = "1" if self.below == 2 else f"1 to {self.below - 1:,}"
        return (
            f"Counts of {few} patients are hidden, with any figures that would give them away. Numbers at "
            f"risk are rounded to the nearest {self.below:,}, and the clinic's own curves join points at "
            f"least {self.below:,} events apart. The model's estimates use everyone analysed."
        )


def count_or_hidden(count: int | None) -> str:
    return HIDDEN if count is None else f"{count:,}"


def with_hidden(table: pd.DataFrame, rows: Iterable[bool], columns: Sequence[str]) -> pd.DataFrame:
    """A copy with `HIDDEN` in these columns of the flagged rows. The other cells stay numbers."""
    if not any(flags := list(rows)):
        return table
    marked = table.astype(dict.fromkeys(columns, object))
    marked.loc[flags, list(columns)] = HIDDEN
    return marked

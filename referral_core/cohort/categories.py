"""Categories: read from a column or cut from a number, then merged, with a place for the blanks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.events import NO
from referral_core.cohort.intake import Intake, holds_numbers
from referral_core.errors import DataError
from referral_core.reading.cells import distinct, key, label, quote, quote_some, spread
from referral_core.reading.limits import MAX_CATEGORIES

UNKNOWN = "Unknown"
_BASELINES = NO - {"f", "n"} | {"none", "never", "negative", "absent"}


@dataclass(frozen=True)
class Categories:
    """A categorical column before the bad rows have gone. `ordered` levels bring their own order.

    A blank has the code -1, until `with_unknown` gives it a level, whose position is then `unknown`.
    """

    name: str
    codes: Ints
    levels: list[str]
    ordered: bool
    unknown: int | None = None

    def counts(self, among: Flags) -> Ints:
        return np.bincount(self.codes[among & (self.codes >= 0)], minlength=len(self.levels))

    def position(self, level: Any, setting: str) -> int:
        keys = [key(each) for each in self.levels]
        if key(level) not in keys:
            raise DataError(
                f"{quote(self.name)} has no category {quote(level)}. It has {quote_some(self.levels, 12)}.",
                setting=setting,
                choices=tuple(self.levels),
            )
        return keys.index(key(level))

    def with_unknown(self) -> Categories:
        """Blanks as a level of their own, or as part of one that is already called "Unknown"."""
        if not (blank := self.codes < 0).any():
            return self
        keys = [key(level) for level in self.levels]
        levels = self.levels if key(UNKNOWN) in keys else [*self.levels, UNKNOWN]
        unknown = [*keys, key(UNKNOWN)].index(key(UNKNOWN))
        return replace(self, codes=np.where(blank, unknown, self.codes), levels=levels, unknown=unknown)

    def merged(self, new_names: Mapping[Any, str]) -> Categories:
        """Levels that end up with one name become one level."""
        names = list(self.levels)
        for level, new_name in new_names.items():
            if not isinstance(new_name, str | int | float) or not label(new_name):
                message = f"The category {quote(level)} of {quote(self.name)} needs a new name."
                raise DataError(message, setting="merge")
            names[self.position(level, "merge")] = label(new_name)
        keys = [key(name) for name in names]
        order = list(dict.fromkeys(keys))
        levels = [names[keys.index(each)] for each in order]
        codes = spread([order.index(each) for each in keys], self.codes, -1)
        unknown = order.index(key(UNKNOWN)) if key(UNKNOWN) in order else None
        return replace(self, codes=codes, levels=levels, unknown=unknown)

    def keep(self, valid: Flags, reference: Any = None) -> pd.Categorical:
        """The valid rows, with the levels that they use, the reference first."""
        counts = self.counts(valid)
        used = np.flatnonzero(counts).tolist()
        if reference is not None:
            matching = [i for i in used if key(self.levels[i]) == key(reference)]
            if not matching:
                present = tuple(self.levels[i] for i in used)
                raise DataError(
                    f"{quote(self.name)} has no category {quote(reference)} to use as the reference. "
                    f"It has {quote_some(present, 12)}.",
                    setting="reference",
                    choices=present,
                )
        else:
            known = [i for i in used if i != self.unknown]
            matching = [i for i in known if key(self.levels[i]) in _BASELINES]
            matching += known if self.ordered else sorted(known, key=lambda i: -counts[i])
        order = matching[:1] + [i for i in used if i not in matching[:1]]
        position = np.full(len(self.levels), -1)
        position[order] = np.arange(len(order))
        codes = spread(position, self.codes[valid], -1)
        return pd.Categorical.from_codes(codes, [self.levels[i] for i in order])


def read_categories(intake: Intake, name: str, setting: str) -> Categories:
    """A column as categories. Spellings that differ only in case or spaces take the commonest form."""
    column = intake.column(name, setting)
    codes, values = distinct(column)
    keys = [key(value) for value in values]
    count = len(set(keys))
    if too_many_categories(count, int((codes >= 0).sum())):
        raise DataError(
            f"{quote(name)} has {count:,} different values, as an ID or free text would. A column of "
            f"categories may have up to {MAX_CATEGORIES}, each shared by several people. Remove it, or merge "
            "its values.",
            setting=setting,
        )
    spellings: dict[str, Counter[str]] = {k: Counter() for k in keys}
    for k, value, n in zip(keys, values, np.bincount(codes[codes >= 0], minlength=len(values)), strict=True):
        spellings[k][label(value)] += int(n)
    declared = isinstance(column.dtype, pd.CategoricalDtype)
    if declared:
        order = [k for k in dict.fromkeys(map(key, column.cat.categories)) if k in spellings]
    elif holds_numbers(column):
        order = list(dict.fromkeys(key(value) for value in sorted(values)))
    else:
        order = sorted(spellings)
    levels = [max(sorted(spellings[k]), key=spellings[k].__getitem__) for k in order]
    merged = spread([order.index(k) for k in keys], codes, -1)
    return Categories(name, merged, levels, ordered=declared or holds_numbers(column))


def too_many_categories(count: int, cells: int) -> bool:
    return count > MAX_CATEGORIES or (count >= 10 and count > 0.8 * cells)


def cut_into_bands(name: str, numbers: Floats, cut_points: Any) -> Categories:
    """Each cut point belongs to the band above it."""
    cuts = checked_cuts(name, cut_points)
    between = [f"{low:.10g} to under {high:.10g}" for low, high in pairwise(cuts)]
    levels = [f"under {cuts[0]:.10g}", *between, f"{cuts[-1]:.10g} or over"]
    codes = np.where(np.isnan(numbers), -1, np.searchsorted(cuts, numbers, side="right"))
    return Categories(name, codes, levels, ordered=True)


def checked_cuts(name: str, cut_points: Any) -> tuple[float, ...]:
    several = isinstance(cut_points, Iterable) and not isinstance(cut_points, str)
    try:
        cuts = tuple(map(float, cut_points if several else [cut_points]))
    except (TypeError, ValueError):
        cuts = ()
    if not 0 < len(cuts) < MAX_CATEGORIES or not np.isfinite(cuts).all() or (np.diff(cuts) <= 0).any():
        raise DataError(
            f"To cut {quote(name)} into bands, give 1 to {MAX_CATEGORIES - 1} rising numbers, as in 30, 50.",
            setting="bands",
        )
    return cuts

"""Covariates, read as numbers or as categories, which may be cut from a number and merged."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype, is_timedelta64_dtype

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.audit import Audit, holds_numbers, separated
from referral_core.errors import DataError, Message
from referral_core.reading import cells
from referral_core.reading.cells import distinct, key, label, quote, quote_some, spread
from referral_core.reading.limits import MAX_CATEGORIES
from referral_core.typeset.cells import Group

UNKNOWN = "Unknown"
OLDEST = 115
_BASELINES = cells.NO - {"f", "n"} | {"none", "never", "negative", "absent"}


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

    def by_level(self, among: Flags) -> dict[str, int]:
        return dict(zip(self.levels, self.counts(among).tolist(), strict=True))

    def position(self, level: Any, setting: str) -> int:
        keys = [key(each) for each in self.levels]
        if key(level) not in keys:
            message = (
                f"{quote(self.name)} has no category {quote(level)}. It has {quote_some(self.levels, 12)}."
            )
            raise DataError(message, setting=setting, choices=tuple(self.levels))
        return keys.index(key(level))

    def named(self, level: Any, among: Flags) -> Group:
        """A level's name for a note, which a document withholds if few of these people have it."""
        return Group(quote(level), int(self.counts(among)[self.position(level, "merge")]))

    def with_unknown(self) -> Self:
        """Blanks as a level of their own, or as part of one that is already called "Unknown"."""
        if not (blank := self.codes < 0).any():
            return self
        keys = [key(level) for level in self.levels]
        levels = self.levels if key(UNKNOWN) in keys else [*self.levels, UNKNOWN]
        unknown = [*keys, key(UNKNOWN)].index(key(UNKNOWN))
        return replace(self, codes=np.where(blank, unknown, self.codes), levels=levels, unknown=unknown)

    def merged(self, new_names: Mapping[Any, str]) -> Self:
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


def read_categories(audit: Audit, name: str, setting: str) -> Categories:
    """A column as categories. Spellings that differ only in case or spaces take the commonest form."""
    column = audit.column(name, setting)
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


def too_many_categories(count: int, filled: int) -> bool:
    return count > MAX_CATEGORIES or (count >= 10 and count > 0.8 * filled)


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


_CODES_FOR_UNKNOWN = (-9999, -999, -99, -9, 9, 88, 99, 888, 999, 9999)
_NOT_IN_YEARS = {"days", "weeks", "months", "squared", "log", "centred", "centered", "gap", "difference"}
# With a larger share of impossible ages than this, a column is on some other scale.
_MOST_SLIPS = 0.1
_SUBTYPE = re.compile(r"\d[a-e]")
# The two codes of a yes-or-no column, and the least number above them that cannot continue a count or a dose.
_TWO_CODES = {(0, 1): 3, (1, 2): 7}


@dataclass(frozen=True)
class Recoding:
    """What the caller asked to be done with one column."""

    categorical: bool = False
    cuts: Any = None
    new_names: Mapping[Any, str] | None = None
    blanks_are_unknown: bool = False


def read_covariate(
    audit: Audit, name: str, recoding: Recoding, setting: str = "covariates"
) -> Floats | Categories:
    read: Floats | Categories
    if recoding.cuts is None:
        read = _as_written(audit, name, recoding.categorical or bool(recoding.new_names), setting)
    else:
        read = cut_into_bands(name, _to_be_cut(audit, name, setting), recoding.cuts)
    if not isinstance(read, Categories):
        return read
    if recoding.blanks_are_unknown:
        counted = f", who are counted as {quote(UNKNOWN)}."
        audit.note_any("unknown_category", f"{quote(name)} is blank for ", read.codes < 0, counted)
        read = read.with_unknown()
    audit.reject(read.codes < 0, "missing", f"{quote(name)} is missing", column=name)
    if recoding.new_names:
        _note_merged(audit, read, recoding.new_names)
        read = read.merged(recoding.new_names)
    return read


def _note_merged(audit: Audit, before: Categories, new_names: Mapping[Any, str]) -> None:
    after = before.merged(new_names)

    def sentence() -> Message:
        changes = (
            Message(before.named(old, audit.valid), " as ", after.named(new, audit.valid))
            for old, new in new_names.items()
        )
        opening = f"Categories of {quote(before.name)} were merged, counting "
        return Message(opening, separated("; ", changes), ".")

    audit.note_counts("merged", sentence)


def _as_written(audit: Audit, name: str, categorical: bool, setting: str) -> Floats | Categories:
    column = audit.column(name, setting)
    if setting == "covariates":
        _refuse_dates(name, column, categorical)
    if categorical or isinstance(column.dtype, pd.CategoricalDtype):
        return read_categories(audit, name, setting)
    if not holds_numbers(column):
        codes, values = distinct(column)
        if len(values) <= MAX_CATEGORIES and {key(value) for value in values} <= {"true", "false"}:
            column = pd.Series(spread([key(value) == "true" for value in values], codes, np.nan), name=name)
    numbers, empty = audit.as_numbers(column)
    read = ~np.isnan(numbers)
    few_numbers = not holds_numbers(column) and len(np.unique(numbers[read])) <= 10
    if few_numbers and _holds_codes(column, read, empty):
        return read_categories(audit, name, setting)
    if is_identifier(name, numbers[read]):
        raise _not_a_covariate(name, "looks like an ID, with a different number for each person. Remove it")
    advice = "Replace such cells with numbers or, if the column holds codes, treat it as categories."
    audit.reject_unread(column, ~read, empty, "number", advice)
    _note_codes_for_unknown(audit, name, numbers)
    return numbers


def _holds_codes(column: pd.Series, read: Flags, empty: Flags) -> bool:
    """Mostly words, or numbers with subtypes, as in the genotypes 1a, 1b, 2 and 3."""
    texts = {key(text) for text in distinct(column[~read & ~empty])[1]}
    subtypes = sum(bool(_SUBTYPE.fullmatch(text)) for text in texts)
    return bool(2 * read.sum() < (~empty).sum()) or subtypes >= 2


def _to_be_cut(audit: Audit, name: str, setting: str) -> Floats:
    """Blanks are left for the bands to deal with."""
    column = audit.column(name, setting)
    _refuse_dates(name, column, categorical=False)
    numbers, empty = audit.as_numbers(column)
    if np.isnan(numbers).all():
        raise DataError(f"{quote(name)} holds no numbers, so it cannot be cut into bands.", setting="bands")
    audit.reject_unread(column, np.isnan(numbers) & ~empty, empty, "number")
    _note_codes_for_unknown(audit, name, numbers)
    return numbers


def _refuse_dates(name: str, column: pd.Series, categorical: bool) -> None:
    if is_datetime64_any_dtype(column.dtype) or is_timedelta64_dtype(column.dtype):
        raise _not_a_covariate(name, "holds dates or times. Use a number, such as the year, in its place")
    if not categorical and column.dtype == object and any(isinstance(v, date) for v in distinct(column)[1]):
        raise _not_a_covariate(name, "holds dates. Use a number, such as the year, in its place")


def _note_codes_for_unknown(audit: Audit, name: str, numbers: Floats) -> None:
    """An age of 999 is nobody's age, and would all but erase the effect of age."""
    apart = (_far_codes(numbers) | _stray_codes(numbers)) & audit.valid
    if apart.any():
        audit.doubt_rows(
            "code_for_unknown",
            f"{quote(name)} is {quote_some(np.unique(numbers[apart]))} in",
            apart,
            ", far from its other values. This was taken as a number. If it stands for unknown, empty those "
            "cells, or read the column as categories.",
            audit.rows_of(name),
        )
    if holds_ages(name, numbers) and (impossible := is_no_age(numbers) & ~apart & audit.valid).any():
        audit.doubt_rows(
            "impossible_age",
            f"{quote(name)} is not between 0 and {OLDEST} in",
            impossible,
            ". That is nobody's age in years, but it was used as it stands, and can distort the effect of "
            "age. Correct those cells, or empty them.",
            audit.rows_of(name),
        )


def is_no_age(numbers: Floats) -> Flags:
    return (numbers < 0) | (numbers > OLDEST)


def holds_ages(name: str, numbers: Floats) -> bool:
    """In years. The values tell these from ages that are centred, or in days, and not called so."""
    said = set(cells.words(str(name)).split())
    if "age" not in said or said & _NOT_IN_YEARS:
        return False
    return bool(is_no_age(numbers).sum() <= _MOST_SLIPS * (~np.isnan(numbers)).sum())


def _far_codes(numbers: Floats) -> Flags:
    coded = np.isin(numbers, _CODES_FOR_UNKNOWN)
    if not coded.any() or not len(others := numbers[~coded & ~np.isnan(numbers)]):
        return np.zeros(len(numbers), bool)
    low, high = others.min(), others.max()
    return coded & ((numbers > 2 * high - low) | ((numbers < 0) & (low >= 0)))


def _stray_codes(numbers: Floats) -> Flags:
    """The few other whole numbers in a column that is mostly 0 and 1, or 1 and 2."""
    known = ~np.isnan(numbers)
    for codes, least_stray in _TWO_CODES.items():
        stray = known & ~np.isin(numbers, codes)
        if 0 < 2 * stray.sum() < known.sum() and all((numbers == code).any() for code in codes):
            values = np.unique(numbers[stray])
            if len(values) <= 3 and np.all((values % 1 == 0) & ((values < 0) | (values >= least_stray))):
                return stray
    return np.zeros(len(numbers), bool)


def is_identifier(name: str, numbers: Floats) -> bool:
    if len(numbers) < 10 or np.any(numbers[:50] % 1):
        return False
    if cells.names_an_identifier(str(name)):
        return len(np.unique(numbers)) > 0.8 * len(numbers)
    numbered = len(numbers) > 120 and np.ptp(numbers) == len(numbers) - 1
    return bool(numbered and len(np.unique(numbers)) == len(numbers))


def _not_a_covariate(name: str, cause: str) -> DataError:
    return DataError(f"The covariate {quote(name)} {cause}.", setting="covariates")

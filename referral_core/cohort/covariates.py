"""Covariates, read as numbers or as categories."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype, is_timedelta64_dtype

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.events import NO
from referral_core.cohort.intake import Intake, holds_numbers
from referral_core.errors import DataError
from referral_core.reading.cells import (
    distinct,
    key,
    label,
    names_an_identifier,
    quote,
    quote_some,
    spread,
)
from referral_core.reading.limits import MAX_CATEGORIES

_CODES_FOR_UNKNOWN = (-9999, -999, -99, -9, 9, 88, 99, 888, 999, 9999)
_BASELINES = NO - {"f", "n"} | {"none", "never", "negative", "absent"}


@dataclass(frozen=True)
class Categories:
    """A categorical column before the bad rows have gone. `ordered` levels bring their own order."""

    name: str
    codes: Ints
    levels: list[str]
    ordered: bool

    def keep(self, valid: Flags, reference: Any = None) -> pd.Categorical:
        """The valid rows, with the levels that they use, the reference first."""
        codes = self.codes[valid]
        counts = np.bincount(codes[codes >= 0], minlength=len(self.levels))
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
            matching = [i for i in used if key(self.levels[i]) in _BASELINES]
            matching += used if self.ordered else sorted(used, key=lambda i: -counts[i])
        order = matching[:1] + [i for i in used if i not in matching[:1]]
        position = np.full(len(self.levels), -1)
        position[order] = np.arange(len(order))
        return pd.Categorical.from_codes(spread(position, codes, -1), [self.levels[i] for i in order])


def read_covariate(intake: Intake, name: str, categorical: bool) -> Floats | Categories:
    column = intake.column(name, "covariates")
    if is_datetime64_any_dtype(column.dtype) or is_timedelta64_dtype(column.dtype):
        raise _not_a_covariate(name, "holds dates or times. Use a number, such as the year, in its place")
    if categorical or isinstance(column.dtype, pd.CategoricalDtype):
        return read_categories(intake, name, "covariates")
    if not holds_numbers(column):
        codes, values = distinct(column)
        if any(isinstance(value, date) for value in values):
            raise _not_a_covariate(name, "holds dates. Use a number, such as the year, in its place")
        if len(values) <= MAX_CATEGORIES and {key(value) for value in values} <= {"true", "false"}:
            column = pd.Series(spread([key(value) == "true" for value in values], codes, np.nan), name=name)
    numbers, empty = intake.as_numbers(column)
    read = ~np.isnan(numbers)
    if not holds_numbers(column) and 2 * read.sum() < (~empty).sum() and len(np.unique(numbers[read])) <= 10:
        return read_categories(intake, name, "covariates")
    if _is_identifier(name, numbers[read]):
        raise _not_a_covariate(name, "looks like an ID, with a different number for each person. Remove it")
    advice = "Replace such cells with numbers or, if the column holds codes, treat it as categories."
    intake.reject_unread(column, ~read, empty, "number", advice)
    _note_codes_for_unknown(intake, name, numbers)
    return numbers


def read_categories(intake: Intake, name: str, setting: str) -> Categories:
    """A column as categories. Spellings that differ only in case or spaces take the commonest form."""
    column = intake.column(name, setting)
    codes, values = distinct(column)
    keys = [key(value) for value in values]
    count = len(set(keys))
    if count > MAX_CATEGORIES or (count >= 10 and count > 0.8 * (codes >= 0).sum()):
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
    intake.reject(codes < 0, "missing", f"{quote(name)} is missing", column=name)
    merged = spread([order.index(k) for k in keys], codes, -1)
    return Categories(name, merged, levels, ordered=declared or holds_numbers(column))


def _note_codes_for_unknown(intake: Intake, name: str, numbers: Floats) -> None:
    """An age of 999 is nobody's age, and would all but erase the effect of age."""
    coded = np.isin(numbers, _CODES_FOR_UNKNOWN)
    if not coded.any() or not len(others := numbers[~coded & ~np.isnan(numbers)]):
        return
    low, high = others.min(), others.max()
    apart = coded & ((numbers > 2 * high - low) | ((numbers < 0) & (low >= 0)))
    if apart.any():
        intake.doubt_rows(
            "code_for_unknown",
            f"{quote(name)} is {quote_some(np.unique(numbers[apart]))} in",
            apart,
            ", far from its other values. This was taken as a number. If it stands for unknown, empty those "
            "cells.",
        )


def _is_identifier(name: str, numbers: Floats) -> bool:
    if len(numbers) < 10 or np.any(numbers[:50] % 1):
        return False
    if names_an_identifier(str(name)):
        return len(np.unique(numbers)) > 0.8 * len(numbers)
    numbered = len(numbers) > 120 and np.ptp(numbers) == len(numbers) - 1
    return bool(numbered and len(np.unique(numbers)) == len(numbers))


def _not_a_covariate(name: str, cause: str) -> DataError:
    return DataError(f"The covariate {quote(name)} {cause}.", setting="covariates")

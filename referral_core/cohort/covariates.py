"""Covariates, read as numbers or as categories."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype, is_timedelta64_dtype

from referral_core.arrays import Flags, Floats
from referral_core.cohort.categories import UNKNOWN, Categories, cut_into_bands, read_categories
from referral_core.cohort.intake import Intake, holds_numbers
from referral_core.errors import DataError
from referral_core.reading.cells import distinct, key, names_an_identifier, quote, quote_some, spread
from referral_core.reading.limits import MAX_CATEGORIES

_CODES_FOR_UNKNOWN = (-9999, -999, -99, -9, 9, 88, 99, 888, 999, 9999)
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
    intake: Intake, name: str, recoding: Recoding, setting: str = "covariates"
) -> Floats | Categories:
    read: Floats | Categories
    if recoding.cuts is None:
        read = _as_written(intake, name, recoding.categorical or bool(recoding.new_names), setting)
    else:
        read = cut_into_bands(name, _to_be_cut(intake, name, setting), recoding.cuts)
    if not isinstance(read, Categories):
        return read
    if recoding.blanks_are_unknown:
        counted = f", who are counted as {quote(UNKNOWN)}."
        intake.note_any("unknown_category", f"{quote(name)} is blank for ", read.codes < 0, counted)
        read = read.with_unknown()
    intake.reject(read.codes < 0, "missing", f"{quote(name)} is missing", column=name)
    if recoding.new_names:
        read = read.merged(recoding.new_names)
        changes = "; ".join(f"{quote(old)} as {quote(new)}" for old, new in recoding.new_names.items())
        intake.note("merged", f"Categories of {quote(name)} were merged, counting {changes}.")
    return read


def _as_written(intake: Intake, name: str, categorical: bool, setting: str) -> Floats | Categories:
    column = intake.column(name, setting)
    if setting == "covariates":
        _refuse_dates(name, column, categorical)
    if categorical or isinstance(column.dtype, pd.CategoricalDtype):
        return read_categories(intake, name, setting)
    if not holds_numbers(column):
        codes, values = distinct(column)
        if len(values) <= MAX_CATEGORIES and {key(value) for value in values} <= {"true", "false"}:
            column = pd.Series(spread([key(value) == "true" for value in values], codes, np.nan), name=name)
    numbers, empty = intake.as_numbers(column)
    read = ~np.isnan(numbers)
    if (
        not holds_numbers(column)
        and len(np.unique(numbers[read])) <= 10
        and _holds_codes(column, read, empty)
    ):
        return read_categories(intake, name, setting)
    if is_identifier(name, numbers[read]):
        raise _not_a_covariate(name, "looks like an ID, with a different number for each person. Remove it")
    advice = "Replace such cells with numbers or, if the column holds codes, treat it as categories."
    intake.reject_unread(column, ~read, empty, "number", advice)
    _note_codes_for_unknown(intake, name, numbers)
    return numbers


def _holds_codes(column: pd.Series, read: Flags, empty: Flags) -> bool:
    """Mostly words, or numbers with subtypes, as in the genotypes 1a, 1b, 2 and 3."""
    texts = {key(text) for text in distinct(column[~read & ~empty])[1]}
    subtypes = sum(bool(_SUBTYPE.fullmatch(text)) for text in texts)
    return bool(2 * read.sum() < (~empty).sum()) or subtypes >= 2


def _to_be_cut(intake: Intake, name: str, setting: str) -> Floats:
    """Blanks are left for the bands to deal with."""
    column = intake.column(name, setting)
    _refuse_dates(name, column, categorical=False)
    numbers, empty = intake.as_numbers(column)
    if np.isnan(numbers).all():
        raise DataError(f"{quote(name)} holds no numbers, so it cannot be cut into bands.", setting="bands")
    intake.reject_unread(column, np.isnan(numbers) & ~empty, empty, "number")
    _note_codes_for_unknown(intake, name, numbers)
    return numbers


def _refuse_dates(name: str, column: pd.Series, categorical: bool) -> None:
    if is_datetime64_any_dtype(column.dtype) or is_timedelta64_dtype(column.dtype):
        raise _not_a_covariate(name, "holds dates or times. Use a number, such as the year, in its place")
    if not categorical and column.dtype == object and any(isinstance(v, date) for v in distinct(column)[1]):
        raise _not_a_covariate(name, "holds dates. Use a number, such as the year, in its place")


def _note_codes_for_unknown(intake: Intake, name: str, numbers: Floats) -> None:
    """An age of 999 is nobody's age, and would all but erase the effect of age."""
    apart = (_far_codes(numbers) | _stray_codes(numbers)) & intake.valid
    if apart.any():
        intake.doubt_rows(
            "code_for_unknown",
            f"{quote(name)} is {quote_some(np.unique(numbers[apart]))} in",
            apart,
            ", far from its other values. This was taken as a number. If it stands for unknown, empty those "
            "cells, or read the column as categories.",
            intake.rows_of(name),
        )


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
    if names_an_identifier(str(name)):
        return len(np.unique(numbers)) > 0.8 * len(numbers)
    numbered = len(numbers) > 120 and np.ptp(numbers) == len(numbers) - 1
    return bool(numbered and len(np.unique(numbers)) == len(numbers))


def _not_a_covariate(name: str, cause: str) -> DataError:
    return DataError(f"The covariate {quote(name)} {cause}.", setting="covariates")

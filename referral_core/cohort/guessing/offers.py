"""What the user may choose from while describing a table, and the changes that would keep more people."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype, is_timedelta64_dtype

from referral_core.cohort.audit import Audit, holds_numbers
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.covariates import columns
from referral_core.cohort.covariates.columns import Categories, Recoding
from referral_core.cohort.dates.columns import share_of_dates
from referral_core.cohort.rows.joining import join_rows
from referral_core.cohort.settings import DataSettings
from referral_core.cohort.times.from_dates import with_event_date
from referral_core.errors import DataError, RowProblem
from referral_core.reading.cells import (
    distinct,
    key,
    label,
    names_an_identifier,
    quote,
    quote_some,
    read_numbers,
)

_SAMPLE = 2000
# A column of numbers with no more values than this may well hold codes.
FEW_VALUES = 6


def risk_factors(table: pd.DataFrame, settings: DataSettings) -> list[str]:
    """The columns with no other role that hold neither dates nor IDs, after any age that is worked out."""
    top = table.head(_SAMPLE)
    offered = [name for name in table if name not in settings.roles and _could_explain(top[name])]
    # A table of ages has its own column for the age at onset.
    derived = () if settings.times == "ages" else settings.derived_covariates
    return list(dict.fromkeys([*derived, *offered]))


def _could_explain(column: pd.Series) -> bool:
    if is_datetime64_any_dtype(column.dtype) or is_timedelta64_dtype(column.dtype):
        return False
    codes, values = distinct(column)
    filled, name = int((codes >= 0).sum()), str(column.name)
    if names_an_identifier(name) and 10 * len(values) > filled > 0 and len(values) > FEW_VALUES:
        return False
    if holds_numbers(column):
        return not columns.is_identifier(name, column.dropna().to_numpy(float))
    numbers = read_numbers([label(value) for value in values])
    if 2 * np.isnan(numbers.with_point).sum() <= len(values) or _with_decimal_commas(values):
        return True
    if columns.too_many_categories(len(values), filled):
        return False
    return share_of_dates(column, if_refused=1.0) < 0.8


def _with_decimal_commas(values: list[Any]) -> bool:
    return 2 * sum(bool(re.fullmatch(r"-?[\d. ]*,\d+", label(value))) for value in values) > len(values)


def categories_of(table: pd.DataFrame, name: str, recoding: Recoding) -> Categories | None:
    """None for numbers, and for what cannot be read."""
    try:
        column = columns.read_covariate(Audit(table), name, recoding)
    except DataError:
        return None
    return column if isinstance(column, Categories) else None


def recoding_of(settings: DataSettings, name: str) -> Recoding:
    """The user's bands, merges and blanks for one column, whether or not it is in the model."""
    return Recoding(
        cuts=dict(settings.bands).get(name),
        new_names=dict(dict(settings.merge).get(name, ())),
        blanks_are_unknown=settings.missing == "category" or name == settings.group,
    )


def one_row_each(table: pd.DataFrame, settings: DataSettings, name: str) -> pd.DataFrame | None:
    """A row for each person, with the value of this column that the cohort would take.

    None until the columns that put a person's rows in order can be read.
    """
    if settings.id is None:
        return table
    audit = Audit(table)
    try:
        options = replace(settings, covariates=(name,)).with_one_exit()
        return join_rows(audit, with_event_date(audit, options) if options.dated else options).table
    except DataError:
        return None


def rows_in_each(categories: Categories | None) -> dict[str, int]:
    return {} if categories is None else categories.by_level(np.ones(len(categories.codes), bool))


def regrouped(settings: DataSettings, name: str, cuts: Any = (), new_names: Any = ()) -> dict[str, Any]:
    """The changes that give a column these bands and merges. Its reference may be gone, so it is reset."""

    def others(pairs: tuple[tuple[str, Any], ...]) -> list[tuple[str, Any]]:
        return [pair for pair in pairs if pair[0] != name]

    return {
        "bands": others(settings.bands) + ([(name, tuple(cuts))] if cuts else []),
        "merge": others(settings.merge) + ([(name, tuple(dict(new_names).items()))] if new_names else []),
        "reference": others(settings.reference),
    }


def merging(
    table: pd.DataFrame, settings: DataSettings, name: str, levels: list[str], new_name: str
) -> dict[str, Any]:
    """The changes that merge these categories, some of which may be merged ones themselves.

    Raises `DataError` if another category has the new name, as it would be merged unasked.
    """
    recoding = recoding_of(settings, name)
    earlier, chosen = dict(recoding.new_names or {}), set(map(key, levels))
    unmerged = rows_in_each(categories_of(table, name, replace(recoding, categorical=True, new_names=None)))
    if key(new_name) in {key(earlier.get(old, old)) for old in unmerged} - chosen:
        raise DataError(f"The name {quote(new_name)} is in use. Choose another, or merge that category too.")
    moved = [old for old in unmerged if key(earlier.get(old, old)) in chosen]
    return regrouped(settings, name, recoding.cuts, earlier | dict.fromkeys(moved, new_name))


def parse_cuts(name: str, text: str) -> tuple[float, ...]:
    parts = re.findall(r"[^\s,;]+", text)
    return columns.checked_cuts(name, parts) if parts else ()


def ways_to_keep(
    table: pd.DataFrame, settings: DataSettings, problems: tuple[RowProblem, ...]
) -> dict[str, dict[str, Any]]:
    """The changes that would keep people whose only trouble is a covariate, each under its description."""
    ways = {}
    names, changes = _blanks_as_unknown(table, settings, problems)
    if names:
        ways[f'Count a blank {quote_some(names)} as "Unknown"'] = changes
    garbled = [str(each.column) for each in problems if each.rule == "not_a_number"]
    if names := [name for name in garbled if name in settings.covariates and _has_few_values(table, name)]:
        ways[f"Read {quote_some(names)} as categories"] = {"categorical": (*settings.categorical, *names)}
    return ways


def _has_few_values(table: pd.DataFrame, name: str) -> bool:
    return 0 < len(rows_in_each(categories_of(table, name, Recoding(categorical=True)))) <= FEW_VALUES


def _blanks_as_unknown(
    table: pd.DataFrame, settings: DataSettings, problems: tuple[RowProblem, ...]
) -> tuple[list[str], dict[str, Any]]:
    """The covariates whose blanks could be a category, and the changes that would make them one."""
    blank = [each.column for each in problems if each.rule == "missing"]
    names, codes = [], []
    for name in [str(name) for name in blank if name in settings.covariates]:
        recoding = recoding_of(settings, name)
        if name in (*settings.categorical, *dict(settings.reference)) or categories_of(table, name, recoding):
            names.append(name)
        elif _has_few_values(table, name):
            names.append(name)
            codes.append(name)
    return names, {"missing": "category", "categorical": (*settings.categorical, *codes)}


def leaving_out(problems: tuple[RowProblem, ...]) -> dict[str, Any]:
    """The changes that leave out these rows, and no others."""
    return {"invalid": "exclude", "consented": tuple(sorted(row for each in problems for row in each.rows))}


def with_consent(settings: DataSettings, cohort: Cohort) -> DataSettings:
    """Settings in use, made ready for a change: only those who are already left out may stay out."""
    return replace(settings, consented=tuple(cohort.excluded.row.tolist()))


def settled(settings: DataSettings, cohort: Cohort) -> DataSettings:
    """Settings to use and save. Row numbers point at people, and mean nothing in a later extract."""
    return replace(settings, consented=None, invalid="exclude" if len(cohort.excluded) else "raise")


def longest_exit(table: pd.DataFrame, settings: DataSettings) -> float | None:
    """In the table's own unit. None until the columns that it needs are chosen, and hold numbers."""
    names = [*settings.exit] if isinstance(settings.exit, tuple) else [settings.exit]
    start = [settings.referral] if settings.exit_from == "referral" else []
    for name in names + start:
        if name not in table or is_datetime64_any_dtype(table[name]) or is_timedelta64_dtype(table[name]):
            return None
    audit = Audit(table)
    exits = np.fmax.reduce([audit.as_numbers(table[name])[0] for name in names])
    exits += sum(audit.as_numbers(table[name])[0] for name in start)
    readable = exits[np.isfinite(exits)]
    return float(readable.max()) if len(readable) else None

"""From a table's times and covariates to the fields of a cohort."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from referral_core.arrays import Flags, Floats
from referral_core.cohort.age_column import age_covariate
from referral_core.cohort.categories import Categories
from referral_core.cohort.covariates import Recoding, read_covariate
from referral_core.cohort.design import Design
from referral_core.cohort.estimability import find_obstacle
from referral_core.cohort.intake import Intake
from referral_core.cohort.left_out import doubt_differences, stands_for
from referral_core.cohort.options import Options
from referral_core.cohort.recording import recording_unit
from referral_core.cohort.subgroup import keep_subgroup
from referral_core.cohort.times import Times
from referral_core.errors import DataError, check_choice
from referral_core.reading.cells import people, quote


def assemble(
    table: pd.DataFrame, options: Options, read_times: Callable[[Intake, Options], Times]
) -> dict[str, Any]:
    """Read the times and the covariates, deal with the bad rows, and return a cohort's fields."""
    intake = Intake(table)
    keep_subgroup(intake, _by_column(options.keep, "keep"))
    times = read_times(intake, options)
    read = _read_covariates(intake, options)
    groups = None if options.group is None else _read_group(intake, options, options.group)

    excluded = intake.settle(options.invalid)
    valid = intake.valid
    covariates = _keep_covariates(intake, read, dict(options.reference or {}))
    curved, interactions = _curved(options, covariates), _interactions(options, covariates)
    design = Design.of(covariates, curved, interactions, int(times.event[valid].sum()))
    matrix = design.matrix(covariates)
    if obstacle := find_obstacle(times.event[valid], covariates, matrix, design):
        raise DataError(f"{obstacle}{_after_leaving_out(excluded)}")
    doubt_differences(intake, options, times, read)
    represented = stands_for(intake, options)
    # A column that is both a covariate and the group is read twice.
    notes = tuple(dict.fromkeys(intake.notes))
    events = valid & times.event
    return times.of_people(valid) | {
        "recording_unit": recording_unit(times.written_unit, times.referral[events], times.exit[events]),
        "covariates": covariates,
        "design_spec": design,
        "design": matrix,
        "terms": design.terms,
        "rows": intake.rows[valid],
        "group": None if groups is None else groups.keep(valid),
        "excluded": excluded,
        "outside_subgroup": int((~intake.wanted).sum()),
        "left_out_without": tuple(
            (name, int((intake.unread_in(name) & intake.wanted & ~valid).sum())) for name in read
        ),
        "missing_by_group": () if groups is None else _counted(groups, intake.lacks_a_value),
        "age_covariate": age_covariate(intake, options, times, read),
        "stands_for": represented,
        "notes": tuple(map(str, notes)),
        "note_records": notes,
    }


def _read_covariates(intake: Intake, options: Options) -> dict[str, Floats | Categories]:
    names = _names(options.covariates)
    as_categories = _names(options.categorical) + list(dict(options.reference or {}))
    for name in as_categories:
        if name not in names:
            raise DataError(f"{quote(name)} is to be read as categories, but is not among the covariates.")
    check_choice("missing", options.missing, ("raise", "category"))
    merge, bands = _by_column(options.merge, "merge"), _by_column(options.bands, "bands")
    for setting, recoded in (("merge", merge), ("bands", bands)):
        for name in recoded:
            if name not in (*names, options.group):
                message = f"{quote(name)} is to be regrouped, but is neither a covariate nor the group."
                raise DataError(message, setting=setting)
    for name in names:
        if name in options.outcomes:
            raise DataError(
                f"{quote(name)} is the outcome, so it cannot be a covariate too. Remove it from the "
                "covariates.",
                setting="covariates",
            )
    unknown = options.missing == "category"
    return {
        name: read_covariate(
            intake, name, Recoding(name in as_categories, bands.get(name), merge.get(name), unknown)
        )
        for name in names
    }


def _curved(options: Options, covariates: pd.DataFrame) -> list[str]:
    names = _names(options.curved)
    for name in names:
        if name not in covariates:
            message = f"{quote(name)} is to have a curved effect, but is not among the covariates."
            raise DataError(message, setting="curved")
        if isinstance(covariates[name].dtype, pd.CategoricalDtype):
            message = f"{quote(name)} holds categories, and only a number can have a curved effect."
            raise DataError(message, setting="curved")
    return names


def _interactions(options: Options, covariates: pd.DataFrame) -> list[tuple[str, str]]:
    """Each pair once, whichever way round it was given."""
    pairs: dict[frozenset[str], tuple[str, str]] = {}
    for pair in options.interactions or ():
        if not isinstance(pair, tuple | list) or len(pair) != 2 or pair[0] == pair[1]:
            message = 'Each interaction must be a pair of different covariates, as in [("age", "sex")].'
            raise DataError(message, setting="interactions")
        for name in pair:
            if name not in covariates:
                message = f"{quote(name)} is in an interaction, but is not among the covariates."
                raise DataError(message, setting="interactions")
        pairs.setdefault(frozenset(pair), (pair[0], pair[1]))
    return list(pairs.values())


def _read_group(intake: Intake, options: Options, name: str) -> Categories:
    """A blank is always "Unknown": the main fit does not use the group, so nobody is lost to it."""
    cuts, new_names = (options.bands or {}).get(name), (options.merge or {}).get(name)
    group = read_covariate(intake, name, Recoding(True, cuts, new_names, blanks_are_unknown=True), "group")
    assert isinstance(group, Categories)
    return group


def _counted(groups: Categories, people: Flags) -> tuple[tuple[str, int], ...]:
    return tuple(zip(groups.levels, groups.counts(people).tolist(), strict=True))


def _by_column(given: Any, setting: str) -> Mapping[str, Any]:
    shapes = {"merge": "{category: new name}", "bands": "[cut points]", "keep": "[values]"}
    given = {} if given is None else given
    if not isinstance(given, Mapping) or (
        setting == "merge" and not all(isinstance(each, Mapping) for each in given.values())
    ):
        raise DataError(f"{setting} must have the form {{column: {shapes[setting]}}}.", setting=setting)
    return given


def _after_leaving_out(excluded: pd.DataFrame) -> str:
    return f" That is after leaving out {people(len(excluded))}." if len(excluded) else ""


def _keep_covariates(
    intake: Intake, read: dict[str, Floats | Categories], references: Mapping[str, Any]
) -> pd.DataFrame:
    """The valid rows' covariates, each category with its reference first."""
    valid = intake.valid
    kept = {
        name: column.keep(valid, references.get(name)) if isinstance(column, Categories) else column[valid]
        for name, column in read.items()
    }
    for name, column in kept.items():
        if isinstance(column, pd.Categorical):
            intake.note(
                "categories",
                f"{quote(name)} was read as {len(column.categories)} categories, "
                f"with {quote(column.categories[0])} as the reference.",
            )
    return pd.DataFrame(kept, index=pd.RangeIndex(int(valid.sum())))


def _names(names: Iterable[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(() if names is None else names))

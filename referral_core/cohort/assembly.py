"""From a table's times and covariates to the fields of a cohort."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.covariates import Categories, read_categories, read_covariate
from referral_core.cohort.design import Design
from referral_core.cohort.estimability import find_obstacle
from referral_core.cohort.intake import Intake
from referral_core.cohort.options import Options
from referral_core.cohort.recording import recording_unit
from referral_core.cohort.times import Times
from referral_core.errors import DataError
from referral_core.reading.cells import quote


def assemble(
    table: pd.DataFrame, options: Options, read_times: Callable[[Intake, Options], Times]
) -> dict[str, Any]:
    """Read the times and the covariates, deal with the bad rows, and return a cohort's fields."""
    intake = Intake(table)
    times = read_times(intake, options)
    read = _read_covariates(intake, options)
    groups = None if options.group is None else read_categories(intake, options.group, "group")

    excluded = intake.settle(options.invalid)
    valid = intake.valid
    covariates = _keep_covariates(intake, read, dict(options.reference or {}))
    design = Design.of(covariates)
    matrix = design.matrix(covariates)
    if obstacle := find_obstacle(times.event[valid], covariates, matrix, design.terms):
        raise DataError(obstacle)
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
        "notes": tuple(map(str, intake.notes)),
        "note_records": tuple(intake.notes),
    }


def _read_covariates(intake: Intake, options: Options) -> dict[str, Floats | Categories]:
    names = _names(options.covariates)
    as_categories = _names(options.categorical) + list(dict(options.reference or {}))
    for name in as_categories:
        if name not in names:
            raise DataError(f"{quote(name)} is to be read as categories, but is not among the covariates.")
    for name in names:
        if name in options.outcomes:
            raise DataError(
                f"{quote(name)} is the outcome, so it cannot be a covariate too. Remove it from the "
                "covariates.",
                setting="covariates",
            )
    return {name: read_covariate(intake, name, name in as_categories) for name in names}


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

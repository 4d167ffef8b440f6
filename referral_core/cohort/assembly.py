"""From a table's times and covariates to the fields of a cohort."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from referral_core.cohort.covariates import Categories, read_categories, read_covariate
from referral_core.cohort.design import Design
from referral_core.cohort.intake import Intake
from referral_core.cohort.times import Times
from referral_core.errors import DataError
from referral_core.reading.cells import quote


def assemble(
    intake: Intake,
    times: Times,
    *,
    outcomes: tuple[str | None, ...],
    covariates: Iterable[str],
    categorical: Iterable[str],
    reference: Mapping[str, Any] | None,
    group: str | None,
    invalid: str,
) -> dict[str, Any]:
    """Read the covariates, deal with the bad rows, and return every field but the onset window."""
    names, references = _names(covariates), dict(reference or {})
    as_categories = _names(categorical) + list(references)
    for name in as_categories:
        if name not in names:
            raise DataError(f"{quote(name)} is to be read as categories, but is not among the covariates.")
    for name in names:
        if name in outcomes:
            raise DataError(
                f"{quote(name)} is the outcome, so it cannot be a covariate too. Remove it from the "
                "covariates.",
                setting="covariates",
            )
    read = {name: read_covariate(intake, name, name in as_categories) for name in names}
    groups = None if group is None else read_categories(intake, group, "group")

    excluded = intake.settle(invalid)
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
    table = pd.DataFrame(kept, index=pd.RangeIndex(int(valid.sum())))
    design = Design.of(table)
    per_person = {name: values for name, values in vars(times).items() if name != "window"}
    return {name: None if values is None else values[valid] for name, values in per_person.items()} | {
        "covariates": table,
        "design_spec": design,
        "design": design.matrix(table),
        "terms": design.terms,
        "rows": intake.rows[valid],
        "group": None if groups is None else groups.keep(valid),
        "excluded": excluded,
        "notes": tuple(map(str, intake.notes)),
        "note_records": tuple(intake.notes),
    }


def _names(names: Iterable[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(() if names is None else names))

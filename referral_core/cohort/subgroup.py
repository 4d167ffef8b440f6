"""Keeping only some of a table's people. The others are set aside: they are not bad rows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from referral_core.cohort.categories import read_categories
from referral_core.cohort.intake import Intake
from referral_core.errors import DataError
from referral_core.reading.cells import people, quote, quote_some


def keep_subgroup(intake: Intake, keep: Mapping[str, Any]) -> None:
    """Keep those who have one of the given values in every given column. A blank is the value "Unknown"."""
    if not keep:
        return
    inside, conditions = np.ones(len(intake.rows), bool), []
    for name, values in keep.items():
        column = read_categories(intake, name, "keep").with_unknown()
        several = isinstance(values, Iterable) and not isinstance(values, str)
        wanted = [column.position(value, "keep") for value in (values if several else [values])]
        if not wanted:
            raise DataError(f"Choose which values of {quote(name)} to keep.", setting="keep")
        inside &= np.isin(column.codes, wanted)
        levels = quote_some((column.levels[i] for i in wanted), 12)
        conditions.append(f"{quote(name)} is {'one of ' * (len(wanted) > 1)}{levels}")
    whose = " and whose ".join(conditions)
    if not inside.any():
        raise DataError(f"There is nobody whose {whose}. Choose a wider subgroup.", setting="keep")
    intake.set_aside(~inside)
    intake.note(
        "subgroup",
        f"Every result is for the subgroup whose {whose}: {people(int(inside.sum()))} of {len(inside):,}. "
        f"Outside it, and set aside: {people(int((~inside).sum()))}.",
    )

"""The groups and comparisons that may be shown. With no threshold for small counts, that is all of them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.arrays import Flags
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.contrasts import Contrast, contrasts, written
from referral_core.community.groups import groups_by, groups_of, is_blank, is_categorical, is_indicator
from referral_core.inference.regions import Regions
from referral_core.typeset.small_counts import POOLED, is_small, pooled, released, threshold


def groups_with_figures(cohort: Cohort, by: str, size: Callable[[Flags], float] = np.sum) -> dict[str, Flags]:
    """By a covariate or by region. The small are pooled, and a pool that is still small has no figure."""
    found = pooled(groups_by(cohort, by), size)
    return {name: members for name, members in found.items() if size(members) >= (threshold() or 0)}


def in_the_order_shown(regions: Regions) -> Regions:
    """The largest first, by their counts as shown. An order by the exact counts would undo the rounding."""
    if threshold() is None:
        return regions
    people = regions.seen.people
    order = sorted(
        people.index, key=lambda name: (name == POOLED, is_blank(name), -released(people[name]), name)
    )
    tables = {name: one for name, one in vars(regions).items() if isinstance(one, pd.DataFrame | pd.Series)}
    return replace(regions, **{name: table.loc[order] for name, table in tables.items()})


def with_small_categories_pooled(column: pd.Series) -> pd.Series:
    if not is_categorical(column):
        return column
    found = pooled(groups_of(column))
    return pd.Series(pd.Categorical.from_codes(np.argmax(list(found.values()), axis=0), list(found)))


def small_values(column: pd.Series) -> set[str]:
    """Of a category or a 0/1 column: the values that few people have."""
    if not (is_categorical(column) or is_indicator(column)):
        return set()
    return {name for name, members in groups_of(column).items() if is_small(members.sum())}


def contrasts_shown(cohort: Cohort, asked: Iterable[Contrast] | None = None) -> dict[int, Contrast]:
    """By position among those asked for. A ratio cannot be pooled, so a small group's is left out."""
    small = {name: small_values(column) for name, column in cohort.covariates.items()}

    def names_one(one: Contrast) -> bool:
        about = [(one.covariate, one.value), (one.covariate, one.reference), *one.within]
        return any(written(value) in small[name] for name, value in about)

    numbered = enumerate(contrasts(cohort) if asked is None else asked)
    return {position: one for position, one in numbered if not names_one(one)}


def terms_not_shown(cohort: Cohort) -> set[str]:
    small = {name: small_values(column) for name, column in cohort.covariates.items()}
    return {
        term.name
        for term in cohort.design_spec.describe
        for part in filter(None, (term, term.times))
        if part.level in small[part.covariate] or (part.level is None and small[part.covariate])
    }


def names_not_shown(groups: Mapping[str, Flags]) -> set[str]:
    return {name for name, members in groups.items() if is_small(members.sum())}

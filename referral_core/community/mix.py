"""Who is in the community: its covariates beside the clinic's, and groups to show progression for."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats
from referral_core.community.totals import Total
from referral_core.estimation.solution import Solution
from referral_core.intervals import Z, proportion_limits

_COLUMNS = ["covariate", "statistic", "level", "clinic", "estimate", "lower", "upper"]
_FEW_VALUES = 5


def is_indicator(column: pd.Series) -> bool:
    return not is_categorical(column) and bool(column.isin((0, 1)).all())


def is_categorical(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)


def covariate_mix(solution: Solution, covariates: pd.DataFrame) -> pd.DataFrame:
    """A mean and an SD for each number, and a proportion for each category or 0/1 column."""
    size, rows = Total.weighted(solution), []

    def mean_of(values: Floats | Flags) -> Total:
        return Total.weighted(solution, values[solution.people.position].astype(float)) / size

    for name, column in covariates.items():
        if is_categorical(column) or is_indicator(column):
            for level in column.cat.categories if is_categorical(column) else [1]:
                members = (column == level).to_numpy()
                share = mean_of(members)
                (lower,), (upper,) = proportion_limits(np.array([share.value]), np.array([share.se]))
                rows.append((name, "proportion", str(level), members.mean(), share.value, lower, upper))
        else:
            values = column.to_numpy()
            mean = mean_of(values)
            margin = Z * mean.se
            rows.append(
                (name, "mean", "", values.mean(), mean.value, mean.value - margin, mean.value + margin)
            )
            variance = mean_of((values - mean.value) ** 2)
            sd, factor = math.sqrt(variance.value), math.exp(Z * variance.se / (2 * variance.value))
            rows.append((name, "sd", "", values.std(), sd, sd / factor, sd * factor))
    return pd.DataFrame(rows, columns=_COLUMNS)


def groups_of(column: pd.Series) -> dict[str, Flags]:
    """A covariate's categories, its values if they are few, or else thirds of the clinic's people."""
    if is_categorical(column):
        return {str(level): (column == level).to_numpy() for level in column.cat.categories}
    values = column.to_numpy()
    distinct = np.unique(values)
    if len(distinct) <= _FEW_VALUES:
        return {f"{value:g}": values == value for value in distinct}
    decimals = 1 - math.floor(math.log10(values.std()))
    cuts = sorted(set(np.round(np.quantile(values, [1 / 3, 2 / 3]), decimals)))
    groups = {f"up to {cuts[0]:.10g}": values <= cuts[0]}
    groups |= {
        f"{low:.10g} to {high:.10g}": (values > low) & (values <= high) for low, high in pairwise(cuts)
    }
    groups[f"over {cuts[-1]:.10g}"] = values > cuts[-1]
    return {label: members for label, members in groups.items() if members.any()}

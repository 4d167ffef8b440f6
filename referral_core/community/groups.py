"""Who is in the community: its covariates beside the clinic's, and ways to divide it into groups."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.covariates.columns import UNKNOWN
from referral_core.community.totals import Total
from referral_core.errors import DataError
from referral_core.estimation.solution import Solution
from referral_core.intervals import Z, proportion_limits
from referral_core.reading.cells import key, quote, quote_some
from referral_core.typeset.time_units import TimeUnit

_COLUMNS = ["covariate", "statistic", "level", "clinic", "estimate", "lower", "upper"]
_FEW_VALUES = 5
PERIOD_OF_ONSET, REGION = "period of onset", "group"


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


def groups_by(cohort: Cohort, name: str) -> dict[str, Flags]:
    """Who is in each group. Groups with nobody in them are left out."""
    covariates, regions = cohort.covariates, cohort.group
    if isinstance(name, str) and name in covariates:
        groups = groups_of(covariates[name])
    elif name in (PERIOD_OF_ONSET, "onset"):
        groups = periods_of_onset(cohort, 3)
    elif name == REGION and regions is not None:
        groups = {str(label): regions.codes == code for code, label in enumerate(regions.categories)}
    else:
        choices = (*map(str, covariates), PERIOD_OF_ONSET, *([] if regions is None else [REGION]))
        raise DataError(
            f"The pattern of referral cannot vary by {quote(name)}. Choose from {quote_some(choices, 12)}.",
            setting="referral_by",
            choices=choices,
        )
    return {label: members for label, members in groups.items() if members.any()}


def is_blank(region: str) -> bool:
    """Whether this is the group of those whose region was not recorded."""
    return key(region) == key(UNKNOWN)


def periods_of_onset(cohort: Cohort, parts: int) -> dict[str, Flags]:
    """The earliest first: calendar years if they are known, or else times before the close."""
    if (year := cohort.calendar_onsets) is None:
        cuts = round_quantiles(cohort.close, parts, cohort.time_unit)
        labels = [f"{span} before the close" for span in spans(cuts, cohort.time_unit)][::-1]
        period = len(cuts) - np.searchsorted(cuts, cohort.close)
    else:
        cuts = np.unique(np.round(np.quantile(year, np.arange(1, parts) / parts)))
        labels = [f"{a:.0f} to {b - 1:.0f}" if b - a > 1 else f"{a:.0f}" for a, b in pairwise(cuts)]
        labels = [f"before {cuts[0]:.0f}", *labels, f"{cuts[-1]:.0f} or later"]
        period = np.searchsorted(cuts, year, side="right")
    return {label: period == number for number, label in enumerate(labels)}


def spans(cuts: Floats, unit: TimeUnit) -> list[str]:
    """Names for the stretches of time that these cuts make."""
    if not len(cuts):
        return ["any time"]
    cuts = unit.count(cuts)
    inner = [f"{low:g} to {high:g}" for low, high in pairwise(cuts)]
    names = (f"up to {cuts[0]:g}", *inner, f"over {cuts[-1]:g}")
    return [f"{name} {unit.singular if name in ('up to 1', 'over 1') else unit.name}" for name in names]


def round_quantiles(values: Floats, parts: int, unit: TimeUnit) -> Floats:
    """Up to `parts` − 1 round times that split the values about evenly, and give none of them away."""
    cuts = np.quantile(unit.count(values), np.arange(1, parts) / parts)
    rounded = np.unique([float(f"{cut:.2g}") for cut in cuts]) / unit.per_year
    return rounded[(rounded > values.min()) & (rounded < values.max())]

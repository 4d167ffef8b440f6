"""Dividing the clinic's people by a covariate, by region, or by the period of their onset."""

from itertools import pairwise

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.categories import UNKNOWN
from referral_core.cohort.cohort import Cohort
from referral_core.community.mix import groups_of
from referral_core.errors import DataError
from referral_core.reading.cells import key, quote, quote_some

PERIOD_OF_ONSET, REGION = "period of onset", "group"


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
    """The earliest first: calendar years if they are known, or else years before the close."""
    if (year := cohort.onset_year) is None:
        cuts = round_quantiles(cohort.close, parts)
        labels = [f"{span} before the close" for span in spans(cuts)][::-1]
        period = len(cuts) - np.searchsorted(cuts, cohort.close)
    else:
        cuts = np.unique(np.round(np.quantile(year, np.arange(1, parts) / parts)))
        labels = [f"{a:.0f} to {b - 1:.0f}" if b - a > 1 else f"{a:.0f}" for a, b in pairwise(cuts)]
        labels = [f"before {cuts[0]:.0f}", *labels, f"{cuts[-1]:.0f} or later"]
        period = np.searchsorted(cuts, year, side="right")
    return {label: period == number for number, label in enumerate(labels)}


def spans(cuts: Floats) -> list[str]:
    """Names for the stretches of time that these cuts make."""
    if not len(cuts):
        return ["any time"]
    inner = [f"{low:g} to {high:g}" for low, high in pairwise(cuts)]
    names = (f"up to {cuts[0]:g}", *inner, f"over {cuts[-1]:g}")
    return [f"{name} year" if name in ("up to 1", "over 1") else f"{name} years" for name in names]


def round_quantiles(values: Floats, parts: int) -> Floats:
    """Up to `parts` − 1 round numbers that split the values about evenly, and give none of them away."""
    cuts = np.quantile(values, np.arange(1, parts) / parts)
    rounded = np.unique([float(f"{cut:.2g}") for cut in cuts])
    return rounded[(rounded > values.min()) & (rounded < values.max())]

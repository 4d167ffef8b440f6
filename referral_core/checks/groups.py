"""Ways to divide the clinic's people: by a covariate, by the period of onset, or by a time."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from referral_core.arrays import Floats, Ints
from referral_core.checks.basis import Basis
from referral_core.community.mix import groups_of

_PEOPLE_PER_PERIOD = 600


@dataclass(frozen=True, eq=False)
class Grouping:
    """`group` is each person's position in `labels`, in the order of the tested solution's people."""

    name: str
    labels: list[str]
    group: Ints


def by_covariates(basis: Basis) -> list[Grouping]:
    found = []
    for name, column in basis.cohort.covariates.items():
        groups = groups_of(column)
        group = np.argmax(list(groups.values()), axis=0)[basis.tested.people.position]
        found.append(Grouping(f"“{name}”", list(groups), group))
    return found


def by_onset_period(basis: Basis) -> Grouping:
    """Three to six periods, the earliest first: calendar years if known, or else years before the close."""
    people, year = basis.tested.people, basis.cohort.onset_year
    parts = min(max(len(people) // _PEOPLE_PER_PERIOD, 3), 6)
    if year is None:
        cuts = round_quantiles(people.close, parts)
        labels = [f"{span} before the close" for span in spans(cuts)]
        return Grouping("period of onset", labels[::-1], len(cuts) - np.searchsorted(cuts, people.close))
    cuts = np.unique(np.round(np.quantile(year, np.arange(1, parts) / parts)))
    labels = [f"{a:.0f} to {b - 1:.0f}" if b - a > 1 else f"{a:.0f}" for a, b in pairwise(cuts)]
    labels = [f"before {cuts[0]:.0f}", *labels, f"{cuts[-1]:.0f} or later"]
    return Grouping("period of onset", labels, np.searchsorted(cuts, year[people.position], side="right"))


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

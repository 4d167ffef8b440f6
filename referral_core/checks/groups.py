"""Ways to divide the clinic's people: by a covariate, by the period of onset, or by a time."""

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Ints
from referral_core.checks.basis import Basis
from referral_core.community.groups import PERIOD_OF_ONSET, REGION, groups_by, periods_of_onset
from referral_core.community.mix import groups_of

_PEOPLE_PER_PERIOD = 600


@dataclass(frozen=True, eq=False)
class Grouping:
    """`group` is each person's position in `labels`, in the order of the tested solution's people."""

    name: str
    labels: list[str]
    group: Ints
    referral_by: str | None = None
    """The value of that option which gives these groups their own patterns."""


def by_covariates(basis: Basis) -> list[Grouping]:
    found = []
    for name, column in basis.cohort.covariates.items():
        groups = groups_of(column)
        group = np.argmax(list(groups.values()), axis=0)[basis.tested.people.position]
        found.append(Grouping(f"“{name}”", list(groups), group, str(name)))
    return found


def by_onset_period(basis: Basis) -> Grouping:
    """Three to six periods, the earliest first."""
    people = basis.tested.people
    periods = periods_of_onset(basis.cohort, min(max(len(people) // _PEOPLE_PER_PERIOD, 3), 6))
    period = np.argmax(list(periods.values()), axis=0)[people.position]
    return Grouping(PERIOD_OF_ONSET, list(periods), period, PERIOD_OF_ONSET)


def by_region(basis: Basis) -> list[Grouping]:
    """By the cohort's `group`, if it has one that no covariate's name hides."""
    if basis.cohort.group is None or REGION in basis.cohort.covariates:
        return []
    regions = groups_by(basis.cohort, REGION)
    region = np.argmax(list(regions.values()), axis=0)[basis.tested.people.position]
    return [Grouping(REGION, list(regions), region, REGION)]

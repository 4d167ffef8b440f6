"""One model for all the regions: common effects, shape and referral, and a pace of its own for each.

A region's pace is a shift in log time, with a weak normal prior. A large region's own events decide its
pace. A small one's, even with no events, stays near the others', and its interval allows for the doubt.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import final

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.community.groups import is_blank
from referral_core.community.regions import RegionalSums
from referral_core.errors import DataError
from referral_core.estimation.full_likelihood import Shrunk, widened
from referral_core.estimation.search import likelihood_of
from referral_core.estimation.solution import Solution
from referral_core.inference.equal_effects import EqualEffects
from referral_core.inference.fit import solved
from referral_core.intervals import chi_squared_p

# The prior's SD, as a share of the interquartile range of log time. For the Weibull it puts 95% of regions
# between a quarter of the usual hazard and four times it, which is worth about two events.
_PRIOR_SD = 0.445
_GRID = np.sinh(np.linspace(-5.0, 5.0, 201))


@final
@dataclass(frozen=True, eq=False, repr=False)
class RegionalModel:
    """`common` is the full likelihood's fit to this cohort, which ignores the regions."""

    cohort: Cohort
    common: Solution

    @cached_property
    def group(self) -> pd.Categorical:
        """The regions that have anyone, the largest first and any blank last."""
        if (group := self.cohort.group) is None:
            raise DataError("This cohort has no groups. Name their column with group= when building it.")
        counts = pd.Series(group).value_counts(sort=False)
        names = sorted(counts.index[counts > 0], key=lambda name: (is_blank(name), -counts[name]))
        if len(names) < 2:
            raise DataError("Everyone analysed is in the same region, so there is nothing to compare.")
        return group.set_categories(names)

    @property
    def names(self) -> list[str]:
        return list(self.group.categories)

    @cached_property
    def effects(self) -> EqualEffects:
        return EqualEffects(self.cohort, self.common)

    @cached_property
    def solution(self) -> Solution:
        paces = self.group.codes[self.common.people.position] == np.arange(len(self.names))[:, None]
        wider, start = widened(likelihood_of(self.common.estimator), self.common.theta, paces.astype(float))
        precision = np.zeros(len(start))
        precision[self._paces] = self._precision
        return solved(Shrunk(wider.model, wider.people, precision), start)

    @cached_property
    def sums(self) -> RegionalSums:
        missing = dict(self.cohort.missing_by_group)
        left_out = np.array([missing.get(name, 0) for name in self.names])
        stands_for = 1 + left_out / np.bincount(self.group.codes)
        return RegionalSums(self.solution, self.group.codes[self.common.people.position], stands_for)

    @property
    def borrowed(self) -> pd.Series:
        """The share of the information on each region's pace that comes from the prior."""
        if self._naming_the_region:
            return pd.Series(0.0, self.names)
        information = -np.diag(self.solution.at.jacobian)[self._paces]
        return pd.Series(self._precision / np.maximum(information, self._precision), self.names)

    @cached_property
    def as_if_in(self) -> list[Floats]:
        """Everyone's z, had they lived in each region. The region may be a covariate as well."""
        table, order, found = self.cohort.covariates, self.common.people.position, []
        for number, name in enumerate(self.names):
            z = self.solution.people.z.copy()
            z[self._paces] = (np.arange(len(self.names)) == number)[:, None]
            if self._naming_the_region:
                moved = table.copy()
                moved[self._naming_the_region] = name
                z[: self._paces.start] = self.common.model.covariates.z_of(moved)[:, order]
            found.append(z)
        return found

    @cached_property
    def p(self) -> float:
        """Tests that people with the same covariates progress alike in every region. NaN for one region."""
        means = np.array(
            [z.mean(axis=1) for name, z in zip(self.names, self.as_if_in, strict=True) if not is_blank(name)]
        )
        contrasts, block = means[1:] - means[0], self.solution.model.blocks.coefficients
        if not len(contrasts):
            return np.nan
        gaps = contrasts @ self.solution.theta[block]
        covariance = contrasts @ self.solution.response_given_deaths[block, block] @ contrasts.T
        return chi_squared_p(float(gaps @ np.linalg.solve(covariance, gaps)), len(gaps))

    @cached_property
    def _naming_the_region(self) -> list[str]:
        """Any covariate that is the region itself. Its effects are the paces, and no prior holds them."""
        labels, columns = np.asarray(self.group, dtype=object), self.cohort.covariates.items()
        return [name for name, column in columns if (column.to_numpy(dtype=object) == labels).all()]

    @property
    def _paces(self) -> slice:
        first = len(self.common.people.z)
        return slice(first, first + len(self.names))

    @cached_property
    def _precision(self) -> float:
        centre, width = self.common.model.family.bulk(self.common.ancillaries)
        log_times = centre + width * _GRID
        log_times = log_times[np.abs(log_times) < 80]
        reached = self.common.event_times.at(np.exp(log_times), np.zeros(1)).F[0]
        return float(_PRIOR_SD * np.ptp(np.interp([0.25, 0.75], reached, log_times))) ** -2

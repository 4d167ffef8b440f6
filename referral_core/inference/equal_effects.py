"""Whether the covariates' effects differ between regions. benchmarks/regional_test.py measures its level.

It is a likelihood-ratio test. Under both hypotheses each region has its own pace (intercept) and pattern of
referral, and all share the family's shape, so no region needs a fit of its own. Comparing separate fits by
their standard errors rejects far too often, as those of a small region are too small.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from referral_core.arrays import Floats, Ints
from referral_core.cohort.cohort import Cohort
from referral_core.community.groups import is_blank
from referral_core.estimation.estimator import Evaluation
from referral_core.estimation.full_likelihood import FullLikelihood, widened
from referral_core.estimation.search import made_possible
from referral_core.estimation.solution import Solution
from referral_core.estimation.solvers import NoSolutionError, maximise
from referral_core.intervals import chi_squared_p
from referral_core.model.model import DelayedEntryModel
from referral_core.reading.limits import MAX_TERMS

ALL_COVARIATES = "All covariates"
# A region has effects of its own only with this many events for each of them, and for its pace.
_EVENTS_PER_COEFFICIENT = 3
# About how far below its top the log-likelihood is left.
_TOLERANCE, _TOLERANCE_ON_A_RIDGE = 1e-6, 1e-3
_NO_TEST = (math.nan, 0, math.nan)


@dataclass(frozen=True, eq=False, repr=False)
class EqualEffects:
    """`common` is the full likelihood's fit that ignores the regions, or None if there is none."""

    cohort: Cohort
    common: Solution | None

    @cached_property
    def left_out(self) -> tuple[str, ...]:
        """A blank is no region, and one with no events says nothing of the effects."""
        return tuple(name for name, events in self._events.items() if not events or is_blank(name))

    @cached_property
    def compared(self) -> tuple[tuple[str, ...], ...]:
        """The sets of regions that are given effects of their own. The smallest share one set, the last."""
        terms = len(self.cohort.terms)
        needed = _EVENTS_PER_COEFFICIENT * (terms + 1)
        events = self._events.drop(list(self.left_out)).sort_values(ascending=False, kind="stable")
        alone = min(int((events >= needed).sum()), MAX_TERMS // max(terms, 1))
        if alone and 0 < events.iloc[alone:].sum() < needed:
            alone -= 1
        names = tuple(events.index)
        return tuple(filter(None, [*((name,) for name in names[:alone]), names[alone:]]))

    @property
    def pooled(self) -> tuple[str, ...]:
        return next((names for names in self.compared if len(names) > 1), ())

    @cached_property
    def p(self) -> float:
        """For all the covariates together. NaN where there is no test."""
        return self._together[2]

    @property
    def table(self) -> pd.DataFrame:
        """A row for all the covariates, then one for each effect: statistic, degrees, p."""
        rows = {ALL_COVARIATES: self._together} | self._each
        return pd.DataFrame(list(rows.values()), list(rows), ["statistic", "degrees", "p"])

    @cached_property
    def _events(self) -> pd.Series:
        group = self.cohort.group
        assert group is not None
        events = np.bincount(group.codes[self.cohort.event], minlength=len(group.categories))
        return pd.Series(events, group.categories.astype(str))

    @cached_property
    def _together(self) -> tuple[float, int, float]:
        return self._test(range(1, len(self.cohort.terms) + 1))

    @cached_property
    def _each(self) -> dict[str, tuple[float, int, float]]:
        """A curve's terms are one effect. A covariate that is in an interaction has no effect by itself."""
        design = self.cohort.design_spec
        effects: dict[str, list[int]] = {}
        for row, term in enumerate(design.describe, start=1):
            if term.times is not None or not design.modifiers(term.covariate):
                effects.setdefault(term.name if design.is_plain else term.effect, []).append(row)
        every = len(self.cohort.terms)
        return {
            name: self._together if len(rows) == every else self._test(rows) for name, rows in effects.items()
        }

    def _test(self, terms: Sequence[int]) -> tuple[float, int, float]:
        """`terms` are rows of z."""
        if self._null is None:
            return _NO_TEST
        null, at = self._null
        people = null.people
        sets = self._set_of[people.position]
        own = [people.z[term] * (sets == one) for term in terms for one in range(1, len(self.compared))]
        columns = _adding_something(np.array(own), people.z)
        degrees, events = len(columns), int(people.event.sum())
        # Bartlett's correction for a normal regression, with the events as its sample.
        spare = events - len(people.z) - degrees / 2 - 1
        if not degrees or spare <= 0:
            return _NO_TEST
        try:
            best = _top(*widened(null, at.theta, columns))
        except NoSolutionError:
            return _NO_TEST
        statistic = 2 * (best.log_likelihood - at.log_likelihood) * spare / events
        return statistic, degrees, chi_squared_p(statistic, degrees)

    @cached_property
    def _set_of(self) -> Ints:
        """Each person's place in `compared`, or −1."""
        place = {name: number for number, names in enumerate(self.compared) for name in names}
        assert self.cohort.group is not None
        return np.array([place.get(name, -1) for name in self._events.index])[self.cohort.group.codes]

    @cached_property
    def _null(self) -> tuple[FullLikelihood, Evaluation] | None:
        if self.common is None or len(self.compared) < 2 or not self.cohort.terms:
            return None
        patterns = self.common.model.referral.groups
        by_other = len(patterns) > 1 and set(patterns) != set(self._events.index)
        keep = by_other or isinstance(self.common.model, DelayedEntryModel)
        likelihood, theta = _among_sets(self.common, self._set_of, keep_patterns=keep)
        assert self.cohort.group is not None
        people = likelihood.people
        regions = self.cohort.group.codes[people.position]
        paces = (regions == np.unique(regions)[:, None]).astype(float)
        null, start = widened(likelihood, theta, _adding_something(paces, people.z))
        try:
            return null, _top(null, made_possible(null, start))
        except NoSolutionError:
            return None


def _top(likelihood: FullLikelihood, start: Floats) -> Evaluation:
    """A small region's coefficient may rise for ever along a ridge. Only the height matters here."""
    try:
        return maximise(likelihood, start, _TOLERANCE)
    except NoSolutionError as error:
        return maximise(likelihood, start if error.last is None else error.last.theta, _TOLERANCE_ON_A_RIDGE)


def _among_sets(common: Solution, set_of: Ints, keep_patterns: bool) -> tuple[FullLikelihood, Floats]:
    """The likelihood of the people in any set, with a pattern of referral for each, and a θ to start from.

    `keep_patterns` is for those by a covariate or a period, and for delayed entry, which has none.
    """
    model, theta, count = common.model, common.theta, set_of.max() + 1
    people = common.people[np.flatnonzero(set_of[common.people.position] >= 0)]
    if keep_patterns:
        return FullLikelihood(model, people), theta
    people = replace(people, pattern=set_of[people.position])
    people = people[np.lexsort((people.kind, people.in_backlog, people.pattern))]
    by_set = replace(model, referral=replace(model.referral, groups=tuple(map(str, range(count)))))
    shares = np.tile(model.blocks.by_pattern(theta).mean(axis=0), count)
    return FullLikelihood(by_set, people), by_set.blocks.join(model.blocks.split(theta) | {"shares": shares})


def _adding_something(columns: Floats, present: Floats) -> Floats:
    """Those that cannot be worked out from the rest, as that of a category which a region lacks can."""
    vectors, strengths, _ = np.linalg.svd(present.T, full_matrices=False)
    basis, adding = vectors.T[strengths > 1e-8 * strengths[0]], []
    for number, column in enumerate(columns):
        own = column - (basis @ column) @ basis
        if own @ own > 1e-10 * (column @ column):
            basis = np.vstack([basis, own / np.linalg.norm(own)])
            adding.append(number)
    return columns[adding]

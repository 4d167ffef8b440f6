"""Several fits side by side: one for each family, or one for each region."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from referral_core.cohort.cohort import Cohort
from referral_core.community.groups import REGION
from referral_core.errors import DataError, FitError, Message, check_choice
from referral_core.estimation.estimator import Method
from referral_core.estimation.knots import about_knots
from referral_core.inference.equal_effects import EqualEffects
from referral_core.inference.fit import fit_with
from referral_core.inference.fitted_model import Fit, cautions_of, solution_of
from referral_core.inference.options import FitOptions
from referral_core.intervals import chi_squared_p
from referral_core.model.families import FAMILIES
from referral_core.model.families.gengamma import GENGAMMA
from referral_core.model.families.spline import SPLINE
from referral_core.model.families.weibull import WEIBULL
from referral_core.model.referral.mixture import DEFAULT_NU
from referral_core.parallel import Progress
from referral_core.typeset.cells import joined
from referral_core.typeset.small_counts import vetted

_FAMILY_COLUMNS = ["log_likelihood", "parameters", "aic", "likelihood_ratio", "p", "note"]
# The edge is 1/Q² as wide as the long tail opposite. Simulated fits fall well to either side of this value.
_SHARP_EDGE = 2.0
# With fewer, the ratio is too often large by chance, and there is no test.
FEWEST_EVENTS = 30


@dataclass(frozen=True, eq=False, repr=False)
class Fits:
    """Fits by name, and the reason for each name that has none."""

    fits: dict[str, Fit] = field(default_factory=dict)
    reasons: dict[str, str | Message] = field(default_factory=dict)

    @property
    def failures(self) -> dict[str, str]:
        return {name: str(reason) for name, reason in self.reasons.items()}

    def _attempt(self, attempts: Mapping[str, Callable[[], Fit]], progress: Progress | None) -> Self:
        for done, (name, attempt) in enumerate(attempts.items(), start=1):
            try:
                self.fits[name] = attempt()
            except FitError as error:
                self.reasons[name] = error.for_readers
            if progress is not None:
                progress(done, len(attempts))
        return self


def compare_families(cohort: Cohort, nu: Iterable[float] = DEFAULT_NU, **options: Any) -> pd.DataFrame:
    """Each family's full likelihood, AIC and likelihood-ratio test against the generalized gamma.

    Its p is the family check's, which allows for the number of events, and is NaN with under 30.
    The spline's row tests the Weibull against the spline, and its `note` gives the knots.
    A family that cannot be fitted keeps its row, with the reason under `note` and no numbers.
    `options` are those of `fit`, such as death_rate.
    """
    return family_comparison(fit_families(cohort, FitOptions(nu=nu, **options), None))


def fit_families(cohort: Cohort, options: FitOptions, progress: Progress | None) -> Fits:
    attempts = {name: partial(fit_with, cohort, "full", replace(options, family=name)) for name in FAMILIES}
    return Fits()._attempt(attempts, progress)


def family_comparison(fitted: Fits) -> pd.DataFrame:
    """Its notes follow any threshold for small counts that holds when it is called."""
    rows: dict[str, tuple] = {}
    for name in FAMILIES:
        if (one := fitted.fits.get(name)) is None:
            rows[name] = (np.nan,) * 5 + (vetted(fitted.reasons[name]),)
        else:
            count, log_likelihood = solution_of(one).model.blocks.free_count, one.log_likelihood
            note = " ".join(caution.text for caution in cautions_of(one))
            rows[name] = (log_likelihood, count, 2 * (count - log_likelihood), np.nan, np.nan, note)
    table = pd.DataFrame(list(rows.values()), pd.Index(rows, name="family"), _FAMILY_COLUMNS)
    if (wider := fitted.fits.get(GENGAMMA.name)) is not None:
        for special_case, _ in GENGAMMA.special_cases:
            if (simpler := fitted.fits.get(special_case.name)) is not None:
                table.loc[special_case.name, ["likelihood_ratio", "p"]] = _against(wider, simpler)
    if (spline := fitted.fits.get(SPLINE.name)) is not None:
        _describe_spline(table, spline)
    return table


def _against(wider: Fit, simpler: Fit) -> tuple[float, float]:
    """The likelihood ratio, and the p that the family check gives it."""
    ratio, events = 2 * (wider.log_likelihood - simpler.log_likelihood), int(wider.cohort.event.sum())
    if events < FEWEST_EVENTS:
        return ratio, np.nan
    _, q = solution_of(wider).ancillaries
    return ratio, family_p(ratio, q, events, solution_of(simpler).model.blocks.psi.stop)


def _describe_spline(table: pd.DataFrame, spline: Fit) -> None:
    """Fill in its row: the knots, and the test of the Weibull, which is the spline with no bends."""
    notes = [table.note[SPLINE.name], about_knots(solution_of(spline), spline.cohort.time_unit)]
    statistic = 2 * (table.log_likelihood[SPLINE.name] - table.log_likelihood[WEIBULL.name])
    if np.isfinite(statistic):
        bends = int(table.parameters[SPLINE.name] - table.parameters[WEIBULL.name])
        table.loc[SPLINE.name, ["likelihood_ratio", "p"]] = statistic, chi_squared_p(statistic, bends)
        notes.append("A small p here means that the spline fits better than the Weibull.")
    table.loc[SPLINE.name, "note"] = joined(*notes)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupFits(Fits):
    """`fits` has a fit for each group, and `failures` the reason for each group that has none."""

    effects: EqualEffects
    """The test behind `equal_effects`, with the groups that it `pooled` and those that it `left_out`."""

    def equal_effects(self) -> pd.DataFrame:
        """Likelihood-ratio tests that the effects on log time are the same in every group.

        A row for "All covariates" together, then one for each term: statistic, degrees, p. They rest on the
        full likelihood, whatever the estimator. p is NaN where the events are too few for a test.
        """
        if not self.effects.cohort.terms or len(self.fits) + len(self.failures) < 2:
            raise DataError("Comparing effects needs a covariate, and at least two groups.")
        return self.effects.table


def fit_groups(
    cohort: Cohort,
    method: Method = "hybrid",
    family: str = "weibull",
    nu: Iterable[float] = DEFAULT_NU,
    *,
    paper_weights: bool = False,
    progress: Progress | None = None,
    **options: Any,
) -> GroupFits:
    """Fit each of the cohort's groups on its own, with its own referral pattern and community.

    `options` are those of `fit`, such as death_rate.
    """
    group, chosen = cohort.group, FitOptions(family, nu, paper_weights, **options)
    check_choice("method", method, ("full", "hybrid"))
    if chosen.referral_by == REGION:
        chosen = replace(chosen, referral_by=None)  # Each has its own pattern here anyway.
    if group is None:
        raise DataError("This cohort has no groups. Name their column with group= when building it.")

    def fit_group(code: int) -> Fit:
        members = cohort.take(np.flatnonzero(group.codes == code))
        return fit_with(members, method, chosen)

    attempts = {str(name): partial(fit_group, code) for code, name in enumerate(group.categories)}
    try:
        common = solution_of(fit_with(cohort, "full", chosen))
    except FitError:
        common = None
    return GroupFits(effects=EqualEffects(cohort, common))._attempt(attempts, progress)


def family_p(ratio: float, q: float, events: int, parameters: int) -> float:
    """The p-value for a family against the generalized gamma. benchmarks/family_level.py measures its level.

    The usual χ² on one degree of freedom rejects a correct family up to four times too often in a clinic of
    ordinary size. Nearly all of the excess comes from fits in which |Q| runs away. The generalized gamma then
    has a sharp edge, a latest or earliest possible time, which the coefficients press against the most
    extreme events. A parameter that places an edge adds a χ² on two degrees of freedom to twice the
    log-likelihood, as the end of a uniform does, where it added one before. So each coefficient brings one
    more degree to the ratio, beside that of Q. This is an approximation: the edge is sharp, but not a cliff.

    `ratio` is twice the gain in log-likelihood, and `q` the fitted Q.
    `parameters` counts the simpler family's coefficients, with the intercept, and its one ancillary.
    """
    degrees = parameters if abs(q) > _SHARP_EDGE else 1
    # Bartlett's correction for one more term in a normal regression, with the events as its sample.
    # With too few events to pay for the parameters it leaves no evidence, and p is 1.
    corrected = max(ratio, 0.0) * (events - parameters - 0.5) / events
    return chi_squared_p(corrected, degrees)

"""The nonparametric bootstrap: refit on people drawn with replacement."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from referral_core.arrays import Floats, checked_times
from referral_core.errors import DataError, FitError, Message
from referral_core.estimation.estimator import Estimator
from referral_core.estimation.parameter_tables import as_reported, share_labels
from referral_core.estimation.solution import Solution
from referral_core.inference.clinic_rates import on_reported_scale, rate_names
from referral_core.inference.fit import solved
from referral_core.inference.fitted_model import Fit, has_bounds, solution_of
from referral_core.model.people import People
from referral_core.parallel import Progress, repeat, stream
from referral_core.parallel.repeats import check_repeats
from referral_core.typeset.small_counts import Unvetted

_PERCENTILES = {"lower": 2.5, "lower_quartile": 25.0, "upper_quartile": 75.0, "upper": 97.5}
_PEOPLE_PER_BATCH = 10_000
# The 2.5th and 97.5th percentiles of n values hold about 95% × (n − 1) / (n + 1): 86% at 20, and 94% here.
ENOUGH_RESAMPLES = 200


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap:
    """Tables with the columns estimate, se, lower, lower_quartile, upper_quartile and upper.

    The estimate is the original fit's; the rest come from the resamples that could be fitted.
    `failures` counts the others by reason. They tend to be the extreme ones, so many mean too narrow limits.
    Where the data cannot bound the answer, the size and progression are left open, as the fit's own are.
    """

    coefficients: pd.DataFrame
    referral_mixture: pd.DataFrame
    community_size: pd.Series
    progression: pd.DataFrame
    resamples: int
    reasons: dict[str | Message, int]
    clinic_rates: pd.DataFrame

    @property
    def failures(self) -> dict[str, int]:
        return {str(reason): number for reason, number in self.reasons.items()}

    @property
    def failed(self) -> int:
        return sum(self.reasons.values())


def too_few_resamples(resamples: int) -> str:
    """Empty if there are enough."""
    if resamples >= ENOUGH_RESAMPLES:
        return ""
    return (
        f"{resamples} resamples are too few for a 95% CI: its limits rest on the few most extreme, and tend "
        f"to be too narrow. Use at least {ENOUGH_RESAMPLES} before quoting it."
    )


def bootstrap(
    fit: Fit,
    resamples: int = 500,
    *,
    times: Iterable[float] | float = (),
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Bootstrap:
    """Standard errors and percentile intervals that lean less on the model. `times` adds progression.

    A seed gives the same result with any number of `workers` (−1 for every core).
    """
    if not isinstance(fit, Fit):
        raise DataError(
            "The bootstrap takes the result of fit(cohort). It cannot use a known community size."
        )
    check_repeats(resamples, "resamples")
    solution, when = solution_of(fit), checked_times(times)
    model, batch = solution.model, max(1, _PEOPLE_PER_BATCH // len(solution.people))
    task = _Resampler(solution.estimator, solution.theta, solution.influence, when, seed)
    outcomes = repeat(task, resamples, workers, progress, batch)
    errors = [outcome for outcome in outcomes if isinstance(outcome, FitError)]
    # Causes that read alike are one reason, though they may hold different resamples' counts.
    worded = {error.cause: error.cause_for_readers for error in errors}
    failures = Counter(worded[error.cause] for error in errors)
    if failures.total() > min(resamples / 2, resamples - 2):
        reason = Unvetted(failures.most_common(1)[0][0])
        raise FitError(Message(f"{len(errors)} of {resamples} resamples could not be fitted. ", reason))

    values = np.array([outcome for outcome in outcomes if not isinstance(outcome, FitError)])
    table = pd.DataFrame({"estimate": _results(solution, when)})
    table["se"] = values.std(axis=0, ddof=1)
    table[list(_PERCENTILES)] = np.percentile(values, list(_PERCENTILES.values()), axis=0).T
    shares = model.blocks.shares
    if not has_bounds(fit):
        # Only finite answers are kept, so their percentiles would claim limits that the data does not set.
        table.loc[shares.stop, "upper"] = np.inf
        table.loc[shares.stop + 1 :, "lower"] = 0.0
    return Bootstrap(
        table[model.blocks.psi].set_axis(fit.coefficients.index),
        share_labels(model).join(table[shares].reset_index(drop=True)),
        table.iloc[shares.stop].rename("community size"),
        table[shares.stop + 1 :].set_axis(pd.Index(when, name="time")),
        resamples,
        dict(failures),
        table[model.blocks.rates].set_axis(rate_names(model)),
    )


@dataclass(frozen=True, eq=False, repr=False)
class _Resampler:
    estimator: Estimator
    theta: Floats
    influence: Floats
    times: Floats
    seed: int

    def __call__(self, number: int) -> Floats | FitError:
        """One resample's results, or the reason why it has none."""
        people = self.estimator.people
        drawn = stream(self.seed, number).integers(len(people), size=len(people))
        counts = np.bincount(drawn, minlength=len(people))[people.position]
        resampled = people.resampled(counts)
        if resampled.event.sum() < 2 or _category_without_events(resampled):
            cause = "A category of some covariate, or the whole resample, had too few events."
            return FitError(cause, kind="not estimable")
        try:
            solution = solved(replace(self.estimator, people=resampled), self._predicted(counts))
            return _results(solution, self.times)
        except FitError as error:
            # Its traceback would keep the resample in memory.
            return FitError(error.cause_for_readers, kind=error.kind)

    def _predicted(self, counts: np.ndarray) -> Floats:
        """A start where the people's influences point, kept within a stride of the original estimates."""
        change, shares = self.influence @ counts, self.estimator.model.blocks.shares
        change[shares] /= np.where(self.theta[shares] > 0, self.theta[shares], 1.0)
        change = np.clip(change, -1.0, 1.0)
        start = self.theta + change
        start[shares] = self.theta[shares] * np.exp(change[shares])
        return start


def _category_without_events(people: People) -> bool:
    """Its effect would run to infinity, and a solver would stop at an arbitrary large number."""
    with_events = people.z[:, people.event]
    rank = np.linalg.matrix_rank(with_events @ with_events.T, hermitian=True, rtol=1e-10)
    return bool(rank < len(with_events))


def _results(solution: Solution, times: Floats) -> Floats:
    """θ as it is reported, the community's size, and its progression by each time."""
    weights, rates = solution.at.weights * solution.people.counts, np.empty(0)
    if len(times):
        rates = solution.model.progression(solution.theta, solution.eta, times) @ weights / weights.sum()
    model, theta = solution.model, as_reported(solution.model, solution.theta)
    theta[model.blocks.rates] = on_reported_scale(model, theta[model.blocks.rates])
    return np.concatenate([theta, [weights.sum() * solution.people.stands_for], rates])

"""A guided search for cut points: start fine, then merge neighbours that the data cannot tell apart."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from referral_core.arrays import Floats
from referral_core.checks.answers import Answer
from referral_core.checks.basis import Basis
from referral_core.checks.richer_models import climbed, finer, with_cut_points
from referral_core.errors import FitError
from referral_core.estimation.estimator import Estimator
from referral_core.parallel import Progress

# A cut point stays if it is worth this much log-likelihood for each pattern of referral, as by AIC.
_WORTH = 1.0
# Too coarse is the dangerous side, so merging may not move log N this far from the finest fit's.
_LARGEST_DRIFT = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Partition:
    """Cut points, and the full likelihood's fit with them."""

    nu: tuple[float, ...]
    theta: Floats
    log_likelihood: float
    answer: Answer


def search_cut_points(basis: Basis, progress: Progress | None = None) -> list[Partition]:
    """The fits from the finest partition to the suggested one, a merge at a time. Raises `FitError`."""
    likelihood = basis.tested.estimator
    finest = _refitted(likelihood, basis.fit.nu, basis.tested.theta, finer(basis))
    if finest is None:
        raise FitError("The data is too thin for fine cut points, so the search has nowhere to start.")
    path, cuts = [finest], len(finest.nu) - 2
    done, total = 0, cuts * (cuts + 1) // 2
    while True:
        here, options = path[-1], []
        for cut in here.nu[1:-1]:
            merged = _refitted(
                likelihood, here.nu, here.theta, tuple(kept for kept in here.nu if kept != cut)
            )
            if merged is not None and _is_harmless(merged, here, finest):
                options.append(merged)
            done += 1
            if progress is not None:
                progress(done, total)
        if not options:
            return path
        path.append(max(options, key=lambda option: option.log_likelihood))


def _refitted(
    likelihood: Estimator, old: tuple[float, ...], theta: Floats, nu: tuple[float, ...]
) -> Partition | None:
    """`theta` is the fit under the `old` cut points."""
    changed, start = with_cut_points(
        replace(likelihood, model=likelihood.model.with_cut_points(old)), theta, nu
    )
    at, converged = climbed(changed, start)
    return Partition(nu, at.theta, at.log_likelihood, Answer.of(changed, at)) if converged else None


def _is_harmless(merged: Partition, before: Partition, finest: Partition) -> bool:
    drift = abs(math.log(merged.answer.size / finest.answer.size))
    worth = _WORTH * merged.answer.model.referral.patterns
    return before.log_likelihood - merged.log_likelihood < worth and drift < _LARGEST_DRIFT

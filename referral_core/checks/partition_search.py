"""A guided search for cut points: start fine, then merge neighbours that the data cannot tell apart."""

from __future__ import annotations

import math
from dataclasses import dataclass

from referral_core.checks.basis import Basis
from referral_core.checks.richer_models import climbed, finer, with_cut_points
from referral_core.errors import FitError
from referral_core.estimation.equations import Evaluation
from referral_core.estimation.problem import Problem
from referral_core.parallel import Progress

# A cut point stays if it is worth this much log-likelihood, as by AIC.
_WORTH = 1.0
# Too coarse is the dangerous side, so merging may never move the log of the size this far from the finest fit's.
_LARGEST_DRIFT = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Partition:
    problem: Problem
    at: Evaluation

    @property
    def nu(self) -> tuple[float, ...]:
        return self.problem.mixture.nu

    @property
    def size(self) -> float:
        return float(self.at.weights.sum())


def search_cut_points(basis: Basis, progress: Progress | None = None) -> list[Partition]:
    """The full likelihood's fits from the finest partition to the suggested one. Raises `FitError`."""
    finest = _refitted(Partition(basis.tested.problem, basis.tested.at), finer(basis.fit.nu))
    if finest is None:
        raise FitError("The data is too thin for fine cut points, so the search has nowhere to start.")
    path, cuts = [finest], len(finest.nu) - 2
    done, total = 0, cuts * (cuts + 1) // 2
    while True:
        here, options = path[-1], []
        for cut in here.nu[1:-1]:
            merged = _refitted(here, tuple(other for other in here.nu if other != cut))
            if merged is not None and _is_harmless(merged, here, finest):
                options.append(merged)
            done += 1
            if progress is not None:
                progress(done, total)
        if not options:
            return path
        path.append(max(options, key=lambda option: option.at.log_likelihood))


def _refitted(near: Partition, nu: tuple[float, ...]) -> Partition | None:
    problem, start = with_cut_points(near.problem, near.at.theta, nu)
    at, converged = climbed(problem, start)
    return Partition(problem, at) if converged else None


def _is_harmless(merged: Partition, before: Partition, finest: Partition) -> bool:
    loss = before.at.log_likelihood - merged.at.log_likelihood
    return loss < _WORTH and abs(math.log(merged.size / finest.size)) < _LARGEST_DRIFT

"""Tests of the model against one with finer cut points or a wider family, and a search for cut points."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.caveats import Remedy
from referral_core.checks.basis import Basis
from referral_core.checks.finding import LEVEL, Change, Concern, NotApplicableError, PointEstimates, Trial
from referral_core.errors import FitError
from referral_core.estimation.estimator import Estimator, Evaluation
from referral_core.estimation.parameter_tables import components
from referral_core.estimation.search import carried_over, made_possible, with_family
from referral_core.estimation.solvers import NoSolutionError, maximise
from referral_core.inference.comparisons import FEWEST_EVENTS, family_p
from referral_core.intervals import chi_squared_p
from referral_core.model.families.gengamma import GENGAMMA
from referral_core.model.referral.mixture import MAX_PIECES
from referral_core.parallel import Progress

# Finest at the ends: the first piece decides how many are missed, and the last holds most referrals.
_FINE = (1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 7 / 8, 15 / 16)
_CLOSEST, _NARROWEST_END = 0.03, 0.005
# Rounding blurs the mixture's steps over about this many recording units, and a cut there would fit the blur.
_BLURRED_UNITS = 2.5
# Leaves the log-likelihood within 0.001 of its top.
_TOLERANCE = 1e-3
# A cut point stays if it is worth this much log-likelihood for each pattern of referral, as by AIC.
_WORTH = 1.0
# Too coarse is the dangerous side, so merging may not move log N this far from the finest fit's.
_LARGEST_DRIFT = 0.1


def cut_points(basis: Basis) -> Trial:
    solution, nu = basis.tested, finer(basis)
    if not solution.model.blocks.by_pattern(solution.theta)[:, solution.model.mixture.pieces].any():
        raise NotApplicableError("Everyone was referred at onset or the event, so cut points play no part.")
    if nu == basis.fit.nu:
        raise NotApplicableError("The cut points are already as fine as the recorded times can test.")
    richer, start = with_cut_points(solution.estimator, solution.theta, nu)
    best, converged = climbed(richer, start)
    ratio = 2 * (best.log_likelihood - solution.at.log_likelihood)
    # Shares on the boundary make χ² cautious.
    p = _conclusive(chi_squared_p(ratio, len(best.theta) - len(solution.theta)), converged)
    lead = f"With {len(nu) - 1} pieces in place of {len(basis.fit.nu) - 1}, the full likelihood's"
    return Trial(
        p,
        "Finer cut points fit no better than chance would explain.",
        Concern(
            "the cut points are too coarse",
            "Finer cut points fit clearly better.",
            "Coarse cut points can give a wrong answer with a narrow interval: search for better ones.",
            Remedy(f"Use finer cut points ({len(nu) - 1} pieces)", {"model.nu": nu}),
        ),
        {"current": _pieces(solution.estimator, solution.at), "finer": _pieces(richer, best)},
        Change.of(lead, solution, richer, best),
    )


def family(basis: Basis) -> Trial:
    basis.require_events(FEWEST_EVENTS)
    solution = basis.tested
    embed = dict(GENGAMMA.special_cases).get(solution.model.family)
    if embed is None:
        raise NotApplicableError(
            f"There is no wider family to test the {solution.model.family.label.lower()} against. Compare "
            "the families instead."
        )
    richer = with_family(solution.estimator, GENGAMMA)
    parts = solution.model.blocks.split(solution.theta)
    start = carried_over(richer.model, parts, *embed(solution.ancillaries))
    best, converged = climbed(richer, start)
    ratio = 2 * (best.log_likelihood - solution.at.log_likelihood)
    _, q = GENGAMMA.values(best.theta[richer.model.blocks.ancillaries])
    events, parameters = int(solution.people.event.sum()), solution.model.blocks.psi.stop
    p = _conclusive(family_p(ratio, q, events, parameters), converged)
    return Trial(
        p,
        "The wider generalized gamma family fits no better than chance would explain.",
        Concern(
            "another family of distributions fits better",
            "The wider generalized gamma family fits clearly better.",
            "Compare the families, and use one that fits.",
            Remedy("Use the generalized gamma family", {"model.family": GENGAMMA.name}),
        ),
        change=Change.of("With it, the full likelihood's", solution, richer, best),
    )


def finer(basis: Basis) -> tuple[float, ...]:
    """The fit's cut points, with those of a fine partition that they lack, and narrow end pieces halved."""
    nu, cohort = basis.fit.nu, basis.fit.cohort
    blur = _BLURRED_UNITS * basis.unit / float(np.median(cohort.exit[cohort.event]))
    extra = [cut for cut in _FINE if np.abs(np.subtract(nu, cut)).min() > max(_CLOSEST, blur)]
    for low, high in (nu[:2], nu[-2:]):
        if 2 * max(_NARROWEST_END, blur) < high - low <= _FINE[0] + _CLOSEST:
            extra.append((low + high) / 2)
    return tuple(sorted([*nu, *extra[: MAX_PIECES + 1 - len(nu)]]))


def with_cut_points(likelihood: Estimator, theta: Floats, nu: tuple[float, ...]) -> tuple[Estimator, Floats]:
    """The likelihood under other cut points, and the θ that refers the same share by each of them."""
    old, blocks, shares = likelihood.model.mixture, likelihood.model.blocks, []
    for pi in blocks.by_pattern(theta):
        pieces = np.diff(np.interp(nu, old.nu, np.append(0.0, np.cumsum(pi[old.pieces]))))
        shares.append(np.concatenate([pi[: old.pieces.start], pieces, pi[old.pieces.stop :]]))
    changed = replace(likelihood, model=likelihood.model.with_cut_points(nu))
    start = changed.model.blocks.join(blocks.split(theta) | {"shares": np.array(shares)})
    return changed, made_possible(changed, start)


def climbed(richer: Estimator, start: Floats) -> tuple[Evaluation, bool]:
    """The highest point reached, and whether it is the top. Raises `FitError` if there is no footing."""
    try:
        return maximise(richer, start, _TOLERANCE), True
    except NoSolutionError as error:
        if error.last is None:
            raise FitError("The model that it compares with could not be fitted.") from None
        return error.last, False


def _conclusive(p: float, converged: bool) -> float:
    """A climb cut short can prove a misfit, but not a fit."""
    if not converged and p >= LEVEL:
        raise FitError("The richer model that it compares with did not converge: the data may be too few.")
    return p


def _pieces(likelihood: Estimator, at: Evaluation) -> pd.DataFrame:
    """The share of the whole community in each piece, whatever their pattern."""
    model = likelihood.model
    sizes = np.bincount(likelihood.people.pattern, at.weights, model.referral.patterns)
    shares = np.average(model.blocks.by_pattern(at.theta), axis=0, weights=sizes)
    return components(model.mixture).assign(share=shares)[model.mixture.pieces]


@dataclass(frozen=True, eq=False, repr=False)
class Partition:
    """Cut points, and the full likelihood's fit with them."""

    nu: tuple[float, ...]
    theta: Floats
    log_likelihood: float
    estimates: PointEstimates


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
            fewer = tuple(other for other in here.nu if other != cut)
            merged = _refitted(likelihood, here.nu, here.theta, fewer)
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
    before = replace(likelihood, model=likelihood.model.with_cut_points(old))
    changed, start = with_cut_points(before, theta, nu)
    at, converged = climbed(changed, start)
    return Partition(nu, at.theta, at.log_likelihood, PointEstimates.of(changed, at)) if converged else None


def _is_harmless(merged: Partition, before: Partition, finest: Partition) -> bool:
    drift = abs(math.log(merged.estimates.size / finest.estimates.size))
    worth = _WORTH * merged.estimates.model.referral.patterns
    return before.log_likelihood - merged.log_likelihood < worth and drift < _LARGEST_DRIFT

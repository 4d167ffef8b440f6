"""Do a few people carry the answer?"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.checks.basis import Basis
from referral_core.checks.finding import Finding
from referral_core.community.totals import Total
from referral_core.errors import FitError
from referral_core.inference.fit import Fit, solution_of
from referral_core.inference.fitting import refit

_FEW = 5
_PEOPLE_FOR_EACH = 50
_HEAVY_SHARE = 0.25
_LEAST_EFFECTIVE = 30


@dataclass(frozen=True, eq=False, repr=False)
class Influence:
    """`people` names spreadsheet rows, so it is for the screen and not for an export."""

    effective_size: float
    heaviest_share: float
    """The share of the community that the heaviest `len(people)` stand for."""
    concentration: pd.Series
    """The share of the community that the heaviest so many people stand for."""
    people: pd.DataFrame
    """The most influential, by row: weight, and pull on the community's size as a share of it."""
    without: Fit | str
    """The fit without them, or why there is none."""


def influence(basis: Basis) -> Finding:
    fit, found = basis.fit, _influence(basis.fit)
    people, few = len(fit.cohort), len(found.people)
    sentences = [
        f"The weights make these {people:,} people worth about {found.effective_size:,.0f} of equal weight. "
        f"The heaviest {'person stands' if few == 1 else f'{few} stand'} for {found.heaviest_share:.1%} of the "
        "community."
    ]
    heavy = found.heaviest_share > _HEAVY_SHARE or found.effective_size < min(_LEAST_EFFECTIVE, people / 2)
    without = f"Without the {f'{few} ' * (few > 1)}most influential,"
    if isinstance(found.without, str):
        sentences.append(f"{without} the model cannot be fitted at all.")
        heavy = True
    else:
        rest, size = solution_of(found.without), fit.community_size()
        sentences.append(f"{without} {basis.change(solution_of(fit), rest.problem, rest.at)}.")
        heavy |= not size.lower - 2 * few <= rest.at.weights.sum() <= size.upper
    if heavy:
        sentences.append("The answer leans on a few records: check their dates, and quote the interval.")
    return Finding("caution" if heavy else "passed", " ".join(sentences), evidence=found)


def _influence(fit: Fit) -> Influence:
    solution, cohort = solution_of(fit), fit.cohort
    size, few = Total.weighted(solution), min(max(len(cohort) // _PEOPLE_FOR_EACH, 1), _FEW)
    weights = solution.problem.in_cohort_order(solution.at.weights)
    pull = solution.problem.in_cohort_order(size.influence) / size.value
    ranked = np.argsort(-np.abs(pull), kind="stable")
    top = ranked[:few]
    without: Fit | str
    try:
        without = refit(fit, cohort.take(np.sort(ranked[few:])))
    except FitError as error:
        without = str(error)
    shares = np.cumsum(np.sort(weights)[::-1]) / size.value
    return Influence(
        float(size.value**2 / (weights @ weights)),
        float(shares[few - 1]),
        _thinned(shares),
        pd.DataFrame({"weight": weights[top], "pull": pull[top]}, pd.Index(cohort.rows[top], name="row")),
        without,
    )


def _thinned(shares: Floats) -> pd.Series:
    counts = np.unique(np.geomspace(1, len(shares), 40).round().astype(np.intp))
    return pd.Series(shares[counts - 1], counts)

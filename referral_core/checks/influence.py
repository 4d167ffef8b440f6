"""Do a few people carry the answer?"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.checks.answers import Answer, Change
from referral_core.checks.basis import Basis
from referral_core.checks.finding import Finding
from referral_core.community.totals import Total
from referral_core.errors import FitError
from referral_core.inference.fit import refit
from referral_core.inference.fitted_model import solution_of
from referral_core.inference.horizon import default_horizon

_FEW = 5
_PEOPLE_FOR_EACH = 50
_HEAVY_SHARE = 0.25
_LEAST_EFFECTIVE = 30
_LARGE_FACTOR = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class Influence:
    """This names spreadsheet rows, so it is for the screen and not for an export."""

    concentration: pd.Series
    """The share of the community that the heaviest so many people stand for."""
    heaviest: pd.DataFrame
    pulling: pd.DataFrame
    """Both by row: weight, then share and pull, as shares of the community's size."""


def influence(basis: Basis) -> Finding:
    """The most influential are those who pull hardest on the community's size, in either direction."""
    solution, cohort = solution_of(basis.fit), basis.fit.cohort
    size, few = Total.weighted(solution), min(max(len(cohort) // _PEOPLE_FOR_EACH, 2), _FEW)
    weights, pull = solution.people.in_cohort_order(np.array([solution.at.weights, size.influence]))
    people = pd.DataFrame({"weight": weights, "share": weights / size.value, "pull": pull / size.value})
    people.index = pd.Index(cohort.rows, name="row")
    by_weight, by_pull = (np.argsort(-np.abs(values), kind="stable") for values in (weights, pull))
    shares, effective = np.cumsum(weights[by_weight]) / size.value, size.value**2 / (weights @ weights)
    evidence = Influence(_thinned(shares, few), people.iloc[by_weight[:few]], people.iloc[by_pull[:few]])

    text = (
        f"With their weights, these {len(cohort):,} people are worth about {effective:,.0f} of equal weight "
        f"(the effective sample size). The heaviest {few} stand for {shares[few - 1]:.1%} of the community."
    )
    heavy = shares[few - 1] > max(_HEAVY_SHARE, 2 * few / len(cohort))
    heavy |= effective < min(_LEAST_EFFECTIVE, len(cohort) / 2)
    lead, change = f"Without the {few} most influential,", None
    try:
        rest = solution_of(refit(basis.fit, cohort.take(np.sort(by_pull[few:]))))
    except FitError:
        text, heavy = f"{text} {lead} the model cannot be fitted at all.", True
    else:
        change = Change(lead, Answer.of(solution.estimator, solution.at), Answer.of(rest.estimator, rest.at))
        heavy |= _is_large(change, default_horizon(cohort))
    if not heavy:
        return Finding("passed", text, evidence=evidence, change=change)
    flag, advice = (
        "a few people carry much of the answer",
        "Check their records, and always quote the interval.",
    )
    return Finding("caution", text, evidence=evidence, change=change, flag=flag, advice=advice)


def _is_large(change: Change, time: float) -> bool:
    """In the community's size, or in the odds of progression by this time."""
    before, after = change.before.rate(time), change.after.rate(time)
    pairs = ((change.before.size, change.after.size), (before * (1 - after), after * (1 - before)))
    return any(max(pair) > _LARGE_FACTOR * min(pair) for pair in pairs)


def _thinned(shares: Floats, few: int) -> pd.Series:
    counts = np.union1d(np.geomspace(1, len(shares), 30).round().astype(np.intp), [few])
    return pd.Series(shares[counts - 1], counts)

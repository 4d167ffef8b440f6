"""What the answer rests on: the choice of estimator, a few people, or extrapolation."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.checks.basis import Basis
from referral_core.checks.finding import Change, Concern, Finding, NotApplicableError, Trial, least_of
from referral_core.community.totals import Total
from referral_core.errors import FitError, Message
from referral_core.estimation.solution import Solution
from referral_core.inference.fit import refit
from referral_core.inference.fitted_model import Fit, solution_of
from referral_core.inference.options import default_horizon
from referral_core.intervals import chi_squared_p
from referral_core.typeset.cells import Count, Share
from referral_core.typeset.small_counts import Unvetted
from referral_core.typeset.time_units import TIED_DECIMALS

# Where few are missed, the estimators all but coincide, and a gap of under 2% can be many standard errors.
_NEGLIGIBLE = 0.02
_FEW = 5
_PEOPLE_FOR_EACH = 50
_HEAVY_SHARE = 0.25
_LEAST_EFFECTIVE = 30
_LARGE_FACTOR = 1.5
_BARELY_SEEN = 0.01
_TOO_MUCH_UNSEEN = 1 / 3
_FEW_FOLLOWED = 10


def agreement(basis: Basis) -> Trial:
    """Each person pulls on both estimates, so the variance of a gap is that of the difference in pulls."""
    if basis.fit.cohort.window is not None:
        raise NotApplicableError("The hybrid cannot use onset windows, so the two are not expected to agree.")
    on_file = basis.tested.model.on_file
    if on_file.late_records and not on_file.backlog:
        raise NotApplicableError(
            "The hybrid does not apply when the records begin later than some onsets, with no backlog."
        )
    full = basis.solved_by("full")
    try:
        hybrid = basis.solved_by("hybrid")
    except FitError as error:
        reason = Unvetted(error.for_readers)
        raise FitError(Message("It needs the hybrid, which has no estimate. ", reason)) from None
    ps = []
    for one, other in zip(_compared(full), _compared(hybrid), strict=True):
        gap = Total(max(abs(one.value - other.value) - _NEGLIGIBLE, 0.0), one.influence - other.influence)
        ps.append(chi_squared_p((gap.value / gap.se) ** 2, 1) if gap.value else 1.0)
    return Trial(
        least_of(ps),
        "They differ by no more than chance would explain, or by too little to matter.",
        Concern(
            "the two estimators disagree",
            "They differ by more than chance would explain, which suggests that the model is wrong.",
            "Lean on the hybrid, and try finer cut points.",
        ),
        change=Change.of("From the full likelihood to the hybrid,", full, hybrid.estimator, hybrid.at),
    )


def _compared(solution: Solution) -> list[Total]:
    """The logs of the time scale, at average covariates, and of the community's size."""
    size = Total.weighted(solution)
    scale = Total(float(solution.theta[0]), solution.influence[0])
    return [scale, Total(math.log(size.value), size.influence / size.value)]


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

    text = Message.of(
        "With their weights, these {} people are worth about {} of equal weight (the effective sample size). "
        "The heaviest {} stand for {} of the community.",
        Count(len(cohort)),
        Count(effective),
        Count(few),
        Share(shares[few - 1]),
    )
    heavy = shares[few - 1] > max(_HEAVY_SHARE, 2 * few / len(cohort))
    heavy |= effective < min(_LEAST_EFFECTIVE, len(cohort) / 2)
    lead, change = Message("Without the ", Count(few), " most influential,"), None
    try:
        rest = solution_of(refit(basis.fit, cohort.take(np.sort(by_pull[few:]))))
    except FitError:
        text, heavy = Message(text, " ", lead, " the model cannot be fitted at all."), True
    else:
        change = Change.of(lead, solution, rest.estimator, rest.at)
        heavy |= _is_large(change, default_horizon(cohort))
    if not heavy:
        return Finding("passed", text, evidence=evidence, change=change)
    flag = "a few people carry much of the answer"
    advice = "Check their records, and always quote the interval."
    return Finding("caution", text, evidence=evidence, change=change, flag=flag, advice=advice)


def _is_large(change: Change, time: float) -> bool:
    """In the community's size, or in the odds of progression by this time."""
    before, after = change.before.rate(time), change.after.rate(time)
    pairs = ((change.before.size, change.after.size), (before * (1 - after), after * (1 - before)))
    return any(max(pair) > _LARGE_FACTOR * min(pair) for pair in pairs)


def _thinned(shares: Floats, few: int) -> pd.Series:
    counts = np.union1d(np.geomspace(1, len(shares), 30).round().astype(np.intp), [few])
    return pd.Series(shares[counts - 1], counts)


def extrapolation(fit: Fit, horizon: float | None) -> Finding:
    """Someone with weight w stands for people whose chance of being seen was 1 / w. Needs no refit."""
    weights = solution_of(fit).at.weights
    unseen = float(weights[weights > 1 / _BARELY_SEEN].sum() / weights.sum())
    share = Message("About ", Share(unseen)) if unseen >= 0.005 else "Next to none"
    facts = [share, " of the estimated community had under a 1 in 100 chance of being seen."]
    concerns = []
    if unseen > _TOO_MUCH_UNSEEN:
        text = "What is said about them comes from the model far more than from the data."
        advice = "See whether other families and cut points give the same answer."
        concerns.append(Concern("much of the community had almost no chance of being seen", text, advice))
    if math.isinf(fit.community_size().upper):
        text = "The data puts no upper limit on the community's size."
        concerns.append(Concern("the data does not bound the answer", text, "Quote only the lower limit."))
    if horizon is not None:
        followed = int((fit.cohort.exit >= horizon - 10.0**-TIED_DECIMALS).sum())
        unit = fit.cohort.time_unit
        so_far = f" followed as far as the {unit.cell(horizon)}-{unit.singular} horizon"
        who = Count(followed).of("person was", "people were")
        if followed >= _FEW_FOLLOWED:
            facts.append(Message(" ", who, so_far, "."))
        else:
            few = Message("Only ", who) if followed else "Nobody was"
            flag = f"the horizon is {'near the end of' if followed else 'beyond'} follow-up"
            said = Message(few, so_far, ", so the family decides that risk.")
            concerns.append(Concern(flag, said, "Prefer an earlier horizon."))
    return Finding(
        "caution" if concerns else "passed",
        Message(*facts, *(Message(" ", concern.text) for concern in concerns)),
        flag="; ".join(concern.flag for concern in concerns),
        advice=" ".join(concern.advice for concern in concerns),
    )

"""Does the model lack a rate: of growth in the intake, or of routine referral?

A score test costs one evaluation of the wider model. Only where it raises a doubt is that model fitted, and
the likelihood ratio then decides.
"""

import math
from dataclasses import dataclass

import numpy as np

from referral_core.caveats import Remedy
from referral_core.checks.basis import Basis
from referral_core.checks.finding import (
    WORTH_A_REFIT,
    Change,
    Concern,
    NotApplicableError,
    PointEstimates,
    Trial,
)
from referral_core.checks.richer_models import climbed
from referral_core.errors import Message
from referral_core.estimation.estimator import Estimator, Evaluation
from referral_core.estimation.search import made_possible
from referral_core.estimation.solution import Solution
from referral_core.inference.fit import estimator_for
from referral_core.inference.fitted_model import options_of
from referral_core.intervals import chi_squared_p
from referral_core.model.referral.chances import RATE_YEARS
from referral_core.typeset.cells import Rate

# With less of the score's variance left than this, the other parameters can mimic the rate exactly.
_LEAST_LEFT = 1e-8


@dataclass(frozen=True, eq=False)
class _Outcome:
    """The yearly rate and the change in the answer are known only if the wider model was fitted."""

    p: float
    rate: float = math.nan
    change: Change | None = None


def intake(basis: Basis) -> Trial:
    if basis.tested.model.on_file.intake_trend:
        raise NotApplicableError("The model already allows for an intake that grew.")
    found = _tested(basis, "intake_trend", "trend", either_way=True)
    grew, how = ("shrank", "too small") if found.rate < 0 else ("grew", "many times too large")
    return Trial(
        found.p,
        "There is no clear sign that the clinic took in a larger or smaller share of people over the years. "
        "The test often misses growth, so ask someone who knows the clinic.",
        Concern(
            f"the clinic's intake {grew} over the years",
            Message(
                f"The chance that a referral reached this file seems to have changed: it {grew} by about ",
                Rate(abs(math.expm1(found.rate))),
                f" a year. That can make the community look {how}.",
            ),
            f"Allow for an intake that {grew}, which also widens the intervals.",
            Remedy(f"Allow for an intake that {grew}", {"model.intake_trend": True}),
        ),
        change=found.change,
    )


def routine_referral(basis: Basis) -> Trial:
    if basis.tested.model.referral.routine:
        raise NotApplicableError("The model already allows for routine referral.")
    found = _tested(basis, "routine_referral", "routine", either_way=False)
    return Trial(
        found.p,
        "There is no clear sign of people found by screening or chance. They look much like people referred "
        "early through illness, so ask someone who knows the clinic.",
        Concern(
            "some people seem to be referred routinely",
            Message(
                "Each year, about ",
                Rate(found.rate),
                " of those not yet referred seem to come in by screening or chance, however near they are "
                "to the event.",
            ),
            "Allow for routine referral.",
            Remedy("Allow for routine referral", {"model.routine_referral": True}),
        ),
        change=found.change,
    )


def _tested(basis: Basis, option: str, block: str, either_way: bool) -> _Outcome:
    """A rate that cannot be negative is on its boundary at 0, and only one tail counts against that."""
    solution = basis.tested
    wider = estimator_for(basis.cohort, "full", options_of(basis.fit).but(**{option: True}))
    blocks = wider.model.blocks
    position = blocks.slices[block].start
    at_zero = wider.evaluate(np.insert(solution.theta, position, 0.0))
    p = _p(score_statistic(solution, at_zero, position), either_way)
    if p >= WORTH_A_REFIT:
        return _Outcome(p)
    return _by_likelihood_ratio(solution, wider, at_zero, position, either_way)


def score_statistic(solution: Solution, at_zero: Evaluation, position: int) -> float:
    """The score for the parameter at `position`, less what the others explain, in standard errors."""
    own = at_zero.scores[position]
    efficient = own + np.delete(at_zero.jacobian[position], position) @ solution.influence
    if not efficient @ efficient > _LEAST_LEFT * max(own @ own, 1.0):
        raise NotApplicableError("These records cannot tell that apart from the pattern of referral.")
    return float(efficient.sum() / math.sqrt(efficient @ efficient))


def _by_likelihood_ratio(
    solution: Solution, wider: Estimator, at_zero: Evaluation, position: int, either_way: bool
) -> _Outcome:
    best, converged = climbed(wider, made_possible(wider, at_zero.theta))
    rate, gain = best.theta[position] / RATE_YEARS, max(best.log_likelihood - at_zero.log_likelihood, 0.0)
    p = _p(math.copysign(math.sqrt(2 * gain), rate), either_way)
    answers = PointEstimates.of(solution.estimator, solution.at), PointEstimates.of(wider, best)
    change = Change("Allowing for it, the full likelihood's", *answers) if converged else None
    return _Outcome(p, float(rate), change)


def _p(z: float, either_way: bool) -> float:
    both_tails = chi_squared_p(z**2, 1)
    return both_tails if either_way else both_tails / 2 if z > 0 else 1.0

"""Does the model lack a rate: of growth in the intake, or of routine referral?

A score test costs one evaluation of the wider model. Only where it raises a doubt is that model fitted, and
the likelihood ratio then decides.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from referral_core.caveats import Remedy
from referral_core.checks.basis import Basis
from referral_core.checks.finding import WORTH_A_REFIT, Change, Concern, NotApplicableError, Trial
from referral_core.checks.richer_models import climbed
from referral_core.errors import Message
from referral_core.estimation.estimator import Evaluation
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
            Message.of(
                "The chance that a referral reached this file seems to have changed: it {} by about {} a "
                "year. That can make the community look {}.",
                grew,
                Rate(abs(math.expm1(found.rate))),
                how,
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
            Message.of(
                "Each year, about {} of those not yet referred seem to come in by screening or chance, "
                "however near they are to the event.",
                Rate(found.rate),
            ),
            "Allow for routine referral.",
            Remedy("Allow for routine referral", {"model.routine_referral": True}),
        ),
        change=found.change,
    )


def _tested(basis: Basis, option: str, block: str, either_way: bool) -> _Outcome:
    """A rate that cannot be negative is on its boundary at 0, and only one tail counts against that."""
    solution = basis.tested
    widening: dict[str, Any] = {option: True}
    wider = estimator_for(basis.cohort, "full", replace(options_of(basis.fit), **widening))
    position = wider.model.blocks.slices[block].start
    at_zero = wider.evaluate(np.insert(solution.theta, position, 0.0))
    p = _p(score_statistic(solution, at_zero, position), either_way)
    if p >= WORTH_A_REFIT:
        return _Outcome(p)

    best, converged = climbed(wider, made_possible(wider, at_zero.theta))
    rate, gain = best.theta[position] / RATE_YEARS, max(best.log_likelihood - at_zero.log_likelihood, 0.0)
    p = _p(math.copysign(math.sqrt(2 * gain), rate), either_way)
    change = Change.of("Allowing for it, the full likelihood's", solution, wider, best) if converged else None
    return _Outcome(p, float(rate), change)


def score_statistic(solution: Solution, at_zero: Evaluation, position: int) -> float:
    """The score for the parameter at `position`, less what the others explain, in standard errors."""
    own = at_zero.scores[position]
    efficient = own + np.delete(at_zero.jacobian[position], position) @ solution.influence
    if not efficient @ efficient > _LEAST_LEFT * max(own @ own, 1.0):
        raise NotApplicableError("These records cannot tell that apart from the pattern of referral.")
    return float(efficient.sum() / math.sqrt(efficient @ efficient))


def _p(z: float, either_way: bool) -> float:
    both_tails = chi_squared_p(z**2, 1)
    return both_tails if either_way else both_tails / 2 if z > 0 else 1.0

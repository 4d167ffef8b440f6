"""Events to expect after the close, among people whose onset came before it."""

from functools import partial

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.community.totals import Total, on_log_scale
from referral_core.estimation.equations import evaluate
from referral_core.estimation.solution import Solution
from referral_core.model import terms

GROUPS = ("everyone", "already referred", "not yet seen")


def projected_events(solution: Solution, years: Floats) -> pd.DataFrame:
    """Σ [S(u) − S(u + s)] / J(u, 0), of which Σ [J(u, u) − J(u, u + s)] / J(u, 0) are already referred.

    The weights 1 / J(u, 0) are rescaled to add up to the estimator's own community size.
    """
    at = solution.at if solution.estimator == "full" else evaluate(solution.problem, solution.theta, "full")
    rescale = Total.weighted(solution) / Total.of(solution, at.weights, at.weight_slopes)
    rows = []
    for ahead in years:
        everyone, referred = _chances(solution, ahead)
        for group, chance in zip(GROUPS, (everyone, referred, everyone - referred), strict=True):
            slopes = at.weight_slopes * chance[0] + at.weights * chance[1:]
            events = Total.of(solution, at.weights * chance[0], slopes) * rescale
            rows.append({"years": ahead, "group": group, **vars(on_log_scale(events.value, events.se))})
    return pd.DataFrame(rows).set_index(["years", "group"])


def _chances(solution: Solution, ahead: float) -> Floats:
    """(everyone or referred; the value, then its slopes in η, the ancillaries and π; people)."""
    chances = [
        block.at_close(partial(_event_within, solution, ahead), solution.eta[block.people])
        / block.onset_before_close
        for block in solution.problem.blocks
    ]
    return np.concatenate(chances, axis=-1)


def _event_within(solution: Solution, ahead: float, close: Floats, eta: Floats) -> Floats:
    tails, mixture, rows = solution.tails, solution.problem.mixture, 1 + solution.tails.layout.local
    now, later = (terms.waiting(tails, mixture, close, close + s, eta) for s in (0.0, ahead))
    everyone = (now.survival - later.survival)[:rows]
    by_component = (now.referred - later.referred)[:rows]
    referred = solution.shares @ by_component
    by_share = by_component[0] - referred[0]
    return np.array([np.vstack([everyone, np.zeros_like(by_share)]), np.vstack([referred, by_share])])

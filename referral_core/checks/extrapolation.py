"""How much of the answer lies where the clinic saw next to nothing."""

import math

from referral_core.checks.finding import Concern, Finding
from referral_core.inference.fitted_model import Fit, solution_of

_BARELY_SEEN = 0.01
_TOO_MUCH_UNSEEN = 1 / 3
_FEW_FOLLOWED = 10


def extrapolation(fit: Fit, horizon: float | None) -> Finding:
    """Someone with weight w stands for people whose chance of being seen was 1 / w. Needs no refit."""
    weights = solution_of(fit).at.weights
    unseen = float(weights[weights > 1 / _BARELY_SEEN].sum() / weights.sum())
    share = f"About {unseen:.0%}" if unseen >= 0.005 else "Next to none"
    facts = [f"{share} of the estimated community had under a 1 in 100 chance of being seen."]
    concerns = []
    if unseen > _TOO_MUCH_UNSEEN:
        text = "What is said about them comes from the model far more than from the data."
        advice = "See whether other families and cut points give the same answer."
        concerns.append(Concern("much of the community had almost no chance of being seen", text, advice))
    if math.isinf(fit.community_size().upper):
        text = "The data puts no upper limit on the community's size."
        concerns.append(Concern("the data does not bound the answer", text, "Quote only the lower limit."))
    if horizon is not None:
        followed = int((fit.cohort.exit >= horizon).sum())
        if followed >= _FEW_FOLLOWED:
            facts.append(f"{followed:,} people were followed as far as the {horizon:g}-year horizon.")
        else:
            who = f"Fewer than {_FEW_FOLLOWED} people were" if followed else "Nobody was"
            text = f"{who} followed as far as the {horizon:g}-year horizon, so the family decides that rate."
            flag = f"the horizon is {'near the end of' if followed else 'beyond'} follow-up"
            concerns.append(Concern(flag, text, "Prefer an earlier horizon."))
    return Finding(
        "caution" if concerns else "passed",
        " ".join(facts + [concern.text for concern in concerns]),
        flag="; ".join(concern.flag for concern in concerns),
        advice=" ".join(concern.advice for concern in concerns),
    )

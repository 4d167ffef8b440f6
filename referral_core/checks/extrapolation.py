"""How much of the answer lies where the clinic saw next to nothing."""

from referral_core.checks.finding import Finding
from referral_core.inference.fit import Fit, solution_of

BARELY_SEEN = 0.01
_TOO_MUCH_UNSEEN = 0.25
_FEW_FOLLOWED = 10


def extrapolation(fit: Fit, horizon: float | None) -> Finding:
    """Someone with weight w stands for people whose chance of being seen was 1 / w. Needs no refit."""
    weights = solution_of(fit).at.weights
    unseen = float(weights[weights > 1 / BARELY_SEEN].sum() / weights.sum())
    share = f"About {unseen:.0%}" if unseen >= 0.005 else "Next to none"
    sentences = [f"{share} of the estimated community had under a 1 in 100 chance of being seen."]
    doubtful = unseen > _TOO_MUCH_UNSEEN
    if doubtful:
        sentences.append("What is said about them comes from the model, far more than from the data.")
    if fit.community_size().upper == float("inf"):
        doubtful = True
        sentences.append("The data puts no upper limit on the community's size: quote only the lower one.")
    if horizon is not None:
        followed = int((fit.cohort.exit >= horizon).sum())
        sentences.append(_about_horizon(horizon, followed))
        doubtful |= followed < _FEW_FOLLOWED
    if doubtful:
        sentences.append("Quote the interval, and see whether other families give the same answer.")
    return Finding("caution" if doubtful else "passed", " ".join(sentences))


def _about_horizon(horizon: float, followed: int) -> str:
    name = f"the {horizon:g}-year horizon"
    if followed == 0:
        return f"Nobody was followed as far as {name}, so that rate is an extrapolation: try an earlier one."
    if followed < _FEW_FOLLOWED:
        return f"Fewer than {_FEW_FOLLOWED} people were followed as far as {name}: try an earlier one."
    return f"{followed:,} people were followed as far as {name}."

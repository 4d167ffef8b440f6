"""The user's name for the event, as a verb. People reach cirrhosis, but they do not "reach death"."""

from referral_core.analysis.settings import Wording


def reach(wording: Wording) -> str:
    """As in "12% reach cirrhosis", or "38% die"."""
    return _verb(wording, "reach", "die")


def reached(wording: Wording) -> str:
    return _verb(wording, "reached", "died")


def share_reached(wording: Wording) -> str:
    """An axis's title."""
    words = reached(wording)
    return f"{words[0].upper()}{words[1:]} (%)"


def fraction_at_referral(wording: Wording) -> str:
    return f"Fraction of the way to {wording.event} at referral"


def is_any_death(wording: Wording) -> bool:
    """Then there is no other cause to die of first."""
    return reach(wording).lower() in ("die", "die from any cause", "die of any cause")


def _verb(wording: Wording, usual: str, of_death: str) -> str:
    first, _, cause = wording.event.partition(" ")
    if first.lower() == "death" and (not cause or cause.startswith(("from ", "of "))):
        return f"{of_death} {cause}".strip()
    return f"{usual} {wording.event}"

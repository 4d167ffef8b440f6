"""Whom the life table took to have dropped out."""

from referral_core.inference.visit_gap import gap_in_words


def visit_gap_sentence(gap: float, stated: bool) -> str:
    if gap == 0:
        why = (
            "The gap between visits was stated as none"
            if stated
            else "The file shows no usual gap between visits"
        )
        return f"{why}, so anyone event-free and last seen before the close counts as having dropped out."
    source = "as stated" if stated else "judged from the last contacts on file"
    return (
        f"Visits are taken to be up to {gap_in_words(gap)} apart, {source}. Anyone event-free and last seen "
        "within that time of the end of follow-up counts as still attending, and not as having dropped out."
    )

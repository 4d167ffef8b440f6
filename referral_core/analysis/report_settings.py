"""The user's choices about the documents. None of them changes an estimate."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReportSettings:
    """The text is the user's own, and must stay plain text wherever it is shown."""

    title: str = ""
    author: str = ""
    date: str = ""
    recommendation: str = ""
    population: float | None = None
    """Everyone who lives in the area, with the disease or not: what rates per 100,000 are out of."""
    hide_counts_below: int | None = None
    """Counts of patients from 1 to just under this are kept out of every download."""
    summary_only: bool = False
    """Whether the HTML briefing stops after its first page."""

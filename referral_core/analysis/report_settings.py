"""The user's choices about the documents. None of them changes an estimate."""

from dataclasses import dataclass

from referral_core.errors import DataError

LONGEST_TEXT = {"title": 120, "author": 120, "date": 40, "recommendation": 600}
_MOST_PEOPLE = 10_000_000_000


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

    def check(self) -> None:
        """Raises `DataError` for a value that no analysis could use."""
        if self.population is not None and not 1 <= self.population <= _MOST_PEOPLE:
            raise DataError(f"The population must be from 1 to {_MOST_PEOPLE:,}.", setting="population")
        if self.hide_counts_below is not None and self.hide_counts_below < 2:
            raise DataError(
                f"The threshold for small counts must be 2 or more, not {self.hide_counts_below}.",
                setting="hide_counts_below",
            )
        for name, longest in LONGEST_TEXT.items():
            if len(getattr(self, name)) > longest:
                raise DataError(f"The briefing's {name} may have {longest} characters at most.", setting=name)

"""One part of the summary, as plain text."""

from dataclasses import dataclass

from referral_core.report.words.tables import WrittenTable


@dataclass(frozen=True, eq=False)
class Section:
    heading: str
    text: str
    table: WrittenTable | None = None
    footnote: str = ""

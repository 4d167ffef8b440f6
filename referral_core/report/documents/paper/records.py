"""The parts of a paper. All text is plain text: only a renderer escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from referral_core.report.charts.description.plot import Plot
from referral_core.report.charts.images.flow import Flow

NO_VALUE = "–"


@dataclass(frozen=True)
class Row:
    """A `group` row names the `member` rows under it. Cells that a row lacks at its end are empty."""

    cells: Sequence[str]
    kind: Literal["plain", "group", "member"] = "plain"


@dataclass(frozen=True)
class Table:
    """The `text_columns`, counted from 0, hold words, and the rest numbers."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Row]
    note: str = ""
    text_columns: Sequence[int] = (0,)

    def cells_of(self, row: Row) -> list[str]:
        return [*row.cells, *[""] * (len(self.headings) - len(row.cells))]


@dataclass(frozen=True, eq=False)
class Figure:
    """`title` says what is drawn, and `shows` what is seen in it, for readers who cannot see it."""

    title: str
    drawing: Plot | Flow
    note: str
    shows: str


@dataclass(frozen=True)
class Section:
    heading: str
    paragraphs: Sequence[str]
    bullets: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Displays:
    """Tables and figures that are numbered together, after a `prefix` such as the supplement's S."""

    tables: Sequence[Table] = ()
    figures: Sequence[Figure] = ()
    prefix: str = ""

    def label(self, shown: Table | Figure) -> str:
        """Such as "Table 2"."""
        if isinstance(shown, Table):
            return f"Table {self.prefix}{self.tables.index(shown) + 1}"
        return f"Figure {self.prefix}{self.figures.index(shown) + 1}"


@dataclass(frozen=True, eq=False)
class Manuscript:
    """`alerts` are to be read before anything else."""

    title: str
    author: str
    date: str
    alerts: Sequence[str]
    sections: Sequence[Section]
    displays: Displays


def sentences(*said: str) -> str:
    return " ".join(filter(None, said))

"""What a slide holds, as plain text and numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from referral_core.arrays import Floats
from referral_core.report.words.tables import WrittenTable


@dataclass(frozen=True)
class Paragraph:
    text: str
    kind: Literal["plain", "bullet", "warning", "fine"] = "plain"


@dataclass(frozen=True)
class Card:
    """One large figure, with its name above it and at most two lines below."""

    name: str
    figure: str
    details: Sequence[str]
    colour: str
    is_headline: bool = False


@dataclass(frozen=True, eq=False)
class Line:
    """Per cents against years. A limit is one end of the headline's interval."""

    name: str
    colour: str
    x: Floats
    y: Floats
    style: Literal["headline", "other", "limit"]


@dataclass(frozen=True, eq=False)
class Graph:
    lines: Sequence[Line]
    x_title: str
    y_title: str
    end: float


@dataclass(frozen=True, eq=False)
class Slide:
    """The text stands above a table, below cards, and beside a graph."""

    title: str
    text: Sequence[Paragraph] = ()
    exhibit: WrittenTable | Graph | tuple[Card, ...] | None = None
    footnote: str = ""

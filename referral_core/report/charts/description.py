"""What a chart shows, as plain records, which `render` draws with plotly or with matplotlib.

Positions are in the units of the axes. All text is plain text: only a renderer escapes it. A mark's `tips`
say what each point shows under the pointer.
"""

import textwrap
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from referral_core.arrays import Floats

Direction = Literal["x", "y"]
Dash = Literal["solid", "dash", "dot", "dashdot", "longdash"]
Symbol = Literal["circle", "circle-open", "square", "diamond", "triangle-up", "triangle-right", "x"]
Hatch = Literal["", "/", "."]

RIBBON_OPACITY = 0.14


@dataclass(frozen=True)
class Series:
    """One entry of the legend, however many marks share it. A series with no name has no entry."""

    name: str
    colour: str
    dash: Dash = "solid"
    symbol: Symbol = "circle"


@dataclass(frozen=True, eq=False)
class Curve:
    """With `steps`, each height holds until the next x. With `dots`, each point is marked."""

    series: Series
    x: ArrayLike
    y: ArrayLike
    steps: bool = False
    dots: bool = False
    tips: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Ribbon:
    """The interval around the curve of the same series."""

    series: Series
    x: ArrayLike
    lower: ArrayLike
    upper: ArrayLike
    steps: bool = False


@dataclass(frozen=True, eq=False)
class Stretches:
    """A level line from `start` to `end` at each y."""

    series: Series
    start: ArrayLike
    end: ArrayLike
    y: ArrayLike
    width: float
    opacity: float = 1.0

    def path(self) -> tuple[Floats, Floats]:
        """The x and y of one line through them all, broken after each."""
        start, end, y = floats(self.start), floats(self.end), floats(self.y)
        breaks = np.full(len(y), np.nan)
        return np.column_stack([start, end, breaks]).ravel(), np.column_stack([y, y, breaks]).ravel()


@dataclass(frozen=True, eq=False)
class Whiskers:
    """An interval for each point or bar. If an upper end may be infinite, give the axis its limits."""

    along: Direction
    lower: ArrayLike
    upper: ArrayLike

    def ends(self) -> tuple[Floats, Floats]:
        """Where to draw them. An open end goes far off the axis."""
        lower, upper = floats(self.lower), floats(self.upper)
        return lower, np.where(np.isfinite(upper), upper, 1e6 * (1 + np.abs(lower)))


@dataclass(frozen=True, eq=False)
class Points:
    series: Series
    x: ArrayLike
    y: ArrayLike
    whiskers: Whiskers | None = None
    size: float = 11
    opacity: float = 1.0
    tips: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Bars:
    """Bars centred on `places`, that run `along` an axis from `base` for `lengths`. `texts` go inside."""

    series: Series
    along: Direction
    places: ArrayLike
    lengths: ArrayLike
    widths: ArrayLike
    base: ArrayLike = 0.0
    whiskers: Whiskers | None = None
    opacity: float = 0.55
    hatch: Hatch = ""
    outline: str | None = None
    texts: Sequence[str] = ()
    tips: Sequence[str] = ()

    def ends(self) -> tuple[Floats, Floats]:
        """The x and y of the middle of each bar's far end."""
        places, reach = floats(self.places), floats(self.base) + floats(self.lengths)
        return (reach, places) if self.along == "x" else (places, reach)


@dataclass(frozen=True, eq=False)
class Labels:
    """A text on each point, or just above it."""

    x: ArrayLike
    y: ArrayLike
    texts: Sequence[str]
    above: bool = False


@dataclass(frozen=True)
class Guide:
    """A line right across the panel, at a value of one axis."""

    axis: Direction
    at: float
    colour: str
    dash: Dash = "solid"
    width: float = 1


@dataclass(frozen=True)
class Shade:
    """A band right across the panel, between two values of one axis."""

    axis: Direction
    start: float
    end: float
    colour: str
    opacity: float = RIBBON_OPACITY


@dataclass(frozen=True)
class Caption:
    """Words for a guide or a shade, at the panel's edge.

    On the x axis they go at the top or bottom edge, to the left or right of `at`.
    On the y axis they go at the left or right edge, on top of `at` or below it.
    """

    axis: Direction
    at: float
    text: str
    vertical: Literal["top", "bottom"] = "top"
    horizontal: Literal["left", "right"] = "left"

    def place(self) -> tuple[float, float]:
        """`at` on its own axis, and on the other 0 or 1 for the panel's edge."""
        if self.axis == "x":
            return self.at, float(self.vertical == "top")
        return float(self.horizontal == "right"), self.at

    def anchor(self) -> tuple[str, str]:
        """The corner of the text that touches that place."""
        if self.axis == "x":
            return "right" if self.horizontal == "left" else "left", self.vertical
        return self.horizontal, "bottom" if self.vertical == "top" else "top"


# Each renderer matches on these and ends in `assert_never`, so one that misses a mark fails the type check.
DataMark = Curve | Ribbon | Stretches | Points | Bars | Labels
Mark = DataMark | Guide | Shade | Caption


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)


# The letters on one line of an axis title, and of a legend's entry or any other label.
TITLE_LETTERS, LABEL_LETTERS = {"x": 80, "y": 40}, 60


@dataclass(frozen=True, eq=False)
class Names:
    """Words in place of an axis's numbers, wrapped to so many `letters` and set `gap` pixels from it."""

    at: Mapping[float, str]
    letters: int = 28
    bold: Collection[float] = ()
    gap: int = 0


@dataclass(frozen=True, eq=False)
class Axis:
    """`limits` are values, even on a log axis, and may run backwards. `unit` follows each number."""

    title: str = ""
    limits: tuple[float, float] | None = None
    from_zero: bool = False
    log: bool = False
    ticks: Sequence[float] | Names | None = None
    unit: str = ""
    thousands: bool = True
    grid: bool = False
    tip_digits: int = 3


@dataclass(frozen=True, eq=False)
class Panel:
    """An axis that is None is shared with the plot's first panel. `size` is relative to the other panels."""

    x: Axis | None
    y: Axis | None
    marks: Sequence[Mark]
    size: float = 1.0

    def __post_init__(self) -> None:
        for mark in self.marks:
            if not isinstance(mark, Mark):
                raise TypeError(f"A panel cannot hold a {type(mark).__name__}, which is not a mark.")


@dataclass(frozen=True, eq=False)
class Plot:
    """Panels from the top down, or side by side. `height` is in pixels on the screen.

    With `tips_together`, the pointer shows every curve's tip at that x.
    """

    panels: Sequence[Panel]
    height: int
    side_by_side: bool = False
    tips_together: bool = False


def lines_of(text: str, letters: int = LABEL_LETTERS) -> list[str]:
    """Users' names can be any length, so a label gets three lines at most."""
    return textwrap.wrap(text, letters, max_lines=3, placeholder="…") or [""]


@dataclass(frozen=True)
class Box:
    heading: str
    details: Sequence[str] = ()
    place: Literal["main", "side"] = "main"


@dataclass(frozen=True)
class Flow:
    """A flow diagram, from the top down. The first and the last box are main ones."""

    boxes: Sequence[Box]

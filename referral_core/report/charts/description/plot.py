"""Axes, the panels that they frame, and the plot that holds the panels."""

import textwrap
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from referral_core.report.charts.description.marks import Mark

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

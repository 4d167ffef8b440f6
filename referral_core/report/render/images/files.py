"""What every image shares: its style, the measuring of its text, and the file that it is saved as."""

import io
import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from referral_core.report.charts.parts import GREY
from referral_core.report.render.images.artists import INK
from referral_core.report.render.images.fonts import fonts_for
from referral_core.typeset.cells import printable

Kind = Literal["png", "svg", "pdf"]

# Sizes are in points. A journal's figure is 170 mm wide.
JOURNAL_WIDTH, MARGIN, TEXT, LEADING = 482, 8, 9, 1.35
_DOTS_PER_INCH = 300
_STAMPS = {
    "png": ("Software",),
    "svg": ("Creator", "Date", "Type", "Format"),
    "pdf": ("Creator", "Producer", "CreationDate"),
}
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "svg.hashsalt": "referral",
    "font.size": TEXT,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.ymargin": 0.08,
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.left": False,
    "ytick.labelcolor": INK,
}
# matplotlib's settings are global, and each visitor has a thread.
_DRAWING = threading.Lock()


@contextmanager
def blank_figure(words: str, kind: Kind) -> Iterator[tuple[Figure, str]]:
    """Measure, draw and save inside this. `words` holds every letter that will be drawn.

    With the figure comes a notice to print on it, which is empty unless some letter has no font.
    """
    with _DRAWING:
        fonts = fonts_for(words)
        with matplotlib.rc_context(_STYLE | {"font.family": list(fonts.families)}):
            yield Figure(facecolor="white"), fonts.notice(kind)


def saved(figure: Figure, kind: Kind) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=_DOTS_PER_INCH, metadata=dict.fromkeys(_STAMPS[kind]))
    return file.getvalue()


def wrapped(text: str, room: float, size: float, weight: Any = "normal") -> list[str]:
    for letters in range(round(2.1 * room / size), 10, -2):
        lines = textwrap.wrap(printable(text), letters)
        if all(text_width(line, size, weight) <= room for line in lines):
            break
    return lines


def text_width(line: str, size: float, weight: Any = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return TextToPath().get_text_width_height_descent(line, font, ismath=False)[0]

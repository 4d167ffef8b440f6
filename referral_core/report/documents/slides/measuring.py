"""How much room text takes. PowerPoint wraps only on opening, so this estimates it, a little generously."""

import math
import unicodedata

LEADING = 1.22
_NARROW, _BROAD = frozenset(" .,:;!'|()fijlrtI“”"), frozenset("mwMW%@—…")
# Calibri's widths, with some to spare for the font that takes its place where it is missing.
_SPARE, _BOLD = 1.06, 1.05


def width_of(text: str, size: float, bold: bool = False) -> float:
    return _SPARE * (_BOLD if bold else 1) * size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in _NARROW:
        return 0.28
    if letter in _BROAD:
        return 0.88
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return 0.62 if letter.isupper() or not letter.isascii() else 0.5


def lines_in(text: str, size: float, width: float, bold: bool = False) -> int:
    lines, used, space = 1, 0.0, width_of(" ", size, bold)
    for word in text.split():
        needed = width_of(word, size, bold)
        if used and used + needed > width:
            lines, used = lines + 1, 0.0
        # A word that is wider than the line is broken.
        broken = math.ceil(needed / width) - 1
        lines, used = lines + broken, used + needed - broken * width + space
    return lines


def height_of(text: str, size: float, width: float, bold: bool = False) -> float:
    return LEADING * size * lines_in(text, size, width, bold) if text else 0.0


def shortened(text: str, size: float, width: float, height: float, bold: bool = False) -> str:
    """For titles and cells, where a user's names can be of any length."""
    while height_of(text, size, width, bold) > height:
        text = text[: len(text) * 9 // 10].rstrip("… ") + "…"
    return text

"""Fonts for the user's own words, in whichever script they are written."""

import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, findSystemFonts, fontManager, get_font

# It comes with matplotlib, and has Latin, Greek, Cyrillic, Arabic and Hebrew.
_MAIN = "DejaVu Sans"
# The plain faces of Linux, Windows and macOS are tried before any other.
_PREFERRED = (
    *("Noto Sans CJK SC", "Noto Sans"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI"),
    *("PingFang", "Hiragino Sans", "Apple SD Gothic Neo", "Kohinoor", "Thonburi", "Arial Unicode MS"),
)
_NOTICE = (
    "Some letters show as boxes, as no font for them was found on the computer that drew this picture. "
    "Install one, such as Noto Sans for that script, and start the program again, or use the SVG file."
)


@dataclass(frozen=True)
class Fonts:
    families: tuple[str, ...]
    complete: bool
    """Whether they have every letter between them."""

    def notice(self, kind: str) -> str:
        """An SVG file holds text, which its reader's own fonts draw."""
        return "" if self.complete or kind == "svg" else _NOTICE


def fonts_for(text: str) -> Fonts:
    # Controls, joiners and spaces need no picture.
    wanted = {ord(letter) for letter in set(text) if unicodedata.category(letter)[0] not in "CZ"}
    missing, families = wanted - _letters_of(_MAIN), [_MAIN]
    for family in _installed() if missing else ():
        if found := missing & _letters_of(family):
            families.append(family)
            if not (missing := missing - found):
                break
    return Fonts((*families, "sans-serif"), complete=not missing)


@cache
def _installed() -> list[str]:
    # matplotlib lists the fonts on its first use, and never notices one that is installed later.
    for path in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        # It cannot draw with a damaged font, or one of bitmaps.
        with suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    # A "last resort" font claims every letter, and draws each as a box.
    names = {
        font.name for font in fontManager.ttflist if "lastresort" not in font.name.replace(" ", "").lower()
    }
    return sorted(names, key=lambda name: ([not name.startswith(start) for start in _PREFERRED], name))


@cache
def _letters_of(family: str) -> frozenset[int]:
    try:
        path = findfont(FontProperties(family=[family]), fallback_to_default=False, rebuild_if_missing=False)
        return frozenset(get_font(path).get_charmap())
    except (OSError, RuntimeError, ValueError):
        # It has been removed or damaged since it was listed.
        return frozenset()

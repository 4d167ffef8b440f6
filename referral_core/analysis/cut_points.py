"""Referral cut points as people type and pick them."""

import re
from fractions import Fraction

from referral_core.errors import DataError
from referral_core.model.mixture import DEFAULT_NU, checked_nu

PRESETS = {
    "The paper's, for Edinburgh (6 pieces)": DEFAULT_NU,
    "Halves (2 pieces)": (0.0, 0.5, 1.0),
    "Quarters (4 pieces)": (0.0, 0.25, 0.5, 0.75, 1.0),
    "Eighths (8 pieces)": tuple(k / 8 for k in range(9)),
    "Fine at both ends (10 pieces)": (0.0, 0.0625, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.9375, 1.0),
}
_NUMBER = re.compile(r"(\d{1,3}\.?\d{0,17}|\.\d{1,17}|\d{1,4}/[1-9]\d{0,3})")


def parse_nu(text: str) -> tuple[float, ...]:
    """Decimals or fractions in any order. The ends, 0 and 1, may be left out."""
    cuts = {0.0, 1.0}
    # A comma inside a number is a decimal one where spaces or semicolons do the separating.
    if "." not in text and not re.search(r"/|\d,\d+,", text):
        text = re.sub(r"\b0,(?=\d)(?!1$)", "0.", text.strip())
    for word in re.findall(r"[^\s,;()\[\]]+", text):
        if not _NUMBER.fullmatch(word) or Fraction(word) > 1:
            raise DataError(f"{word!r} is not a cut point. Type numbers from 0 to 1, such as 0.25, 0.5, 7/8.")
        cuts.add(float(Fraction(word)))
    return checked_nu(sorted(cuts))


def write_nu(nu: tuple[float, ...]) -> str:
    return ", ".join(f"{cut:.10g}" for cut in nu)

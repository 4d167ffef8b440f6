"""Parts of a whole, rounded so that a reader who adds them up gets the whole."""

import math

import numpy as np
from numpy.typing import ArrayLike

from referral_core.report.words.numbers import count


def adding_up(parts: ArrayLike, total: float) -> list[int]:
    """Whole numbers that add up to `count(total)`. Those with the largest remainders are rounded up."""
    values, shown = np.asarray(parts, float), int(count(total).replace(",", ""))
    if not shown:
        return [0] * len(values)
    # No coarser than the total's last digit, or than the second digit of the smallest part.
    unit = 10 ** max(min(len(str(shown)) - 3, math.floor(math.log10(max(values.min(), 1))) - 1), 0)
    units, remainders = np.divmod(values * (shown / values.sum()) / unit, 1)
    units[np.argsort(-remainders, kind="stable")[: round(shown / unit - units.sum())]] += 1
    return [unit * int(one) for one in units]

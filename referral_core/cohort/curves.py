"""A number's curved effect: a restricted cubic spline, and the round values at which effects are quoted."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.errors import DataError
from referral_core.reading.cells import quote

# The usual places for three and four knots. Each knot after the second costs a parameter.
_THREE_KNOTS, _FOUR_KNOTS = (0.1, 0.5, 0.9), (0.05, 0.35, 0.65, 0.95)
_EVENTS_FOR_FOUR_KNOTS = 100
FEWEST_VALUES = 5


def could_be_curved(covariates: pd.DataFrame) -> list[str]:
    numbers = covariates.select_dtypes("number")
    return [name for name in numbers if numbers[name].nunique() >= FEWEST_VALUES]


def knots_for(name: str, values: Floats, events: int) -> tuple[float, ...]:
    """Rounded percentiles or, where ties make those coincide, percentiles of the distinct values."""
    distinct = np.unique(values)
    if len(distinct) < FEWEST_VALUES:
        raise DataError(
            f"A curved effect needs at least {FEWEST_VALUES} different values, and {quote(name)} has "
            f"{len(distinct)}. Keep its effect straight, or read it as categories.",
            setting="curved",
        )
    for shares in (_FOUR_KNOTS, _THREE_KNOTS) if events >= _EVENTS_FOR_FOUR_KNOTS else (_THREE_KNOTS,):
        if len(set(np.quantile(values, shares))) == len(shares):
            return round_percentiles(values, shares, steps=20)
    return round_percentiles(distinct, _THREE_KNOTS, steps=20)


def bends(values: Floats, knots: Sequence[float]) -> list[Floats]:
    """The spline's columns besides the number itself: cubic between the knots, and straight outside them.

    With knots t₁ … t_k, and c(t) = max(x − t, 0)³ / (t_k − t₁)², column j is

        c(t_j) − c(t_{k−1}) (t_k − t_j) / (t_k − t_{k−1}) + c(t_k) (t_{k−1} − t_j) / (t_k − t_{k−1})
    """
    if not knots:
        return []
    *early, next_to_last, last = knots

    def cubed(knot: float) -> Floats:
        return np.maximum(values - knot, 0.0) ** 3 / (last - knots[0]) ** 2

    gap = last - next_to_last
    return [
        cubed(knot) - cubed(next_to_last) * (last - knot) / gap + cubed(last) * (next_to_last - knot) / gap
        for knot in early
    ]


def round_percentiles(values: Floats, shares: Sequence[float], steps: int = 8) -> tuple[float, ...]:
    """Round numbers near these percentiles, within the values' range, and as distinct as the percentiles.

    They are multiples of a unit that fits at least `steps` times between the first and the last.
    """
    exact = np.quantile(values, shares)
    spread = np.ptp(exact) or values.std()
    if spread == 0:
        return tuple(exact.tolist())
    power = math.floor(math.log10(spread / steps))
    units = [size * 10.0**p for p in range(power, power - 9, -1) for size in (5, 1)]
    whole = not np.any(values % 1) and np.all(exact % 1 == 0)
    for unit in (max(unit, 1.0) if whole else unit for unit in units if unit <= spread / steps):
        least, most = math.ceil(values.min() / unit), math.floor(values.max() / unit)
        found = np.clip(np.round(exact / unit), least, most) * unit
        if len(set(found)) >= len(set(exact)):
            return tuple(float(f"{value + 0.0:.12g}") for value in found)
    return tuple(exact.tolist())

"""Numbers as readers see them, with no more digits than they deserve."""

import math
from collections.abc import Callable

import pandas as pd

from referral_core.intervals import Estimate


def percent(share: float) -> str:
    """Whole per cents, with a decimal near 0 and 100 so that rare never reads as impossible."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{share:.1%}" if 0 < min(share, 1 - share) < 0.0095 else f"{share:.0%}"


def rounded(value: float, digits: int = 3) -> str:
    """A few significant digits, written out in full."""
    if math.isinf(value):
        return "no limit"
    if value == 0:
        return "0"
    if not 1e-6 <= abs(value) < 1e12:
        return f"{value:.1e}"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def count(value: float) -> str:
    return f"{value:.0f}" if value < 100 else rounded(value)


def years(time: float) -> str:
    return "1 year" if time == 1 else f"{float(f'{time:.3g}'):,g} years"


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def p_phrase(p: float) -> str:
    return "p > 0.999" if p > 0.999 else f"p {'' if p < 0.001 else '= '}{p_value(p)}"


def span(value: Estimate, show: Callable[[float], str]) -> str:
    """The interval in words, such as "6% to 19%"."""
    if math.isinf(value.upper):
        return f"{show(value.lower)} or more"
    return f"{show(value.lower)} to {show(value.upper)}"


def first_row(table: pd.DataFrame) -> Estimate:
    return Estimate(*(float(table[column].iloc[0]) for column in ("estimate", "lower", "upper")))


def with_interval(value: Estimate, show: Callable[[float], str] = percent) -> str:
    return f"{show(value.estimate)} (95% interval {span(value, show)})"

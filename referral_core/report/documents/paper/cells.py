"""Numbers and names as a journal prints them."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from referral_core.intervals import Estimate
from referral_core.report.words.numbers import rounded

_MOST_DECIMALS = 4


def capitalised(name: object) -> str:
    """A name such as "eGFR" keeps its own case."""
    text = str(name)
    return text[:1].upper() + text[1:] if text.partition(" ")[0].islower() and "_" not in text else text


def fixed(value: float, decimals: int) -> str:
    if math.isinf(value):
        return "no limit"
    return f"{value:z,.{decimals}f}".replace("-", "−")


def decimals_for(spread: float) -> int:
    """Enough for two digits of a number's spread, and at least one below 100."""
    return max(1 - math.floor(math.log10(spread)), int(spread < 100)) if spread > 0 else 1


def per_cent(share: float) -> str:
    """Without its sign. Rare never reads as impossible, nor common as certain."""
    if 0 < share < 0.0005:
        return "<0.1"
    return ">99.9" if 0.9995 <= share < 1 else fixed(100 * share, 1)


def limits(value: Estimate, show: Callable[[float], str]) -> str:
    return f"{show(value.lower)} to {show(value.upper)}"


def with_limits(value: Estimate, show: Callable[[float], str]) -> str:
    return f"{show(value.estimate)} ({limits(value, show)})"


def ratio_decimals(ratios: Iterable[Estimate]) -> int:
    """One for a whole table, if that gives every number two digits and blurs none. Otherwise two."""
    return 1 if all(one.lower > 1 and _told_apart(one, 1) for one in ratios) else 2


def ratio(value: Estimate, decimals: int) -> str:
    """Such as "1.9 (1.4 to 2.6)", with more decimals where a limit would blur into 1 or into the estimate."""
    while decimals < _MOST_DECIMALS and not _told_apart(value, decimals):
        decimals += 1
    return with_limits(value, partial(_in_a_ratio, decimals=decimals))


def _told_apart(value: Estimate, decimals: int) -> bool:
    pairs = [(limit, other) for limit in (value.lower, value.upper) for other in (value.estimate, 1.0)]
    return all(_in_a_ratio(limit, decimals) != _in_a_ratio(other, decimals) for limit, other in pairs)


def _in_a_ratio(value: float, decimals: int) -> str:
    if not 0.001 <= value <= 1000:
        return "<0.001" if value < 1 else ">1,000"
    if value < 0.1:
        return rounded(value, max(decimals, 2))
    return fixed(value, decimals if value < 10 else 1)


def p_cell(p: float) -> str:
    if p < 0.001:
        return "<0.001"
    return ">0.99" if p > 0.99 else f"{p:.{3 if p < 0.1 else 2}f}"

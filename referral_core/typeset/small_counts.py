"""The rule that keeps small counts of patients out of a document.

With a threshold k, a count from 1 to k − 1 reads "<k", and any other is rounded to the nearest 5, so that no
subtraction gives a hidden one back. Cells apply the rule when they are read. So it holds for whatever is
written inside `small_counts_hidden`, and no text that holds a count may be cached.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Flags
from referral_core.errors import Message

POOLED = "Smaller groups, pooled"
_NEAREST = 5
_THRESHOLD: ContextVar[int | None] = ContextVar("threshold", default=None)
_WITHHELD = "The details may hold counts, so they are only on the dashboard."


@contextmanager
def small_counts_hidden(below: int | None) -> Iterator[None]:
    token = _THRESHOLD.set(below)
    try:
        yield
    finally:
        _THRESHOLD.reset(token)


def threshold() -> int | None:
    return _THRESHOLD.get()


def is_small(count: float) -> bool:
    return 0 < count < (threshold() or 0)


def released(count: float) -> float:
    """A count that is not small, as it may be shown."""
    if threshold() is None or count == 0 or not np.isfinite(count):
        return count
    return max(_NEAREST * round(count / _NEAREST), _NEAREST)


def pooled(groups: Mapping[str, Flags], size: Callable[[Flags], float] = np.sum) -> dict[str, Flags]:
    """The groups whose size is under the threshold become one, which comes last. It may be small too."""
    small = [name for name, members in groups.items() if members.any() and size(members) < (threshold() or 0)]
    named = {name: members for name, members in groups.items() if name not in small}
    return named | {POOLED: np.any([groups[name] for name in small], axis=0)} if small else named


def vetted(text: str | Message) -> str:
    """For words made before the threshold was known.

    A `Message` holds its counts as cells. A bare string could hold one anywhere, so any with a digit goes.
    """
    if isinstance(text, Message):
        return text.describe(arguments=False)
    return _WITHHELD if threshold() and any(map(str.isdigit, text)) else text


@dataclass(frozen=True)
class Unvetted:
    """Such words as a part of a `Message`, so that they are vetted when it is read."""

    text: str | Message

    def __str__(self) -> str:
        return vetted(self.text)


def statement() -> str:
    """The footnote of every download. Empty with no threshold."""
    if (below := threshold()) is None:
        return ""
    return (
        f"Counts of people are rounded to the nearest {_NEAREST}, and those under {below:,} read "
        f"“<{below:,}”. Groups as small as that are pooled or left out, and the clinic's own curves join "
        f"points at least {below:,} events apart. The model's estimates use everyone analysed."
    )

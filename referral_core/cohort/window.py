"""Onsets that are known only to lie between two dates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.frozen import ReadOnlyArrays


@dataclass(frozen=True, eq=False)
class OnsetWindow(ReadOnlyArrays):
    """How far each onset may lie from the working onset that the cohort's times run from.

    The window is the whole recorded one, even where it runs past the referral or the close.
    """

    before: Floats
    after: Floats
    weighting: Literal["uniform", "early"] = "uniform"

    def __getitem__(self, people: Ints | Flags | slice) -> OnsetWindow:
        return OnsetWindow(self.before[people], self.after[people], self.weighting)

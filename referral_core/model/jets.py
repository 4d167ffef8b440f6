"""Jets: values that carry their derivatives in η = β′z and the family's ancillaries.

A jet is an array whose first axis holds the value, its first derivatives, then its second ones.
Sums, differences and constant multiples of jets are ordinary array arithmetic.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement
from typing import Literal

import numpy as np

from referral_core.arrays import Floats, Ints

Order = Literal[0, 1, 2]
"""How many times a quantity is differentiated. Each order costs about twice the one before."""


@dataclass(frozen=True, eq=False)
class JetLayout:
    """Where each derivative sits in a jet."""

    variables: int
    """How many first derivatives there are: in η, then in each ancillary."""
    pairs: tuple[tuple[int, int], ...]
    """The variables of each second derivative."""
    second: Ints
    """[i, j] is the row of the second derivative in variables i and j. It has no rows below order 2."""

    @property
    def rows(self) -> int:
        return 1 + self.variables + len(self.pairs)

    @property
    def first(self) -> slice:
        return slice(1, 1 + self.variables)

    def one(self, people: int) -> Floats:
        """The constant 1, as (jet, 1, people)."""
        jet = np.zeros((self.rows, 1, people))
        jet[0] = 1.0
        return jet


@cache
def jet_layout(ancillaries: int, order: Order) -> JetLayout:
    variables = 1 + ancillaries if order else 0
    pairs = tuple(combinations_with_replacement(range(variables), 2)) if order == 2 else ()
    second = np.empty((variables if pairs else 0, variables), dtype=np.intp)
    for row, (i, j) in enumerate(pairs, start=1 + variables):
        second[i, j] = second[j, i] = row
    return JetLayout(variables, pairs, second)

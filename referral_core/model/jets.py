"""Values that carry their derivatives.

Covariates enter only through η, so each term depends on a few *local* parameters: η and the ancillaries.
A jet is an array whose first axis holds the value, its first derivatives in those, then its second ones.
Sums and differences of jets are ordinary array arithmetic.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from referral_core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class JetLayout:
    """Where each derivative sits in a jet."""

    local: int
    pairs: tuple[tuple[int, int], ...]
    derivative: Ints
    """[i, c] is the row that holds the derivative of row c in local parameter i, for c ≤ local."""

    @property
    def rows(self) -> int:
        return 1 + self.local + len(self.pairs)


@cache
def jet_layout(local: int) -> JetLayout:
    pairs = tuple(combinations_with_replacement(range(local), 2))
    derivative = np.empty((local, 1 + local), dtype=np.intp)
    derivative[:, 0] = 1 + np.arange(local)
    for position, (i, j) in enumerate(pairs):
        derivative[i, 1 + j] = derivative[j, 1 + i] = 1 + local + position
    return JetLayout(local, pairs, derivative)


@dataclass(frozen=True, eq=False)
class Dual:
    """Rows of values (rows, n), with their slopes (parameters, rows, n) in the local parameters and π."""

    value: Floats
    slope: Floats

    @classmethod
    def of_mixture(cls, terms: Floats, shares: Floats, layout: JetLayout) -> Dual:
        """Σ π_j term_j and its gradient in the local parameters, from jets of shape (jet, components, n)."""
        mixed, rows = shares @ terms, 1 + layout.local
        return cls(mixed[:rows], np.concatenate([mixed[layout.derivative], terms[:rows].swapaxes(0, 1)]))

    @classmethod
    def of_jet(cls, jet: Floats, components: int, layout: JetLayout) -> Dual:
        """The same for a quantity that does not depend on π."""
        value = jet[: 1 + layout.local]
        return cls(value, np.concatenate([jet[layout.derivative], np.zeros((components, *value.shape))]))

    @property
    def head(self) -> Dual:
        """The first row alone."""
        return Dual(self.value[:1], self.slope[:, :1])

    def __getitem__(self, people: slice | np.ndarray) -> Dual:
        return Dual(self.value[:, people], self.slope[:, :, people])

    def __add__(self, other: Dual) -> Dual:
        return Dual(self.value + other.value, self.slope + other.slope)

    def __sub__(self, other: Dual) -> Dual:
        return Dual(self.value - other.value, self.slope - other.slope)

    def __mul__(self, other: Dual) -> Dual:
        return Dual(self.value * other.value, self.slope * other.value + self.value * other.slope)

    def __truediv__(self, other: Dual) -> Dual:
        quotient = self.value / other.value
        return Dual(quotient, (self.slope - quotient * other.slope) / other.value)

"""Factors that depend only on the rates: of routine referral, of growth in the intake, and of death."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from referral_core.arrays import Floats
from referral_core.model.jets import Order


@dataclass(frozen=True, eq=False)
class Factor:
    """Values of any shape, with their derivatives in the rates on leading axes."""

    value: Floats
    slope: Floats
    """(rates, …)."""
    curvature: Floats
    """(rates, rates, …). It has no rows below order 2."""
    rows: slice
    """Where the rates sit among a person's own parameters."""

    def __add__(self, other: Factor) -> Factor:
        return self._with(
            self.value + other.value, self.slope + other.slope, self.curvature + other.curvature
        )

    def __sub__(self, other: Factor) -> Factor:
        return self._with(
            self.value - other.value, self.slope - other.slope, self.curvature - other.curvature
        )

    def __neg__(self) -> Factor:
        return self._with(-self.value, -self.slope, -self.curvature)

    def __mul__(self, other: Factor) -> Factor:
        crossed = self._outer(other) + other._outer(self)
        return self._with(
            self.value * other.value,
            self.slope * other.value + self.value * other.slope,
            self.curvature * other.value + self.value * other.curvature + crossed,
        )

    def scaled(self, by: Floats | float) -> Factor:
        return self._with(self.value * by, self.slope * by, self.curvature * by)

    def exp(self) -> Factor:
        value = np.exp(self.value)
        return self._with(value, self.slope * value, (self.curvature + self._outer(self)) * value)

    def one_less_exp(self) -> Factor:
        """1 − e^self, keeping its digits near 0."""
        exp = self.exp()
        return self._with(-np.expm1(self.value), -exp.slope, -exp.curvature)

    def and_node(self, other: Factor) -> Factor:
        """With one more entry on the axis before the people's, and first derivatives alone."""
        slope = np.concatenate([self.slope, other.slope[:, None]], axis=1)
        return self._with(np.vstack([self.value, other.value]), slope, np.empty((0, len(slope), 1, 1)))

    def _with(self, value: Floats, slope: Floats, curvature: Floats) -> Factor:
        return Factor(value, slope, curvature, self.rows)

    def _outer(self, other: Factor) -> Floats:
        return self.slope[: len(self.curvature), None] * other.slope


@dataclass(frozen=True, eq=False)
class Rates:
    """The entries of θ between ψ and π, by block."""

    values: dict[str, Floats]
    order: Order
    psi_rows: int = 0
    """How many of a person's own parameters come before the rates."""

    @cached_property
    def count(self) -> int:
        """How many of them derivatives are taken in."""
        return sum(map(len, self.values.values())) if self.order else 0

    @property
    def first_order(self) -> Rates:
        return replace(self, order=1) if self.order else self

    @property
    def rows(self) -> slice:
        return slice(self.psi_rows, self.psi_rows + self.count)

    def linear(self, value: Floats, block: str = "", slopes: Floats | None = None) -> Factor:
        """A factor with these slopes (entries of the block, …), whose own curvature is 0 or never needed."""
        count, slope = self.count, np.zeros((self.count, *value.shape))
        if count and slopes is not None:
            sizes = [len(entries) for entries in self.values.values()]
            first = sum(sizes[: list(self.values).index(block)])
            slope[first : first + len(slopes)] = slopes
        curvature = np.zeros((count * (self.order == 2), count) + (1,) * value.ndim)
        return Factor(value, slope, curvature, self.rows)

    def times(self, block: str, coefficient: Floats) -> Factor:
        """A block's one rate, times some numbers."""
        return self.linear(self.values[block][0] * coefficient, block, coefficient[None])

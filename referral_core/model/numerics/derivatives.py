"""Quantities that carry their derivatives, so that formulas can be written as plain arithmetic.

| a      | is                          | with derivatives in                        |
| jet    | f, S or H                   | η = β′z and the family's ancillaries       |
| Factor | a function of the rates     | the rates: routine referral, growth, death |
| Chance | a probability or a density  | all of a person's own parameters, twice    |
| Dual   | anything else, as a weight  | all of a person's own parameters, once     |

A jet is an array whose first axis holds the value, its first derivatives, then its second ones. A person's
*own* parameters are η, the ancillaries, any rates, then the shares π of their pattern of referral.
`Blocks.in_theta` turns derivatives in those into derivatives in θ. People are on the last axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import combinations_with_replacement
from typing import Literal, Self

import numpy as np

from referral_core.arrays import Floats, Ints
from referral_core.model.numerics.quadrature import Nodes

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
        curvature = np.zeros((count if self.order == 2 else 0, count) + (1,) * value.ndim)
        return Factor(value, slope, curvature, self.rows)

    def times(self, block: str, coefficient: Floats) -> Factor:
        """A block's one rate, times some numbers."""
        return self.linear(self.values[block][0] * coefficient, block, coefficient[None])


Index = slice | np.ndarray


class _PerPerson:
    """Whatever is done to each of a dataclass's arrays alike, along the people."""

    def __getitem__(self, people: Index) -> Self:
        return type(self)(*(array[..., people] for array in vars(self).values()))

    def __add__(self, other: Self) -> Self:
        return type(self)(*map(np.add, vars(self).values(), vars(other).values()))

    def __sub__(self, other: Self) -> Self:
        return type(self)(*map(np.subtract, vars(self).values(), vars(other).values()))

    def scaled(self, factor: Floats) -> Self:
        """Multiplied by numbers that do not depend on the parameters."""
        return type(self)(*(array * factor for array in vars(self).values()))

    def integrated(self, nodes: Nodes) -> Self:
        """From values at the nodes to each person's integral."""
        return type(self)(*map(nodes.integrate, vars(self).values()))

    def placed(self, people: Index, among: int) -> Self:
        """These values at those positions, and 0 for everyone else."""
        arrays = [np.zeros((*array.shape[:-1], among)) for array in vars(self).values()]
        for everyone, some in zip(arrays, vars(self).values(), strict=True):
            everyone[..., people] = some
        return type(self)(*arrays)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """One run of people after another."""
        if len(parts) == 1:
            return parts[0]
        by_field = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in by_field))


@dataclass(frozen=True, eq=False)
class Dual(_PerPerson):
    """Values (…, people) with their first derivatives (…, parameters, people)."""

    value: Floats
    slope: Floats

    def __mul__(self, other: Dual) -> Dual:
        slope = self.slope * other.value[..., None, :] + self.value[..., None, :] * other.slope
        return Dual(self.value * other.value, slope)

    @classmethod
    def of(cls, factor: Factor, parameters: int) -> Dual:
        slope = np.zeros((parameters, len(factor.value)))
        slope[factor.rows] = factor.slope
        return cls(factor.value, slope)

    def __truediv__(self, other: Dual) -> Dual:
        quotient = self.value / other.value
        return Dual(quotient, (self.slope - quotient[..., None, :] * other.slope) / other.value[..., None, :])


@dataclass(frozen=True, eq=False)
class Chance(_PerPerson):
    """A probability or a density: Σ π_j × (its value in component j), with two orders of derivatives.

    Every chance is linear in π, even S(t), which is held as Σ π_j S(t). So there are no second derivatives
    in π alone, and a ratio of two chances does not depend on what π adds up to.

    For a Weibull with two pieces, `slope` has the rows (η, log γ, π_0, π_1), and `curvature` has the
    derivatives of those four in η, then in log γ. Below order 2, `curvature` has no rows.
    """

    value: Floats
    slope: Floats
    """(parameters, people)."""
    curvature: Floats
    """(parameters other than π, parameters, people)."""

    @classmethod
    def mixed(cls, by_component: Floats, shares: Floats, layout: JetLayout) -> Chance:
        """From jets of shape (jet, components, people)."""
        jet = shares @ by_component
        # The derivative in π_j is component j's own value, and likewise for each first derivative.
        by_pi, by_psi_and_pi = by_component[0], by_component[1 : 1 + len(layout.second)]
        slope = np.concatenate([jet[layout.first], by_pi])
        return cls(jet[0], slope, np.concatenate([jet[layout.second], by_psi_and_pi], axis=1))

    @classmethod
    def alike(cls, jet: Floats, components: int, layout: JetLayout) -> Chance:
        """A quicker `mixed`, for shares that add up to 1 and a jet that is the same in every component."""
        slope_rows, curvature_rows = _rows_when_alike(layout, components)
        return cls(jet[0], jet[slope_rows], jet[curvature_rows])

    @property
    def dual(self) -> Dual:
        return Dual(self.value, self.slope)

    def times(self, factor: Factor) -> Chance:
        """By the product rule."""
        slope, curvature = self.slope * factor.value, self.curvature * factor.value
        if len(factor.slope):
            rates = factor.rows
            slope[rates] += self.value * factor.slope
            if len(curvature):
                curvature[:, rates] += self.slope[: len(curvature), None] * factor.slope
                curvature[rates] += factor.slope[:, None] * self.slope
                curvature[rates, rates] += self.value * factor.curvature
        return Chance(self.value * factor.value, slope, curvature)

    def __truediv__(self, other: Chance) -> Dual:
        return self.dual / other.dual


@cache
def _rows_when_alike(layout: JetLayout, components: int) -> tuple[Ints, Ints]:
    """Where `Chance.mixed` would find each derivative in the jet."""
    first, by_pi = np.arange(1, 1 + layout.variables), np.zeros(components, dtype=np.intp)
    return np.append(first, by_pi), np.hstack([layout.second, first[: len(layout.second), None] + by_pi])

"""Each person's quantities with their derivatives, so that formulas can be written as plain arithmetic.

Derivatives are in a person's *own* parameters: η, the ancillaries, any rates, then the shares π of their
pattern of referral. `Blocks.in_theta` turns them into derivatives in θ. People are on the last axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from referral_core.arrays import Floats, Ints
from referral_core.model.factors import Factor
from referral_core.model.jets import JetLayout
from referral_core.model.quadrature import Nodes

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

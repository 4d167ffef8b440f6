"""What was seen of each person against what the model expects, and a test for sums of the differences.

A record is a referral time given inclusion, whether that referral was at the event, and then follow-up. Each
step is judged given the ones before, so their residuals are uncorrelated, with variances from the model.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from referral_core.arrays import Flags, Floats, Ints
from referral_core.estimation.solution import Solution
from referral_core.intervals import chi_squared_p
from referral_core.model.numerics.derivatives import Dual

# A sum with less variance than this many events have is too lumpy to be taken for normal.
LEAST_VARIANCE = 4.0
# A direction with less of its variance left than this has been all but fitted, and tests nothing.
_LEAST_LEFT = 0.15


@dataclass(frozen=True, eq=False)
class Residuals:
    """For people or for sums of them. `slopes` (θ, n) are those of observed − expected."""

    observed: Floats
    expected: Floats
    variance: Floats
    slopes: Floats

    @classmethod
    def of_chance(cls, happened: Flags, chance: Dual) -> Residuals:
        p = chance.value
        return cls(happened.astype(float), p, p * (1 - p), -chance.slope)

    @classmethod
    def joined(cls, parts: Sequence[Residuals]) -> Residuals:
        return cls(*(np.concatenate(field, axis=-1) for field in zip(*map(_fields, parts), strict=True)))

    @classmethod
    def none(cls, parameters: int, people: int) -> Residuals:
        return cls(np.zeros(people), np.zeros(people), np.zeros(people), np.zeros((parameters, people)))

    def __add__(self, other: Residuals) -> Residuals:
        return Residuals(*map(np.add, _fields(self), _fields(other)))

    def among(self, who: Flags) -> Residuals:
        """With 0 for everyone else."""
        return Residuals(*(field * who for field in _fields(self)))

    def by(self, group: Ints, groups: int) -> Residuals:
        """The sums within each group."""
        sums = np.array([np.bincount(group, row, groups) for row in np.vstack(_fields(self))], dtype=float)
        return Residuals(sums[0], sums[1], sums[2], sums[3:])

    def testable(self) -> Residuals:
        return Residuals(*(field[..., self.variance >= LEAST_VARIANCE] for field in _fields(self)))


def _fields(residuals: Residuals) -> tuple[Floats, ...]:
    return residuals.observed, residuals.expected, residuals.variance, residuals.slopes


def chi_squared(solution: Solution, parts: Sequence[Residuals], contrasts: bool = False) -> float | None:
    """The p-value for uncorrelated sums, or None if they leave nothing to test.

    At the maximum likelihood, sums with variance Σ and slopes D have variance Σ − D I⁻¹ D′ (Pierce, 1982).
    With `contrasts`, only the differences between the sums within each part count.
    """
    parts = [part for part in map(Residuals.testable, parts) if len(part.variance) > contrasts]
    if not parts:
        return None
    sums = Residuals.joined(parts)
    spread = np.sqrt(sums.variance)
    z, slopes = (sums.observed - sums.expected) / spread, sums.slopes / spread
    covariance = np.eye(len(z)) - slopes.T @ solution.response_given_deaths @ slopes
    if contrasts:
        basis = linalg.block_diag(*(linalg.null_space(np.sqrt(part.variance)[None]) for part in parts))
        z, covariance = z @ basis, basis.T @ covariance @ basis
    left, directions = np.linalg.eigh(covariance)
    kept = left > _LEAST_LEFT
    if not kept.any():
        return None
    return chi_squared_p(float(np.sum((z @ directions)[kept] ** 2 / left[kept])), int(kept.sum()))


def ratio(top: Dual, bottom: Dual, who: Flags) -> Dual:
    """top / bottom for those in `who`, and 0 for the rest."""
    return (top[who] / bottom[who]).placed(who, len(who))

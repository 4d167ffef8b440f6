"""Referral comes at R = V·T. V is a mixture of uniform pieces and, perhaps, point masses at 0 and 1.

With routine referral, R is the earlier of that and an exponential time.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

# A ratio r/t on a cut point belongs to the piece below it, whatever rounding has done to it.
_JUST_BELOW = 1 - 1e-9


@dataclass(frozen=True)
class Referral:
    """Each method gives a row for each component, in order: the mass at 0, the pieces, the mass at 1."""

    nu: tuple
    at_onset: bool = False
    at_event: bool = False
    routine: float = 0.0
    """λ, the yearly rate of routine referral."""

    def density(self, r, t):
        """Of referral at r, given T = t. For a referral in a point mass it is a probability."""
        v = r / t
        at_onset, at_event = self.at_onset & (v == 0), self.at_event & (v == 1)
        elsewhere, v = ~at_onset & ~at_event, v * _JUST_BELOW
        pieces = [(elsewhere & (a < v) & (v <= b)) / (t * (b - a)) for a, b in pairwise(self.nu)]
        through_illness = self._in_order(at_onset, pieces, at_event)
        routinely = self.routine * elsewhere * (1 - self._ill_by(r, t))
        return np.exp(-self.routine * r) * (through_illness + routinely)

    def due_by(self, time, t):
        """P(R ≤ time | T = t). Nobody is due by a time that is not after onset."""
        ill = self._ill_by(time, t)
        return ill - (1 - ill) * np.expm1(-self.routine * np.maximum(time, 0))

    def breaks(self, *times):
        """The values of T at which those two jump or bend, for referral at these times."""
        return [time / cut for time in times for cut in self.nu[1:]]

    def _ill_by(self, time, t):
        """P(V·T ≤ time | T = t)."""
        v = time / t
        pieces = [np.clip((v - a) / (b - a), 0, 1) for a, b in pairwise(self.nu)]
        return self._in_order(v > 0, pieces, v >= 1)

    def _in_order(self, at_onset, pieces, at_event):
        first, last = [at_onset] if self.at_onset else [], [at_event] if self.at_event else []
        return np.array([*first, *pieces, *last], dtype=float)

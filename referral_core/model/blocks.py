"""The parameter vector θ, as named blocks.

| block        | holds                                                                  |
| coefficients | β for the centred and scaled covariates, the intercept first           |
| ancillaries  | the family's own parameters, on an unconstrained scale                 |
| routine      | λ, the rate of routine referral, if there is any                       |
| trend        | τ, the growth of the intake, if it grew                                |
| deaths       | the log rate of death and its rise with age, if the clinic gives them  |
| shares       | π: for each pattern of referral, a probability for each component      |

The first two are the paper's ψ.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from referral_core.arrays import Floats, Ints
from referral_core.model.people import People

RATE_BLOCKS = ("routine", "trend", "deaths")


@dataclass(frozen=True, eq=False)
class Blocks:
    sizes: Mapping[str, int]
    """By name, in their order in θ."""
    components: int

    def __len__(self) -> int:
        return self.shares.stop

    @cached_property
    def slices(self) -> dict[str, slice]:
        bounds = pairwise(accumulate(self.sizes.values(), initial=0))
        return {name: slice(*pair) for name, pair in zip(self.sizes, bounds, strict=True)}

    @property
    def coefficients(self) -> slice:
        return self.slices["coefficients"]

    @property
    def ancillaries(self) -> slice:
        return self.slices["ancillaries"]

    @property
    def psi(self) -> slice:
        return slice(0, self.ancillaries.stop)

    @property
    def shares(self) -> slice:
        return self.slices["shares"]

    @property
    def rates(self) -> slice:
        return slice(self.psi.stop, self.shares.start)

    @property
    def deaths(self) -> slice:
        """These are estimated from the deaths alone, and are then held there."""
        return self.slices["deaths"]

    @cached_property
    def patterns(self) -> list[slice]:
        """Each pattern's own shares, which add up to 1."""
        starts = range(self.shares.start, self.shares.stop, self.components)
        return [slice(start, start + self.components) for start in starts]

    @property
    def free_count(self) -> int:
        return len(self) - len(self.patterns) - self.sizes["deaths"]

    def name_at(self, position: int) -> str:
        return next(name for name, block in self.slices.items() if position < block.stop)

    def split(self, theta: Floats) -> dict[str, Floats]:
        return {name: theta[block] for name, block in self.slices.items()}

    def join(self, parts: Mapping[str, Floats]) -> Floats:
        return np.concatenate([np.ravel(parts[name]) for name, size in self.sizes.items() if size])

    def by_pattern(self, theta: Floats) -> Floats:
        """π as (patterns, components)."""
        return theta[self.shares].reshape(-1, self.components)

    def normalised(self, theta: Floats) -> Floats:
        """θ with each pattern's shares rescaled to add up to 1."""
        shares = self.by_pattern(theta)
        return self.join(self.split(theta) | {"shares": shares / shares.sum(axis=1, keepdims=True)})

    def largest_shares(self, theta: Floats) -> Ints:
        """The position of each pattern's largest share, which is held fixed while the others move.

        No equation depends on what the shares add up to, so one of them is not free. The paper drops π_0.
        """
        return np.array([own.start + np.argmax(theta[own]) for own in self.patterns])

    def in_theta(self, slopes: Floats, people: People) -> Floats:
        """From slopes in each person's own parameters (own, people) to slopes in θ (θ, people).

        η = β′z, so a slope in β is z times the slope in η. Other patterns' shares do not affect a person.
        """
        by_eta, others, by_share = slopes[0], slopes[1 : -self.components], slopes[-self.components :]
        if len(self.patterns) == 1:
            return np.concatenate([people.z * by_eta, others, by_share])
        by_pattern = [by_share * (people.pattern == number) for number in range(len(self.patterns))]
        return np.concatenate([people.z * by_eta, others, *by_pattern])

    def jacobian(self, slopes: Floats, people: People) -> Floats:
        """Add up the slopes (equations, own, people) of equations for η and then other parameters.

        The equation for η becomes one for each coefficient, so the result is (rows of θ, θ).
        """
        by_eta = people.counted_z @ self.in_theta(slopes[0], people).T
        return np.vstack([by_eta, *(self.in_theta(row, people) @ people.counts for row in slopes[1:])])

"""When people are referred: V = R/T is a mixture of uniform pieces and any point masses in the data."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.errors import DataError
from referral_core.model.people import Kind, People

DEFAULT_NU = (0.0, 0.25, 0.5, 0.625, 0.75, 0.875, 1.0)
MAX_PIECES = 50
NARROWEST_PIECE = 1e-4

# A ratio this close to a cut point is on it, so that whole years, months and days give the same fit.
_ON_CUT_POINT = 1e-9


def checked_nu(nu: Iterable[float]) -> tuple[float, ...]:
    try:
        cuts = tuple(float(value) for value in nu)
    except (TypeError, ValueError):
        raise DataError("The referral cut points (ν) must be a list of numbers from 0 to 1.") from None
    if len(cuts) < 2 or cuts[0] != 0 or cuts[-1] != 1:
        raise DataError("The referral cut points (ν) must start at 0 and end at 1.")
    if len(cuts) - 1 > MAX_PIECES:
        raise DataError(
            f"The referral cut points (ν) make {len(cuts) - 1} pieces; the limit is {MAX_PIECES}."
        )
    if not (np.diff(cuts) >= NARROWEST_PIECE * (1 - _ON_CUT_POINT)).all():
        raise DataError(
            f"The referral cut points (ν) must increase, by at least {NARROWEST_PIECE:g} each time."
        )
    return cuts


@dataclass(frozen=True)
class Mixture:
    """The components, in order of V: the mass at 0, the pieces (ν_j, ν_j+1], the mass at 1."""

    nu: tuple[float, ...]
    at_onset: bool = False
    at_event: bool = False

    @classmethod
    def for_data(cls, nu: Iterable[float], referral: Floats, exit: Floats, event: Flags) -> Self:
        return cls(checked_nu(nu), bool((referral == 0).any()), bool((event & (referral == exit)).any()))

    def __len__(self) -> int:
        return len(self.nu) - 1 + self.at_onset + self.at_event

    @property
    def has_masses(self) -> bool:
        return self.at_onset or self.at_event

    @property
    def pieces(self) -> slice:
        return slice(int(self.at_onset), self.at_onset + len(self.nu) - 1)

    @cached_property
    def start(self) -> Floats:
        return self._with_masses(self.nu[:-1])

    @cached_property
    def end(self) -> Floats:
        return self._with_masses(self.nu[1:])

    @cached_property
    def width(self) -> Floats:
        return self.end - self.start

    @cached_property
    def piece_columns(self) -> tuple[Floats, Floats, Floats]:
        """ν_j, ν_j+1 and Δ_j, each as a column with a row for each piece."""
        return self.start[self.pieces, None], self.end[self.pieces, None], self.width[self.pieces, None]

    def component(self, referral: Floats, exit: Floats, event: Flags | bool = True) -> Ints:
        """The component that holds r/x. For someone event-free it is the latest they can belong to."""
        ratio = np.divide(referral, exit, out=np.zeros_like(referral), where=referral > 0)
        index = np.searchsorted(self.nu[1:-1], ratio * (1 - _ON_CUT_POINT)) + self.at_onset
        if self.at_onset:
            index[referral == 0] = 0
        if self.at_event:
            index[event & (referral == exit)] = len(self) - 1
        return index

    def referred_before(self, fraction: Floats) -> Floats:
        """P(V < fraction | component), shape (components, n), for fractions below 1."""
        below = np.zeros((len(self), len(fraction)))
        covered = (fraction - self.start[self.pieces, None]) / self.width[self.pieces, None]
        below[self.pieces] = np.minimum(np.maximum(covered, 0.0), 1.0)
        below[: self.pieces.start] = 1.0
        return below

    def draw(self, rng: np.random.Generator, shares: Floats, size: int) -> Floats:
        component = rng.choice(len(self), size=size, p=shares)
        return self.end[component] - self.width[component] * rng.random(size)

    def _with_masses(self, of_pieces: tuple[float, ...]) -> Floats:
        first, last = [0.0] if self.at_onset else [], [1.0] if self.at_event else []
        return np.array([*first, *of_pieces, *last])


@dataclass(frozen=True)
class Referral:
    mixture: Mixture
    groups: tuple[str, ...] = ("everyone",)
    """Those with a set of shares π of their own. The paper has one."""
    routine: bool = False

    @property
    def patterns(self) -> int:
        return len(self.groups)

    def required_shares(self, people: People, onsets_known: bool) -> Flags:
        """For each pattern and component in turn: whether someone must belong to it."""
        mixture = self.mixture
        latest = mixture.component(people.referral, people.exit, people.event)
        if not onsets_known:
            certain = latest >= mixture.pieces.stop
        elif self.routine:
            certain = mixture.width[latest] == 0
        else:
            certain = people.event | (latest <= mixture.pieces.start)
        certain &= ~people.in_backlog & ((people.kind != Kind.EVENT_BETWEEN_VISITS) | (people.referral == 0))
        required = np.zeros((self.patterns, len(mixture)), dtype=bool)
        required[people.pattern[certain], latest[certain]] = True
        return required.ravel()

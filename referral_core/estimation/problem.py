"""A cohort and a model, arranged for the solvers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.cohort import Cohort, OnsetWindow
from referral_core.estimation.block import Block
from referral_core.model.families.family import Family
from referral_core.model.mixture import Mixture
from referral_core.model.tails import EARLIEST_TIME, Tails

_KNOTS_PER_BLOCK = 9000
_NODES_PER_WINDOW = 12
_PER_PERSON = ("order", "referral", "exit", "event", "close", "follow_up_end", "records_begin")


@dataclass(frozen=True, eq=False)
class Problem:
    """People are sorted as a `Block` wants them, and covariates are centred and scaled.

    The parameter vector θ holds the coefficients of `design`, the unconstrained ancillaries, then π.
    """

    family: Family
    mixture: Mixture
    order: Ints
    """Each person's position in the cohort."""
    referral: Floats
    exit: Floats
    event: Flags
    close: Floats
    follow_up_end: Floats
    records_begin: Floats | None
    window: OnsetWindow | None
    design: Floats
    """(coefficients, people), starting with a row of ones."""
    to_coefficients: Floats
    """Turns coefficients of `design` into those of the covariates as given."""
    counts: Floats
    """How many times each person counts: 1, except in a resample."""

    @classmethod
    def of(cls, cohort: Cohort, family: Family, mixture: Mixture) -> Problem:
        kind = np.where(cohort.event, 0, np.where(cohort.exit >= cohort.follow_up_end, 1, 2)).astype(np.int8)
        order = np.argsort(kind, kind="stable")
        columns = np.ascontiguousarray(cohort.design.T).take(order, axis=1)
        centre, scale = columns.mean(axis=1), columns.std(axis=1)
        to_coefficients = np.diag(np.append(1.0, 1 / scale))
        to_coefficients[0, 1:] = -centre / scale
        design = np.vstack([np.ones(len(order)), (columns - centre[:, None]) / scale[:, None]])
        restricted = cohort.records_begin is not None and (
            cohort.window is not None or cohort.records_begin.max() > 0
        )
        return cls(
            family,
            mixture,
            order,
            cohort.referral[order],
            cohort.exit[order],
            cohort.event[order],
            cohort.close[order],
            cohort.follow_up_end[order],
            cohort.records_begin[order] if restricted and cohort.records_begin is not None else None,
            _window_of(cohort.window, order),
            design,
            to_coefficients,
            np.ones(len(order)),
        )

    def __len__(self) -> int:
        return len(self.exit)

    def resampled(self, counts: np.ndarray) -> Problem:
        """The same problem with each person counted this many times."""
        kept = np.flatnonzero(counts)
        arrays = {name: getattr(self, name)[kept] for name in _PER_PERSON if getattr(self, name) is not None}
        window = _window_of(self.window, kept)
        return replace(
            self, window=window, design=self.design[:, kept], counts=counts[kept].astype(float), **arrays
        )

    def in_cohort_order(self, values: Floats) -> Floats:
        """Per-person values (last axis), put back in the order of the cohort's rows."""
        return values[..., np.argsort(self.order)]

    @property
    def coefficients(self) -> slice:
        return slice(0, len(self.design))

    @property
    def ancillaries(self) -> slice:
        return slice(len(self.design), self.shares.start)

    @property
    def shares(self) -> slice:
        first = len(self.design) + len(self.family.ancillaries)
        return slice(first, first + len(self.mixture))

    @cached_property
    def required(self) -> Flags:
        """Components that someone must belong to, whose probability therefore cannot be 0."""
        required = np.zeros(len(self.mixture), dtype=bool)
        if self.window is None:
            latest = self.mixture.component(self.referral, self.exit, self.event)
            required[latest[self.event | (latest <= self.mixture.pieces.start)]] = True
        else:
            required[self.mixture.pieces.stop :] = (self.event & (self.referral == self.exit)).any()
        return required

    def edges(self, theta: Floats) -> tuple[Floats, Floats]:
        """The nearest bound that each parameter may settle on (infinite if none), and the way in from it."""
        edge, inward = np.full(len(theta), -np.inf), np.ones(len(theta))
        edge[self.shares] = np.where(self.required, -np.inf, 0.0)
        for position, ancillary in enumerate(self.family.ancillaries, self.ancillaries.start):
            inward[position] = -1.0 if theta[position] > 0 else 1.0
            edge[position] = -inward[position] * ancillary.limit
        return edge, inward

    @cached_property
    def blocks(self) -> list[Block]:
        size = _KNOTS_PER_BLOCK // (len(self.mixture) * (1 if self.window is None else _NODES_PER_WINDOW))
        parts = math.ceil(len(self) / max(size, 50))
        bounds = np.linspace(0, len(self), parts + 1).astype(int)
        return [self._block(slice(int(bounds[i]), int(bounds[i + 1]))) for i in range(parts)]

    def eta(self, theta: Floats) -> Floats:
        return theta[self.coefficients] @ self.design

    def tails(
        self, theta: Floats, eta: Floats, derivatives: bool = True, including: Iterable[float] = ()
    ) -> Tails:
        """The family at θ, over every time that the terms need, and any others."""
        times = [*self._time_span, *(time for time in including if time > 0)]
        span = (math.log(min(times)) - eta.max(), math.log(max(times)) - eta.min())
        return Tails(self.family, theta[self.ancillaries], span, derivatives)

    def expand(self, local: Floats, people: slice = slice(None)) -> Floats:
        """Slopes in θ, from slopes in η, the ancillaries and π (first axis)."""
        return np.concatenate([self.design[:, people] * local[0], local[1:]])

    @cached_property
    def _time_span(self) -> tuple[float, float]:
        earliest, longest = self.referral.min(where=self.referral > 0, initial=self.exit.min()), 0.0
        if self.records_begin is not None:
            earliest = self.records_begin.min(where=self.records_begin > 0, initial=earliest)
        if self.window is not None:
            earliest, longest = 0.0, self.window.before.max()
        latest = max(self.follow_up_end.max(), self.close.max() / self.mixture.nu[1])
        return max(earliest, EARLIEST_TIME), latest + longest / self.mixture.nu[1]

    def _block(self, people: slice) -> Block:
        event, exit, end = self.event[people], self.exit[people], self.follow_up_end[people]
        events, followed = int(event.sum()), int((event | (exit >= end)).sum())
        return Block(
            people,
            self.mixture,
            self.referral[people],
            exit,
            self.close[people],
            end,
            None if self.records_begin is None else self.records_begin[people],
            _window_of(self.window, people),
            slice(0, events),
            slice(events, followed),
            slice(followed, len(exit)),
        )


def _window_of(window: OnsetWindow | None, people: slice | Ints) -> OnsetWindow | None:
    return (
        None if window is None else OnsetWindow(window.before[people], window.after[people], window.weighting)
    )

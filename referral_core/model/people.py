"""What was seen of each person, and their covariates, arranged for the model."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.covariates.design import Design
from referral_core.model.numerics.derivatives import Index

T = TypeVar("T")

# A batch of this size keeps its arrays in the processor's cache.
_LOOKUPS_PER_BATCH, _SMALLEST_BATCH = 10_000, 50
_NODES_PER_WINDOW = 12


class Kind(IntEnum):
    """How a record ends. Each kind has its numerator in `Batch`, and its part of U1 in `Hybrid`."""

    EVENT = 0
    EVENT_BETWEEN_VISITS = 1
    FOLLOWED_TO_END = 2
    LAST_SEEN_EARLY = 3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class People:
    """Every array has people on its last axis, sorted by pattern, backlog and kind. Times run from onset."""

    position: Ints
    """Each person's place in the cohort."""
    kind: Ints
    pattern: Ints
    """Which pattern of referral each person follows."""
    in_backlog: Flags
    referral: Floats
    last_clear: Floats
    exit: Floats
    event: Flags
    close: Floats
    follow_up_end: Floats
    records_begin: Floats | None
    backlog_end: Floats | None
    window: Floats | None
    """(2, people): how far before and after the working onset the true one may lie."""
    treated: Flags | None
    """Whether treatment had begun by the close."""
    death: Floats | None
    died: Flags | None
    watched_until: Floats | None
    """How long a death before the event would have been seen, and whether one was."""
    age: Floats | None
    sex: Ints | None
    """At onset, and as the rates of death need them."""
    z: Floats
    """(coefficients, people): a row of ones, then the covariates' columns, centred and scaled."""
    counts: Floats
    """How many times each person counts: 1, except in a resample."""
    stands_for: float = 1.0
    """How many clinic patients each person represents, if some were left out. It scales counts, not rates."""

    @classmethod
    def of(
        cls, cohort: Cohort, z: Floats, pattern: Ints, age: Floats | None = None, sex: Ints | None = None
    ) -> People:
        last_clear = cohort.exit if cohort.last_clear is None else cohort.last_clear
        conditions = {
            Kind.EVENT_BETWEEN_VISITS: cohort.event & (last_clear < cohort.exit),
            Kind.EVENT: cohort.event,
            Kind.FOLLOWED_TO_END: cohort.exit >= cohort.follow_up_end,
        }
        kind = np.select(list(conditions.values()), list(conditions), Kind.LAST_SEEN_EARLY)
        window, begin = cohort.window, cohort.records_begin
        backlog_end = None if begin is None else np.minimum(begin + cohort.backlog, cohort.close)
        in_backlog = np.zeros(len(cohort), dtype=bool)
        if backlog_end is not None and cohort.backlog:
            in_backlog = (cohort.referral <= backlog_end) & (backlog_end > 0)
        died, watched_until = (None, None) if cohort.death is None else deaths_watched(cohort)
        unsorted = cls(
            position=np.arange(len(cohort)),
            kind=kind,
            pattern=pattern,
            in_backlog=in_backlog,
            referral=cohort.referral,
            last_clear=last_clear,
            exit=cohort.exit,
            event=cohort.event,
            close=cohort.close,
            follow_up_end=cohort.follow_up_end,
            records_begin=begin,
            backlog_end=backlog_end,
            window=None if window is None else np.array([window.before, window.after]),
            treated=None if cohort.treatment is None else cohort.treatment <= cohort.close,
            death=cohort.death,
            died=died,
            watched_until=watched_until,
            age=age,
            sex=sex,
            z=z,
            counts=np.ones(len(cohort)),
            stands_for=cohort.stands_for,
        )
        return unsorted[np.argsort((unsorted._run * len(Kind) + kind).astype(np.int16), kind="stable")]

    def __len__(self) -> int:
        return len(self.exit)

    def __getitem__(self, people: Index) -> People:
        def some(array: np.ndarray) -> np.ndarray:
            return array[..., people] if isinstance(people, slice) else array.take(people, axis=-1)

        arrays: dict[str, Any] = {
            name: some(field) for name, field in self._fields().items() if isinstance(field, np.ndarray)
        }
        return replace(self, **arrays)

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached batches, which a worker would be slow to receive and can make for itself."""
        return self._fields()

    def resampled(self, counts: np.ndarray) -> People:
        """Each person counted this many times."""
        counted = np.flatnonzero(counts)
        return replace(self[counted], counts=counts[counted].astype(float))

    def with_earlier_onset(self, years: Floats) -> People:
        """The same dates, counted from an onset so many years earlier."""
        times = ("referral", "last_clear", "exit", "close", "follow_up_end", "records_begin", "backlog_end")
        moved: dict[str, Any] = {name: t + years for name in times if (t := getattr(self, name)) is not None}
        return replace(self, age=None if self.age is None else self.age - years, window=None, **moved)

    def in_cohort_order(self, values: Floats) -> Floats:
        """Per-person values (last axis), put back in the order of the cohort's rows."""
        return values[..., np.argsort(self.position)]

    @cached_property
    def counted_z(self) -> Floats:
        return self.z * self.counts

    def batches(self, components: int) -> list[tuple[slice, People]]:
        """Runs of people who share a pattern and a way of coming in, each small enough to be quick."""
        lookups = components * (1 if self.window is None else _NODES_PER_WINDOW)
        size = max(_LOOKUPS_PER_BATCH // lookups, _SMALLEST_BATCH)

        def split() -> Iterator[tuple[slice, People]]:
            for run in _runs(self._run):
                bounds = np.linspace(run.start, run.stop, 1 + math.ceil((run.stop - run.start) / size))
                for start, stop in pairwise(bounds.astype(int).tolist()):
                    yield slice(start, stop), self[start:stop]

        return self.remembered(("batches", size), lambda: list(split()))

    @cached_property
    def by_kind(self) -> list[tuple[Kind, slice, People]]:
        return [(Kind(self.kind[rows.start]), rows, self[rows]) for rows in _runs(self.kind)]

    def remembered(self, key: Hashable, make: Callable[[], T]) -> T:
        """For what does not depend on θ, such as quadrature nodes, so that it is made once in a fit."""
        memory = vars(self).setdefault("_memory", {})
        if key not in memory:
            memory[key] = make()
        return memory[key]

    @property
    def _run(self) -> Ints:
        return 2 * self.pattern + self.in_backlog

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def deaths_watched(cohort: Cohort) -> tuple[Flags, Floats]:
    """Who died before the event and before any treatment, and until when each was watched for that."""
    assert cohort.death is not None
    end = cohort.follow_up_end
    if cohort.treatment is not None:
        end = np.fmin(cohort.treatment, end)
    died = ~cohort.event & (cohort.death <= end)
    alive = cohort.exit if cohort.last_contact is None else np.minimum(cohort.last_contact, end)
    until = np.where(cohort.event, cohort.exit, np.where(died, cohort.death, alive))
    return died, np.maximum(until, cohort.referral)


def _runs(values: Ints) -> list[slice]:
    bounds = [0, *(np.flatnonzero(np.diff(values)) + 1).tolist(), len(values)]
    return [slice(*pair) for pair in pairwise(bounds)]


@dataclass(frozen=True, eq=False, repr=False)
class Covariates:
    design: Design
    centre: Floats
    scale: Floats

    @classmethod
    def of(cls, cohort: Cohort) -> Covariates:
        columns = np.ascontiguousarray(cohort.design.T)
        return cls(cohort.design_spec, columns.mean(axis=1), columns.std(axis=1))

    def z_of(self, table: pd.DataFrame) -> Floats:
        """z for any table of covariates, such as a what-if community's."""
        return self.standardised(self.design.matrix(table))

    def standardised(self, matrix: Floats) -> Floats:
        """From the design's (people, terms) to z: (coefficients, people), starting with a row of ones."""
        return np.vstack([np.ones(len(matrix)), (matrix.T - self.centre[:, None]) / self.scale[:, None]])

    @property
    def to_given_scale(self) -> Floats:
        """The matrix that turns coefficients of z into those of the covariates as the user gave them."""
        matrix = np.diag(np.append(1.0, 1 / self.scale))
        matrix[0, 1:] = -self.centre / self.scale
        return matrix

"""Ordinary delayed entry: people who have the event first are lost, and entry says nothing about health."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.model.chances import Chances
from referral_core.model.covariates import Covariates
from referral_core.model.derivatives import Chance
from referral_core.model.families.family import Family
from referral_core.model.mixture import Mixture
from referral_core.model.model import Batch, Model
from referral_core.model.on_file import OnFile
from referral_core.model.people import Kind, People
from referral_core.model.referral import Referral


@dataclass(frozen=True, eq=False, repr=False)
class DelayedEntryModel(Model):
    """Each record is taken given its time of entry, so the mixture has one piece and plays no part."""

    @classmethod
    def of(cls, cohort: Cohort, family: Family) -> DelayedEntryModel:
        return cls(family, Referral(Mixture((0.0, 1.0))), OnFile(), Covariates.of(cohort))

    def batch(self, people: People, chances: Chances) -> Batch:
        return _DelayedEntryBatch(self, people, chances)


@dataclass(frozen=True, eq=False, repr=False)
class _DelayedEntryBatch(Batch):
    @cached_property
    def numerator(self) -> Chance:
        """f(x) for an event, and otherwise S(x)."""

        def of(kind: Kind) -> Callable[[Chances, Floats], Chance]:
            return Chances.density if kind == Kind.EVENT else Chances.survival

        return Chance.joined([of(kind)(some.chances, some.people.exit) for kind, _, some in self.by_kind()])

    @cached_property
    def inclusion(self) -> Chance:
        """S(r): only those still event-free can enter."""
        return self.chances.survival(self.people.referral)

"""Ordinary delayed entry: people who have the event first are lost, and entry says nothing about health."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from referral_core.cohort.cohort import Cohort
from referral_core.model.batch import Batch
from referral_core.model.chances import Chances
from referral_core.model.covariates import Covariates
from referral_core.model.derivatives import Chance
from referral_core.model.families.family import Family
from referral_core.model.mixture import Mixture
from referral_core.model.model import Model
from referral_core.model.on_file import OnFile
from referral_core.model.people import Kind, People
from referral_core.model.referral import Referral


@dataclass(frozen=True, eq=False, repr=False)
class DelayedEntryModel(Model):
    """Each record is taken given its time of entry, so the mixture has one piece and plays no part."""

    @classmethod
    def of(cls, cohort: Cohort, family: Family) -> DelayedEntryModel:
        return cls(family, Referral(Mixture((0.0, 1.0))), OnFile(), Covariates.of(cohort))

    def people(self, cohort: Cohort) -> People:
        return People.of(cohort, self.covariates.standardised(cohort.design), np.zeros(len(cohort), np.intp))

    def batch(self, people: People, chances: Chances) -> Batch:
        return _DelayedEntryBatch(self, people, chances)


@dataclass(frozen=True, eq=False, repr=False)
class _DelayedEntryBatch(Batch):
    @cached_property
    def numerator(self) -> Chance:
        """f(x) for an event, S(x₁) − S(x₂) for one found between visits, and otherwise S(x)."""
        parts = []
        for kind, _, some in self.by_kind():
            chances, x = some.chances, some.people.exit
            if kind == Kind.EVENT_BETWEEN_VISITS:
                parts.append(chances.survival(some.people.last_clear) - chances.survival(x))
            else:
                parts.append(chances.density(x) if kind == Kind.EVENT else chances.survival(x))
        return Chance.joined(parts)

    @cached_property
    def inclusion(self) -> Chance:
        """S(r): only those still event-free can enter."""
        return self.chances.survival(self.people.referral)

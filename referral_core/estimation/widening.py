"""A fitted likelihood with more columns in its regression, such as one for each region."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from referral_core.arrays import Floats
from referral_core.cohort.design import Design
from referral_core.estimation.estimator import Evaluation
from referral_core.estimation.full_likelihood import FullLikelihood
from referral_core.model.model import Model


@dataclass(frozen=True)
class _Columns(Design):
    """Stands in for the design where the columns are given ready made, and only their number matters."""

    count: int = 0

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(f"column {number}" for number in range(self.count))


@dataclass(frozen=True, eq=False, repr=False)
class Shrunk(FullLikelihood):
    """The full likelihood times a normal prior, centred on 0, with this `precision` for each entry of θ."""

    precision: Floats

    def evaluate(self, theta: Floats) -> Evaluation:
        at, pull = super().evaluate(theta), self.precision * theta
        return replace(
            at,
            log_likelihood=at.log_likelihood - float(pull @ theta) / 2,
            total=at.total - pull,
            jacobian=at.jacobian - np.diag(self.precision),
        )


def widened(likelihood: FullLikelihood, theta: Floats, columns: Floats) -> tuple[FullLikelihood, Floats]:
    """With `columns` (columns, people) after those of z, and the θ that gives them no effect."""
    z = np.vstack([likelihood.people.z, columns])
    wider = FullLikelihood(_with_terms(likelihood.model, len(z) - 1), replace(likelihood.people, z=z))
    return wider, np.insert(theta, len(likelihood.people.z), np.zeros(len(columns)))


def _with_terms(model: Model, count: int) -> Model:
    return replace(model, covariates=replace(model.covariates, design=_Columns(count=count)))

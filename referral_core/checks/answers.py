"""How much a misfit matters: the answer before and after a change, at any horizon and without a refit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.estimation.estimator import Estimator, Evaluation
from referral_core.model.model import Model


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """A fit's community, without standard errors, in a small part of the fit's memory."""

    model: Model
    theta: Floats
    eta: Floats
    weights: Floats

    @classmethod
    def of(cls, estimator: Estimator, at: Evaluation) -> Answer:
        model, people = estimator.model, estimator.people
        return cls(model, at.theta, model.eta(at.theta, people.z), at.weights * people.stands_for)

    @property
    def size(self) -> float:
        return float(self.weights.sum())

    def rate(self, time: float) -> float:
        risks = self.model.progression(self.theta, self.eta, np.array([time]))[0]
        return float(risks @ self.weights) / self.size


@dataclass(frozen=True, eq=False)
class Change:
    """`lead` starts the sentence, as in "With finer cut points,"."""

    lead: str
    before: Answer
    after: Answer

    def sentence(self, time: float) -> str:
        answers = (self.before, self.after)
        rates = _moves(*(_percent(answer.rate(time)) for answer in answers))
        sizes = _moves(*(f"{float(f'{answer.size:.3g}'):,.0f}" for answer in answers))
        years = "1 year" if time == 1 else f"{time:g} years"
        return f"{self.lead} progression by {years} {rates}, and the community's size {sizes}."


def _percent(share: float) -> str:
    return "under 0.1%" if share < 0.001 else "over 99.9%" if share > 0.999 else f"{share:.1%}"


def _moves(before: str, after: str) -> str:
    return f"is still {before}" if before == after else f"goes from {before} to {after}"

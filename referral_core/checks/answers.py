"""How much a misfit matters: the answer before and after a change, at any horizon and without a refit."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.estimation.equations import Evaluation
from referral_core.estimation.problem import Problem
from referral_core.model import terms
from referral_core.model.families.family import Family
from referral_core.model.tails import EARLIEST_TIME, Tails


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """A fit's community, without standard errors, in a small part of the fit's memory."""

    family: Family
    ancillaries: Floats
    eta: Floats
    weights: Floats

    @classmethod
    def of(cls, problem: Problem, at: Evaluation) -> Answer:
        return cls(problem.family, at.theta[problem.ancillaries], problem.eta(at.theta), at.weights)

    @property
    def size(self) -> float:
        return float(self.weights.sum())

    def rate(self, time: float) -> float:
        log_time = math.log(max(time, EARLIEST_TIME))
        span = (log_time - self.eta.max(), log_time - self.eta.min())
        tails = Tails(self.family, self.ancillaries, span, derivatives=False)
        return float(terms.progression(tails, np.array([time]), self.eta)[0] @ self.weights) / self.size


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

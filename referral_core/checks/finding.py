"""What a check finds, how much a misfit matters, and how the tests share one 5% level."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, final

import numpy as np

from referral_core.arrays import Floats
from referral_core.caveats import Remedy
from referral_core.errors import FitError, Message
from referral_core.estimation.estimator import Estimator, Evaluation
from referral_core.estimation.solution import Solution
from referral_core.model.model import Model
from referral_core.typeset.cells import Count, Share, joined
from referral_core.typeset.small_counts import vetted
from referral_core.typeset.time_units import TimeUnit

Verdict = Literal["passed", "failed", "caution", "information", "not applicable"]
LEVEL = 0.05
WORTH_A_REFIT = 0.05
"""A quick test with a smaller p than this is confirmed by fitting another model."""


@dataclass(frozen=True, eq=False, repr=False)
class PointEstimates:
    """A fit's community, without standard errors, in a small part of the fit's memory."""

    model: Model
    theta: Floats
    eta: Floats
    weights: Floats

    @classmethod
    def of(cls, estimator: Estimator, at: Evaluation) -> Self:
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

    lead: str | Message
    before: PointEstimates
    after: PointEstimates

    @classmethod
    def of(cls, lead: str | Message, before: Solution, estimator: Estimator, at: Evaluation) -> Self:
        """From a solution to another estimator's estimates."""
        return cls(lead, PointEstimates.of(before.estimator, before.at), PointEstimates.of(estimator, at))

    def sentence(self, time: float, unit: TimeUnit) -> str:
        risks = _moves(Share(self.before.rate(time)).point, Share(self.after.rate(time)).point)
        sizes = _moves(Count(self.before.size).point, Count(self.after.size).point)
        return f"{self.lead} progression by {unit.words(time)} {risks}, and the community's size {sizes}."


def _moves(before: str, after: str) -> str:
    return f"is still {before}" if before == after else f"goes from {before} to {after}"


class NotApplicableError(FitError):
    """The check has nothing to say about this fit. The message says why."""


@dataclass(frozen=True)
class Concern:
    """What is wrong: in a few words for beside the headline, in a sentence, and what to do about it."""

    flag: str
    text: str | Message
    advice: str
    remedy: Remedy | None = None


@final
@dataclass(frozen=True, eq=False)
class Finding:
    """Its words go into exports. Only `text` may hold a count or a group's name, as a cell of a `Message`.

    `evidence` is for charts.
    """

    verdict: Verdict
    text: str | Message
    p: float = math.nan
    evidence: Any = None
    change: Change | None = None
    flag: str = ""
    advice: str = ""
    remedy: Remedy | None = None
    own_p: float = math.nan
    """The p-value of this test alone. `p` also allows for the other tests, and decides the verdict."""
    due_to_cut_points: bool = False
    """Whether this failure goes away with finer cut points."""

    def __post_init__(self) -> None:
        if math.isnan(self.own_p):
            vars(self)["own_p"] = self.p

    def message(self, horizon: float, unit: TimeUnit) -> str:
        change = "" if self.change is None else self.change.sentence(horizon, unit)
        return joined(vetted(self.text), change, self.advice)


@final
@dataclass(frozen=True, eq=False)
class Trial:
    """A test before its verdict, which depends on the other tests."""

    p: float
    if_passed: str | Message
    if_failed: Concern
    evidence: Any = None
    change: Change | None = None


def judged(trials: Mapping[str, Trial]) -> dict[str, Finding]:
    """Holm's procedure, so that the tests together fail a correct model about 5% of the time."""
    findings, p = {}, 0.0
    for position, name in enumerate(sorted(trials, key=lambda name: trials[name].p)):
        trial = trials[name]
        p = max(p, min(trial.p * (len(trials) - position), 1.0))
        if p < LEVEL:
            flag, text, advice, remedy = vars(trial.if_failed).values()
            found = Finding("failed", text, p, trial.evidence, trial.change, flag, advice, remedy)
        else:
            found = Finding("passed", trial.if_passed, p, trial.evidence, trial.change)
        findings[name] = replace(found, own_p=trial.p)
    return findings


def least_of(ps: list[float]) -> float:
    """One p-value for the most surprising of several, by Bonferroni's bound."""
    return min(min(ps) * len(ps), 1.0)

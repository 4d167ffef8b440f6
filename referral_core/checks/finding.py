"""What a check finds, and how the tests share one 5% level."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

Verdict = Literal["passed", "failed", "caution", "information", "not applicable"]
LEVEL = 0.05


class NotApplicableError(Exception):
    """The check has nothing to say about this fit. The message says why."""


@dataclass(frozen=True, eq=False)
class Finding:
    """`message` goes into exports, so it holds nothing about any one person. `evidence` is for charts."""

    verdict: Verdict
    message: str
    p: float = math.nan
    evidence: Any = None


@dataclass(frozen=True, eq=False)
class Trial:
    """A test before its verdict, which depends on the other tests."""

    p: float
    if_passed: str
    if_failed: str
    evidence: Any = None


def judged(trials: Mapping[str, Trial]) -> dict[str, Finding]:
    """Holm's procedure: a correct model fails any of the tests at most 5% of the time."""
    findings, p = {}, 0.0
    for position, name in enumerate(sorted(trials, key=lambda name: trials[name].p)):
        trial = trials[name]
        p = max(p, min(trial.p * (len(trials) - position), 1.0))
        if p < LEVEL:
            findings[name] = Finding("failed", trial.if_failed, p, trial.evidence)
        else:
            findings[name] = Finding("passed", trial.if_passed, p, trial.evidence)
    return findings


def least_of(ps: list[float]) -> float:
    """One p-value for the most surprising of several, by Bonferroni's bound."""
    return min(min(ps) * len(ps), 1.0)

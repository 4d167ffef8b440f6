"""What must be said about a fit before its numbers, and why there is sometimes no fit at all."""

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.estimation.equations import Evaluation
from referral_core.estimation.problem import Problem
from referral_core.estimation.solution import Solution
from referral_core.estimation.solvers import has_run_away
from referral_core.inference.bounds import stand_ins

_EVENTS_PER_PARAMETER = 5

UNBOUNDED = (
    "The data cannot bound the answer: a far larger community with far slower progression fits it about as "
    "well."
)
UNBOUNDED_REMEDY = (
    "This happens when most people are first seen at or just before the event, or when few have been "
    "followed for long. Longer follow-up, or more people referred well before the event, would help."
)
_FEW_TO_WEIGHT = (
    "The hybrid cannot bound the answer: too few people are event-free in the clinic to stand for those who "
    "were missed."
)
NOBODY_TO_WEIGHT = (
    "The hybrid cannot correct this cohort: almost nobody reaches the clinic while event-free, so nobody can "
    "stand for the people who were missed, and it would only repeat the naive fit. Try the full likelihood."
)
RECORDS_BEGIN_LATE = (
    "The hybrid does not apply when the records begin later than some onsets: it has no weight for people "
    "whose event came before the records began. Use the full likelihood."
)


@dataclass(frozen=True)
class Caution:
    """A sentence about a fit. A `serious` one means that its numbers should not be relied on."""

    text: str
    serious: bool = False


def cautions(solution: Solution, cohort: Cohort, bounded: bool) -> tuple[Caution, ...]:
    problem, found = solution.problem, []
    if not bounded:
        limits = "So the community's size has no upper limit here, and its progression no lower limit."
        cause = UNBOUNDED if stand_ins(solution) == "enough" else _FEW_TO_WEIGHT
        found.append(Caution(f"{cause} {limits} {UNBOUNDED_REMEDY}", serious=True))
    events, parameters = int(problem.event.sum()), problem.shares.start
    if events < _EVENTS_PER_PARAMETER * parameters:
        text = (
            f"There are only {events} events for {parameters} parameters of progression, so the estimates "
            "and their intervals are unreliable. Use fewer covariates or a simpler family if you can."
        )
        found.append(Caution(text, serious=True))
    for ancillary, on_edge in zip(
        problem.family.ancillaries, solution.on_edge[problem.ancillaries], strict=True
    ):
        if on_edge:
            text = (
                f"The data does not settle the {problem.family.label.lower()}'s {ancillary.name}, which ran "
                f"to its limit of ±{ancillary.limit:g}. The intervals hold it there, so they are too "
                "narrow. Prefer a simpler family."
            )
            found.append(Caution(text, serious=True))
    if cohort.window is not None and problem.window is None:
        text = (
            "The hybrid takes each onset at the midpoint of its window, which can bias it. Only the full "
            "likelihood allows for the whole window."
        )
        found.append(Caution(text))
    if solution.estimator == "hybrid with the paper's weights" and _has_drop_outs(problem):
        text = (
            "The paper's weights are biased when people are last seen before the end of follow-up, as some "
            "are here. The default weights allow for them."
        )
        found.append(Caution(text))
    return tuple(found)


def why_no_solution(problem: Problem, last: Evaluation | None) -> str:
    if last is not None and has_run_away(problem, last):
        return f"{UNBOUNDED} The estimates grow without limit. {UNBOUNDED_REMEDY}"
    return (
        f"The fit did not converge. There are {int(problem.event.sum()):,} events among "
        f"{len(problem):,} people. Try a simpler family, fewer covariates or fewer referral cut points."
    )


def why_undetermined(problem: Problem, direction: Floats, term_names: tuple[str, ...]) -> str:
    position = int(np.argmax(np.abs(direction)))
    if position >= problem.shares.start:
        return (
            "The data cannot tell some of the referral pieces apart: too few events fall in them. "
            "Use fewer referral cut points."
        )
    if position >= problem.ancillaries.start:
        return f"The data cannot settle the shape of the {problem.family.label} family. Try a simpler family."
    if position > 0:
        return f"The data cannot settle the effect of {term_names[position - 1]!r}. Remove that covariate."
    return f"{UNBOUNDED} {UNBOUNDED_REMEDY}"


def _has_drop_outs(problem: Problem) -> bool:
    return bool((~problem.event & (problem.exit < problem.follow_up_end)).any())

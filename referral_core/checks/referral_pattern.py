"""Is the referral pattern the same for everyone, whatever their covariates and period of onset?"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from referral_core.caveats import Remedy
from referral_core.checks.basis import Basis, Grouping, by_covariates, by_onset_period, by_region
from referral_core.checks.finding import Concern, NotApplicableError, Trial, least_of
from referral_core.checks.residuals import Residuals, chi_squared
from referral_core.community.groups import PERIOD_OF_ONSET
from referral_core.errors import Message
from referral_core.estimation.parameter_tables import components
from referral_core.estimation.search import made_possible
from referral_core.estimation.solution import Solution
from referral_core.estimation.solvers import LOOSE, NoSolutionError, maximise
from referral_core.inference.fitted_model import options_of
from referral_core.typeset.cells import Exact, Group, Share

_FEWEST_IN_GROUP = 20


@dataclass(frozen=True, eq=False)
class Patterns:
    """Each group's own mixture (a row of `shares`), for the grouping in which they differ most clearly."""

    grouping: str
    shares: pd.DataFrame
    people: list[int]
    components: pd.DataFrame


def referral_pattern(basis: Basis) -> Trial:
    """A group with its own mixture is referred earlier or later, or has its events sooner after referral."""
    steps = basis.steps
    signs = [steps.referrals_at_onset, steps.of_place(1), steps.referrals_at_event, steps.events]
    groupings, tested = [by_onset_period(basis), *by_covariates(basis), *by_region(basis)], {}
    by = options_of(basis.fit).referral_by
    by = PERIOD_OF_ONSET if by == "onset" and by not in basis.cohort.covariates else by
    allowed = next((grouping for grouping in groupings if grouping.referral_by == by), None)
    already = "" if allowed is None else f"The model already has a pattern for each {_kind(allowed)}. "
    for grouping in (grouping for grouping in groupings if grouping is not allowed):
        sums = [_in_large_groups(sign, grouping) for sign in signs]
        if (p := chi_squared(steps.solution, sums, contrasts=True)) is not None:
            tested[grouping] = p
    if not tested:
        which = "No covariate" if allowed is None else "No other covariate"
        raise NotApplicableError(
            Message(already, which, " or period of onset gives two groups large enough to compare.")
        )

    worst = min(tested, key=tested.__getitem__)
    patterns = _own_mixtures(steps.solution, worst)
    names = [grouping.name for grouping in tested]
    listed = " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    return Trial(
        least_of(list(tested.values())),
        Message(f"{already}No clear difference in when people are referred, by {listed}."),
        _concern(worst, allowed, _widest_gap(steps.solution, patterns)),
        patterns,
    )


def _concern(worst: Grouping, allowed: Grouping | None, gap: Message) -> Concern:
    flag, differs = f"the referral pattern differs by {worst.name}", f"The pattern differs by {worst.name}"
    if allowed is None:
        text = f"{differs}, though the model gives everyone the same one."
        advice = "Give each group its own pattern, and see whether the answer holds."
        label = f"Give each {_kind(worst)} its own pattern"
    else:
        text = f"{differs}, though the model lets it differ only by {allowed.name}."
        advice = (
            "It can differ in only one way at a time: try this one instead, or fit the groups separately."
        )
        label = f"Give each {_kind(worst)} its own pattern instead"
    return Concern(flag, Message(text, gap), advice, Remedy(label, {"model.referral_by": worst.referral_by}))


def _kind(grouping: Grouping) -> str:
    """A covariate's name is in quotation marks, and so differs from the option's value."""
    return grouping.name if grouping.name == grouping.referral_by else f"group of {grouping.name}"


def _in_large_groups(sign: Residuals, grouping: Grouping) -> Residuals:
    """The sums by group, with everyone in a small group counted as one more group."""
    groups = len(grouping.labels)
    large = np.bincount(grouping.group, minlength=groups) >= _FEWEST_IN_GROUP
    return sign.by(np.where(large[grouping.group], grouping.group, groups), groups + 1)


def _own_mixtures(solution: Solution, grouping: Grouping) -> Patterns:
    """Progression is held at the fit's. A group that is small, or whose mixture is not found, has no row."""
    model, shares, people = solution.model, {}, []
    for code, label in enumerate(grouping.labels):
        members = grouping.group == code
        if members.sum() >= _FEWEST_IN_GROUP:
            part = replace(solution.estimator, people=solution.people.resampled(members))
            held = tuple(range(model.blocks.shares.start))
            with suppress(NoSolutionError):
                best = maximise(part, made_possible(part, solution.theta), LOOSE, held)
                sizes = np.bincount(part.people.pattern, best.weights, model.referral.patterns)
                shares[label] = np.average(model.blocks.by_pattern(best.theta), axis=0, weights=sizes)
                people.append(int(members.sum()))
    table = pd.DataFrame(list(shares.values()), list(shares), range(len(model.mixture)))
    return Patterns(grouping.name, table, people, components(model.mixture))


def _widest_gap(solution: Solution, patterns: Patterns) -> Message:
    if len(patterns.shares) < 2:
        return Message()
    by_then = patterns.shares.cumsum(axis=1)
    widest = int(np.ptp(by_then.to_numpy(), axis=0).argmax())
    end, shares = solution.model.mixture.end[widest], by_then[widest]
    masses = {0.0: "at onset", 1.0: "before the event"}
    when = masses.get(end, f"in the first {Exact(100 * end)}% of the way to the event")
    most, fewest = (
        Message(Share(shares.iloc[row]), " (", Group(shares.index[row], patterns.people[row]), ")")
        for row in (shares.argmax(), shares.argmin())
    )
    return Message(f" The share referred {when} runs from ", most, " to ", fewest, ".")

"""Do event times fit? Events after referral, and the clinic's own curve, against what the model expects."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.checks.basis import (
    FEWEST_EVENTS,
    Basis,
    Grouping,
    by_covariates,
    has_events_between_visits,
)
from referral_core.checks.finding import Concern, NotApplicableError, Trial, least_of
from referral_core.checks.residuals import LEAST_VARIANCE, Residuals, Steps, chi_squared
from referral_core.community.groups import round_quantiles, spans
from referral_core.errors import Message
from referral_core.estimation.kaplan_meier import kaplan_meier
from referral_core.parallel import Progress
from referral_core.typeset.cells import Count, Group
from referral_core.typeset.time_units import TimeUnit

_EVENTS_PER_CELL = 15
_MOST_CELLS = 5
_STEPS = 40
_FEWEST_AT_RISK = 10


@dataclass(frozen=True, eq=False)
class Breakdown:
    name: str
    groups: list[Group]
    sums: Residuals


def event_times(basis: Basis) -> Trial:
    steps = basis.steps
    people, counted = steps.solution.people, steps.events.observed > 0
    if counted.sum() < FEWEST_EVENTS:
        raise NotApplicableError(
            Message(
                f"Fewer than {FEWEST_EVENTS} events came after referral, and events at referral are outside "
                "this comparison."
            )
        )
    unit = basis.cohort.time_unit
    cells = min(max(int(counted.sum()) // _EVENTS_PER_CELL, 2), _MOST_CELLS)
    since_referral = round_quantiles((people.exit - steps.start)[counted], cells, unit)
    breakdowns = [_over_time(steps, since_referral, unit)] + [
        Breakdown(grouping.name, grouping.named, steps.events.by(grouping.group, len(grouping.labels)))
        for grouping in [_by_referral_time(steps, cells, unit), *by_covariates(basis)]
    ]
    tested = {one: p for one in breakdowns if (p := chi_squared(steps.solution, [one.sums])) is not None}
    if not tested:
        raise NotApplicableError("Too few events are expected in any group to compare with those seen.")

    worst = min(tested, key=tested.__getitem__)
    gap = _largest_gap(worst)
    tables = {
        one.name: pd.DataFrame(
            {"observed": one.sums.observed, "expected": one.sums.expected},
            [group.name for group in one.groups],
        )
        for one in breakdowns
    }
    return Trial(
        least_of(list(tested.values())),
        Message("Events came about when the model expects. ", gap),
        Concern(
            "event times do not fit",
            Message("Events did not come when the model expects. ", gap),
            "Try finer cut points, another family or other covariates, and see whether the answer moves.",
        ),
        pd.concat(tables, names=["by", "group"]).query("observed > 0 or expected > 0"),
    )


def _over_time(steps: Steps, cuts: Floats, unit: TimeUnit) -> Breakdown:
    everyone = np.zeros(len(steps.start), dtype=np.intp)
    so_far = Residuals.joined([steps.events_by(steps.start + cut).by(everyone, 1) for cut in (*cuts, np.inf)])
    sums = Residuals(*(np.diff(field, prepend=0.0) for field in vars(so_far).values()))
    return Breakdown("time since referral", [Group(span, len(everyone)) for span in spans(cuts, unit)], sums)


def _by_referral_time(steps: Steps, cells: int, unit: TimeUnit) -> Grouping:
    referral, name = steps.solution.people.referral, "time of referral"
    later = referral[steps.after_onset & (steps.events.observed > 0)]
    cuts = round_quantiles(later, cells, unit) if len(later) else later
    first = "at onset or in the backlog" if steps.solution.people.in_backlog.any() else "at onset"
    labels = [first, *(f"{span} after onset" for span in spans(cuts, unit))]
    return Grouping(name, labels, steps.after_onset * (1 + np.searchsorted(cuts, referral)))


def _largest_gap(breakdown: Breakdown) -> Message:
    """It gives no ratio of the two counts, from which a hidden one could be worked out."""
    sums = breakdown.sums
    testable = np.flatnonzero(sums.variance >= LEAST_VARIANCE)
    cell = testable[np.argmax((sums.observed - sums.expected)[testable] ** 2 / sums.variance[testable])]
    observed, expected = Count(round(sums.observed[cell])), Count(sums.expected[cell])
    where = Message(f"The clearest gap is by {breakdown.name} (", breakdown.groups[cell], "): ")
    return Message(where, observed.of("event"), " against ", expected, " expected.")


def clinic_curve(basis: Basis, progress: Progress | None = None) -> pd.DataFrame:
    """By time since onset: the curve's estimate, lower, upper and at_risk, and `predicted`.

    The predicted hazard in each short stretch is the events that the model expects there, given the referral
    times, over the years that the clinic's curve counts there. The curve puts an event found at a
    visit halfway back to the last clear one. Raises `FitError`.
    """
    steps = basis.steps
    people, at_referral = steps.solution.people, steps.referrals_at_event.expected
    cohort = basis.cohort
    if cohort.last_clear is not None:
        cohort = replace(cohort, exit=(cohort.last_clear + cohort.exit) / 2, last_clear=None)
    unit = cohort.time_unit
    times = _round_times(unit.count(float(np.sort(cohort.exit)[-_FEWEST_AT_RISK]))) / unit.per_year
    expected = []
    for time in times:
        after_referral = steps.events_by(np.full(len(people), time)).expected.sum()
        expected.append(after_referral + at_referral @ (people.referral <= time))
        if progress is not None:
            progress(len(expected), len(times))
    years = [np.minimum(cohort.exit, time).sum() for time in times]
    hazard = np.cumsum(np.diff(expected) / np.diff(years) * np.diff(times))
    curve = kaplan_meier(cohort).progression(times).assign(predicted=-np.expm1(-np.append(0.0, hazard)))
    curve.attrs["visits"] = has_events_between_visits(basis.cohort)
    return curve


def _round_times(end: float) -> Floats:
    power = 10.0 ** np.floor(np.log10(end / _STEPS))
    step = max(size * power for size in (1, 2, 2.5, 5) if size * power <= end / _STEPS * (1 + 1e-9))
    return np.round(step * np.arange(int(end / step * (1 + 1e-12)) + 1), 10)

"""The clinic's own Kaplan–Meier curve, against the one that the model predicts for it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.checks.basis import Basis, has_events_between_visits
from referral_core.estimation.kaplan_meier import kaplan_meier
from referral_core.parallel import Progress

_STEPS = 40
_FEWEST_AT_RISK = 10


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
    times = _round_times(float(np.sort(cohort.exit)[-_FEWEST_AT_RISK]))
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

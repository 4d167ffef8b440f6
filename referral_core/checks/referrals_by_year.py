"""Referrals in each calendar year, against the number that a fit expects."""

import math

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.checks.finding import NotApplicableError
from referral_core.estimation.solution import Solution
from referral_core.inference.fitted_model import Fit, solution_of

_MOST_BARS = 40
_WIDTHS = (1 / 12, 0.25, 1.0, 2.0, 5.0, 10.0, 50.0)
# A close on the last day of a year must not open a bar for the next.
_SLIVER = 0.005
_NEXT_TO_NONE = 0.1


def referrals_by_year(fit: Fit) -> pd.DataFrame:
    """Columns start, end, observed and expected, given when each person's onset was. It refits nothing.

    Without a calendar, years count up to 0 at the close, and `attrs["calendar"]` is false.
    """
    cohort, solution = fit.cohort, solution_of(fit)
    if cohort.window is not None:
        raise NotApplicableError("Referrals by year need exact onsets, and these are windows.")
    people, calendar = solution.people, cohort.onset_year is not None
    onset = -people.close if cohort.onset_year is None else cohort.onset_year[people.position]
    begin = 0.0 if people.records_begin is None else np.maximum(people.records_begin, 0.0)
    first, last = float((onset + begin).min()) + _SLIVER, float((onset + people.close).max()) - _SLIVER
    widths = [width for width in _WIDTHS if width >= max(float(calendar), 0.99 * cohort.recording_unit)]
    width = next((width for width in widths if last - first <= _MOST_BARS * width), widths[-1])
    end = math.ceil(last / width) if width <= 1 else math.ceil(last) / width
    edges = width * (end - np.arange(max(math.ceil(end - first / width), 1), -1, -1))

    inner = edges[1:-1].astype(float)
    observed = np.bincount(np.searchsorted(inner, onset + people.referral, "right"), minlength=len(inner) + 1)
    expected = np.diff([0.0, *_expected_by(solution, inner, onset), len(people)])
    table = pd.DataFrame({"start": edges[:-1], "end": edges[1:], "observed": observed, "expected": expected})
    table = table[(observed + expected).cumsum() > _NEXT_TO_NONE].reset_index(drop=True)
    table.attrs["calendar"] = calendar
    return table


def _expected_by(solution: Solution, years: Floats, onset: Floats) -> Floats:
    """The sum of each person's chance, given that they are on file, of a referral before each of these."""
    model, theta, totals = solution.model, solution.theta, np.zeros(len(years))
    for rows, batch in model.batches(theta, solution.people, 0, model.event_times(theta, 0)):
        for number, year in enumerate(years):
            time = np.minimum(year - onset[rows], batch.people.close)
            if len(begun := np.flatnonzero(time > 0)):
                by_then = batch[begun].on_file_by(time[begun]).value
                totals[number] += (by_then / batch.inclusion.value[begun]).sum()
    return totals

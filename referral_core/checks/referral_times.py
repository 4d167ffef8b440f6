"""Do referral times fit? Each person's place among the times open to them, and each year's referrals."""

import math

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.caveats import Remedy
from referral_core.checks.basis import Basis, Opening
from referral_core.checks.finding import Concern, NotApplicableError, Trial, least_of
from referral_core.checks.residuals import Steps, chi_squared
from referral_core.errors import Message
from referral_core.estimation.solution import Solution
from referral_core.inference.fitted_model import Fit, solution_of
from referral_core.typeset.cells import Count, Number, Share
from referral_core.typeset.time_units import YEARS

_FEWEST_REFERRALS = 20
_DEGREES = (1, 2, 3, 4)
_BARS = 10
# An empty start this unlikely is named as the cause, even where the overall pattern is less likely still.
_CLEARLY_EMPTY = 0.001
_SAME_START = 0.01
_MOST_BARS = 40
_WIDTHS = (1 / 12, 0.25, 1.0, 2.0, 5.0, 10.0, 50.0)
_WIDTHS_IN_UNITS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
# A close on the last day of a year must not open a bar for the next.
_SLIVER = 0.005
_NEXT_TO_NONE = 0.1


def referral_times(basis: Basis) -> Trial:
    """Neyman's smooth test of uniformity, and a test that the earliest referral on file is early enough."""
    steps = basis.steps
    places = steps.place.value[steps.after_onset]
    if len(places) < _FEWEST_REFERRALS:
        raise NotApplicableError(
            Message(
                f"Fewer than {_FEWEST_REFERRALS} people were referred after their onset, and outside any "
                "backlog."
            )
        )
    everyone = np.zeros(len(steps.after_onset), dtype=np.intp)
    uniform = chi_squared(steps.solution, [steps.of_place(degree).by(everyone, 1) for degree in _DEGREES])
    years, missing, none_earlier = _empty_start(steps)
    if _start_is_explained(basis):
        none_earlier = 1.0

    counts = np.bincount(np.minimum((places * _BARS).astype(np.intp), _BARS - 1), minlength=_BARS)
    gap = np.abs(np.cumsum(counts) / len(places) - np.arange(1, _BARS + 1) / _BARS).max()
    size = Message("The largest gap, in the share referred so far, is ", Share(gap), " of the people.")
    if uniform is None or none_earlier < max(uniform, _CLEARLY_EMPTY):
        unit = basis.cohort.time_unit
        span = unit.count(years)
        concern = Concern(
            "the records seem to begin on a date that has not been given",
            Message.of(
                "The file has no referral from more than about {} {} before the close, where the model "
                "expects about {}. The records seem to begin on a date that has not been given, which can "
                "make the community look many times too large.",
                Number(span, 0 if span >= 10 else 1),
                unit.name,
                Count(missing),
            ),
            "If so, give the date on which the records begin.",
            _start_the_records(basis),
        )
    else:
        concern = Concern(
            "referral times do not fit",
            Message("People were not referred when the model expects. ", size),
            "Check the close of the study, when the records begin, and whether the clinic's intake changed "
            "over the years. Then try finer cut points or another family.",
        )
    return Trial(
        least_of([none_earlier] if uniform is None else [none_earlier, uniform]),
        Message("People were referred about when the model expects. ", size),
        concern,
        pd.DataFrame({"observed": counts, "expected": len(places) / _BARS}),
    )


def _start_is_explained(basis: Basis) -> bool:
    """Whether the first referral is in the stated first month, or in a backlog, which has no set pace."""
    begin = basis.cohort.records_begin
    if begin is None:
        return False
    return bool(np.median(Opening.seen_in(basis).since_onset - begin) < basis.cohort.backlog + _SAME_START)


def _start_the_records(basis: Basis) -> Remedy | None:
    if (date := Opening.seen_in(basis).date) is None:
        return None
    return Remedy(f"Start the records on {date}", {"data.records_begin": date})


def _empty_start(steps: Steps) -> tuple[float, float, float]:
    """Years from the first referral to the close; referrals expected before it; and the chance of none."""
    people = steps.solution.people
    years = float((people.close - people.referral).max())
    # The margin keeps a referral at onset, on that very day, from counting as before it.
    before = steps.on_file_by(people.close - years * (1 + 1e-9))
    # Time before the records begin holds no referrals that could have been on file.
    chances = np.maximum(before.value, 0.0) / steps.inclusion.value
    return years, float(chances.sum()), math.prod((1 - chances).clip(min=0.0).tolist())


def referrals_by_year(fit: Fit) -> pd.DataFrame:
    """Columns start, end, observed and expected, given when each person's onset was. It refits nothing.

    Without a calendar, years count up to 0 at the close, and `attrs["calendar"]` is false.
    """
    cohort, solution = fit.cohort, solution_of(fit)
    if cohort.window is not None:
        raise NotApplicableError("Referrals by year need exact onsets, and these are windows.")
    people, onsets, unit = solution.people, cohort.calendar_onsets, cohort.time_unit
    calendar, onset = onsets is not None, -people.close if onsets is None else onsets[people.position]
    sizes = _WIDTHS if calendar or unit == YEARS else [size / unit.per_year for size in _WIDTHS_IN_UNITS]
    begin = 0.0 if people.records_begin is None else np.maximum(people.records_begin, 0.0)
    sliver = _SLIVER if calendar else _SLIVER / unit.per_year
    first, last = float((onset + begin).min()) + sliver, float((onset + people.close).max()) - sliver
    widths = [width for width in sizes if width >= max(float(calendar), 0.99 * cohort.recording_unit)]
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

"""Results in plain words, for the pages and the briefing alike. Everything returned is plain text."""

from typing import Literal

import pandas as pd

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.inference.bootstrap import Bootstrap
from referral_core.inference.comparisons import Fits
from referral_core.inference.fitted_model import Fit, cautions_of, has_bounds, is_trusted
from referral_core.intervals import Estimate
from referral_core.model.families import FAMILIES
from referral_core.report.words.numbers import count, percent, span, years

Direction = Literal["down", "up", "negligible", "unclear", "untrusted"]

# A correction is negligible when it moves the smaller of the rate and its complement by less than this share.
_NEGLIGIBLE = 0.1
SEARCH_NOTE = (
    "Intervals take the cut points as given. They ignore the search that chose them, so they may be a little "
    "too narrow."
)


def first_row(table: pd.DataFrame) -> Estimate:
    return Estimate(*(float(table[column].iloc[0]) for column in ("estimate", "lower", "upper")))


def direction(results: Results, horizon: float) -> Direction:
    """Which way the correction moves the clinic's own figure, and whether the data can tell."""
    if results.main_fit is None or not is_trusted(results.main_fit):
        return "untrusted"
    # Compared where the clinic still has a figure of its own.
    time = min(horizon, results.last_time)
    naive = first_row(results.kaplan_meier.progression(time)).estimate
    corrected = first_row(results.main_fit.progression(time))
    if abs(corrected.estimate - naive) < max(_NEGLIGIBLE * min(naive, 1 - naive), 0.005):
        return "negligible"
    if corrected.lower <= naive <= corrected.upper:
        return "unclear"
    return "down" if corrected.estimate < naive else "up"


def finding(results: Results, horizon: float) -> str:
    return {
        "down": "The clinic's data makes progression look faster than it is",
        "up": "The clinic's data makes progression look slower than it is",
        "negligible": "Correcting for referral changes little here",
        "unclear": "The corrected figure is too uncertain to tell from the clinic's own",
        "untrusted": "The correction cannot be relied on for this data",
    }[direction(results, horizon)]


def clinic_sentence(results: Results, wording: Wording, horizon: float) -> str:
    time = min(horizon, results.last_time)
    naive = percent(first_row(results.kaplan_meier.progression(time)).estimate)
    end = ", where its follow-up ends" if time < horizon else ""
    return (
        f"At {wording.place}, {naive} seem to progress to {wording.event} within {years(time)} of "
        f"{wording.onset}{end}."
    )


def headline(results: Results, wording: Wording, horizon: float) -> str:
    clinic = clinic_sentence(results, wording, horizon)
    if results.main_fit is None:
        return f"{clinic} No corrected figure could be estimated."
    if not is_trusted(results.main_fit):
        return f"{clinic} This data cannot give a corrected figure that should be relied on."
    corrected = first_row(results.main_fit.progression(horizon))
    when = f" by {years(horizon)}, an extrapolation," if horizon > results.last_time else ""
    return (
        f"{clinic} Allowing for who gets referred, the figure for the whole community{when} is "
        f"{percent(corrected.estimate)} (95% interval {span(corrected, percent)})."
    )


def size_sentence(fit: Fit, wording: Wording) -> str:
    size, seen = fit.community_size(), f"The {len(fit.cohort):,} people seen at {wording.place}"
    if not is_trusted(fit):
        return f"{seen} cannot give a reliable size for the community that they came from."
    return f"{seen} stand for a community of about {count(size.estimate)} (95% interval {span(size, count)})."


def ancillary_meanings(family: str) -> str:
    return "; ".join(f"{a.name}: {a.meaning}" for a in FAMILIES[family].ancillaries)


def bootstrap_note(fit: Fit, resampled: Bootstrap) -> str:
    opened = "" if has_bounds(fit) else ", except for the limits that the data cannot set"
    return (
        f"Limits and quartiles are percentiles of the resamples{opened}. "
        f"Failed: {resampled.failed} of {resampled.resamples}."
    )


def failed_resamples(resampled: Bootstrap) -> str:
    return " ".join(f"{reason} ({number})" for reason, number in resampled.failures.items())


def named_warnings(fitted: Fits) -> list[str]:
    """What to say about each of several fits, those with no fit first."""
    failures = [f"{name} has no fit. {reason}" for name, reason in fitted.failures.items()]
    return failures + [f"{name}: {one.text}" for name, fit in fitted.fits.items() for one in cautions_of(fit)]

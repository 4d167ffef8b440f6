"""Counts as a planner reads them: by calendar year, and per 100,000 of the population."""

import math

import numpy as np

from referral_core.cohort.cohort import Cohort
from referral_core.intervals import Estimate
from referral_core.report.words.numbers import rounded, span, years

_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
# Years of 365.25 days drift by a day or two from the calendar's.
_DRIFT = 3 / 365.25


def calendar_close(cohort: Cohort) -> float | None:
    """The close as a decimal year. None without a calendar, or where people have different closes."""
    if cohort.onset_year is None:
        return None
    closes = cohort.onset_year + cohort.close
    return float(np.median(closes)) if np.ptp(closes) < 2 * _DRIFT else None


def calendar_year(close: float, ahead: float) -> int:
    return math.floor(close + ahead - _DRIFT)


def by_when(close: float | None, ahead: float) -> str:
    """Such as "by the end of 2029" or "by June 2029" or, without a calendar, "within 10 years"."""
    if close is None:
        return f"within {years(ahead)}"
    month = _MONTHS[math.floor(12 * (close + ahead - _DRIFT)) % 12]
    return f"by {'the end of' if month == _MONTHS[-1] else month} {calendar_year(close, ahead)}"


def per_100_000(count: Estimate, population: float) -> Estimate:
    return Estimate(*(100_000 * value / population for value in vars(count).values()))


def rate_in_words(count: Estimate, population: float) -> str:
    """Per 100,000, such as "6.1 (4.9 to 7.6)"."""
    rate = per_100_000(count, population)

    def show(value: float) -> str:
        return rounded(value, 3 if value >= 100 else 2)

    return show(rate.estimate) + ("" if rate.lower == rate.upper else f" ({span(rate, show)})")

"""A time after the close, on the calendar where the close is a date."""

import re

import pandas as pd

from referral_core.analysis.settings import Analysis
from referral_core.report.words.numbers import years


def time_ahead(analysis: Analysis, ahead: float) -> str:
    """Such as "by the end of 2009", "by June 2029" or "within 10 years of the close"."""
    close = str(analysis.data.close)
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", close):
        return f"within {years(ahead)} of the close"
    end = pd.Period(close, "M") + round(12 * ahead)
    return (
        f"by the end of {end.year}"
        if close.endswith("12-31") and end.month == 12
        else f"by {end.strftime('%B %Y')}"
    )

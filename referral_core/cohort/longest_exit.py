"""The longest follow-up in a table of times since onset, which stands in for a close that is not needed."""

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype, is_timedelta64_dtype

from referral_core.cohort.intake import Intake
from referral_core.cohort.settings import DataSettings


def longest_exit(table: pd.DataFrame, settings: DataSettings) -> float | None:
    """In the table's own unit. None until the columns that it needs are chosen, and hold numbers."""
    names = [*settings.exit] if isinstance(settings.exit, tuple) else [settings.exit]
    start = [settings.referral] if settings.exit_from == "referral" else []
    for name in names + start:
        if name not in table or is_datetime64_any_dtype(table[name]) or is_timedelta64_dtype(table[name]):
            return None
    intake = Intake(table)
    exits = np.fmax.reduce([intake.as_numbers(table[name])[0] for name in names])
    exits += sum(intake.as_numbers(table[name])[0] for name in start)
    readable = exits[np.isfinite(exits)]
    return float(readable.max()) if len(readable) else None

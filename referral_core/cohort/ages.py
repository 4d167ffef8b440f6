"""The age at onset, from a date of birth or a table of ages."""

from __future__ import annotations

import numpy as np

from referral_core.arrays import Floats
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, Periods
from referral_core.cohort.dates.roles import DateReader, today
from referral_core.cohort.intake import Intake
from referral_core.cohort.options import AGE_AT_ONSET, Options
from referral_core.cohort.times import Times
from referral_core.reading.cells import quote
from referral_core.reading.date_text import ORDERS

OLDEST = 115


def read_births(reader: DateReader, onsets: Periods) -> Periods:
    """NaN where there is none. That is a bad row only for a model that uses the age."""
    column, intake = reader.columns["birth"], reader.intake
    latest = np.nanmax(onsets.last) if onsets.known.any() else today()
    births, name = column.periods(reader.order or ORDERS[0], latest), quote(column.cells.name)
    advice = "Correct one of the two, and write years with four digits."
    intake.reject(births.first > onsets.last, "born_after_onset", f"Birth ({name}) is after onset", advice)
    too_old = onsets.first - births.last > OLDEST * DAYS_PER_YEAR
    intake.reject(too_old, "too_old", f"Birth ({name}) is over {OLDEST} years before onset", advice)
    intake.note_any("birth_unknown", f"{name} gives no date for ", ~births.known, ", whose age is unknown.")
    return births


def age_on(day: Floats, births: Periods) -> Floats:
    # The middle of the year of birth may come after an onset in that year.
    return np.maximum(day - births.day("middle"), 0) / DAYS_PER_YEAR


def keep_age_at_onset(intake: Intake, options: Options, times: Times, ages: Floats) -> None:
    """Store the ages, and put them among the table's columns for a model that asks for them."""
    times.optional["age_at_onset"] = ages
    if not options.uses(AGE_AT_ONSET):
        return
    if (own := intake.find(AGE_AT_ONSET)) is None:
        intake.table = intake.table.copy(deep=False)
        intake.table[AGE_AT_ONSET] = ages
    elif own != options.onset:
        intake.note("age_at_onset", f"The covariate {quote(own)} is the file's own column of that name.")

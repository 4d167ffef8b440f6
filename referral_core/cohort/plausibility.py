"""Times that are each in order, and yet make little sense together."""

from __future__ import annotations

from datetime import date
from numbers import Real

import numpy as np

from referral_core.arrays import Floats
from referral_core.cohort.intake import Intake
from referral_core.cohort.options import Options
from referral_core.cohort.times import Times
from referral_core.errors import DataError, Message, argument

_LONGER_THAN_A_LIFE = 130
# Dates counted from 1960 and read as counted from 1900 are 60 years early.
_LONGEST_FIRST_WAIT = 55
_FEWEST_PEOPLE = 10


def doubt_long_times(intake: Intake, options: Options, times: Times) -> None:
    valid = intake.valid
    if not valid.any():
        return
    too_long, first_wait = valid & (times.exit > _LONGER_THAN_A_LIFE), times.referral[valid].min()
    question = "Were the onsets read rightly?" if options.dated else f"Is the unit {options.unit}?"
    if 2 * too_long.sum() > valid.sum():
        said = f"most exits are over {_LONGER_THAN_A_LIFE} years from onset. {question}"
        intake.note("long_times", said, doubt=True)
    elif first_wait >= _LONGEST_FIRST_WAIT and valid.sum() >= _FEWEST_PEOPLE:
        intake.note(
            "nobody_referred_early",
            f"nobody was referred within {int(first_wait)} years of onset. {question} "
            "Or does the file count from birth?",
            doubt=True,
        )
    elif too_long.any():
        said = f"exit is over {_LONGER_THAN_A_LIFE} years from onset in"
        intake.doubt_rows(
            "long_times",
            said,
            too_long,
            ". That may be a code for unknown.",
            intake.rows_of(options.column_of("exit")),
        )


def refuse_year_as_limit(setting: str, label: str, number: float, unit: str, referral: Floats) -> None:
    """`referral` is in the table's own unit. 2,000 days is a fair close, unless people come after it."""
    impossible = unit in ("years", "months") or (setting == "close" and np.mean(referral > number) > 0.1)
    if 1900 <= number <= date.today().year + 10 and impossible:
        raise calendar_needed(setting, f"{label}, {number:g}, looks like a year, not {unit} since onset.")


def calendar_needed(setting: str, cause: str) -> DataError:
    message = Message(
        f"{cause} To give it on the calendar, choose the column with each person's date or year of onset",
        argument("onset_date"),
        ". Otherwise give a column, with each person's own time.",
    )
    return DataError(message, setting=setting)


def doubt_one_close(intake: Intake, options: Options, times: Times) -> None:
    """If everyone's onset was on one day, most of those who are alive and event-free reach the close."""
    if not isinstance(options.column_of("close"), Real):
        return
    waiting = ~times.event & np.isnan(times.optional.get("death", np.nan))
    reached = waiting & (times.exit >= 0.95 * times.close)
    intake.note_counts("one_close", _few_reach_the_close, reached, waiting, doubt=True)


def _few_reach_the_close(reached: int, waiting: int) -> str:
    if waiting < _FEWEST_PEOPLE or 2 * reached >= waiting:
        return ""
    return (
        f"the close is the same time after onset for everyone, yet only {reached:,} of the {waiting:,} "
        "people without the event were followed that long. One number is right only if all onsets were on "
        "the same day. If not, the correction for referral is wrong: give the date or year of each onset, "
        "and the close as a date."
    )

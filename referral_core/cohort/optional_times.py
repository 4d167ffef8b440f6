"""The times that a cohort may be given besides onset, referral and exit. Every route reads them from here."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class OptionalTime:
    """`name` is that of the constructors' argument, of the setting, and of the cohort's field.

    A limit of the study is a column with no blanks, or one value for everyone. Any other time is a column,
    blank for those who have none, whose time is then NaN. It may not come before onset.
    """

    name: str
    label: str
    """Starts a sentence."""
    is_limit: bool = False
    day: Literal["first", "middle", "last"] = "middle"
    """The day that a date stands for, if it gives only the year or the month."""


OPTIONAL_TIMES = [
    OptionalTime("close", "The close of the study", is_limit=True, day="last"),
    OptionalTime("follow_up_end", "The end of follow-up", is_limit=True, day="last"),
    OptionalTime("records_begin", "The start of the records", is_limit=True, day="first"),
    OptionalTime("death", "Death"),
    OptionalTime("treatment", "Treatment"),
    OptionalTime("last_clear", "The last clear test"),
]
LIMITS = tuple(time.name for time in OPTIONAL_TIMES if time.is_limit)
PERSONAL = tuple(time for time in OPTIONAL_TIMES if not time.is_limit)

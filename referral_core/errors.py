"""The two errors that the library raises on purpose."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_ROWS_NAMED = 5
_ARGUMENT = re.compile(
    r" \((sheet|header_row|decimal, in read_table|date_order|event_values|censor_at_end|follow_up_end"
    r'|exit_from="referral")\)| with invalid="exclude"'
)


def without_arguments(message: object) -> str:
    """A message for people who do not program, without the names of the arguments that would settle it."""
    return _ARGUMENT.sub("", str(message))


def name_rows(rows: Sequence[int]) -> str:
    """The first few rows, for a message: "row 7", or "rows 7, 9, 12, 15, 16 and 40 more"."""
    named = ", ".join(map(str, rows[:_ROWS_NAMED]))
    more = f" and {len(rows) - _ROWS_NAMED:,} more" if len(rows) > _ROWS_NAMED else ""
    return f"row {named}" if len(rows) == 1 else f"rows {named}{more}"


@dataclass(frozen=True)
class RowProblem:
    """One rule, and the rows that break it, numbered as the user's spreadsheet shows them.

    `rule` is a fixed key for code to act on. `reason` quotes no cell, so it may go into a report.
    """

    rule: str
    reason: str
    rows: tuple[int, ...]
    advice: str = ""
    column: str | None = None

    @property
    def count(self) -> int:
        return len(self.rows)

    def __str__(self) -> str:
        who = "1 person" if self.count == 1 else f"{self.count:,} people"
        return f"{self.reason}: {who} ({name_rows(self.rows)}). {self.advice}".strip()


class DataError(ValueError):
    """The input cannot be analysed as given. The message names the cause and a remedy.

    `problems` lists the bad rows, rule by rule. Where the input is ambiguous rather than wrong,
    `setting` names the argument that would settle it and `choices` the values it could take.
    """

    def __init__(
        self,
        message: str,
        *,
        problems: tuple[RowProblem, ...] = (),
        setting: str | None = None,
        choices: tuple[str, ...] = (),
    ) -> None:
        super().__init__(message)
        self.problems = problems
        self.setting = setting
        self.choices = choices


class FitError(RuntimeError):
    """No trustworthy estimate was found. The message says why, and what to try.

    `cause` is the message without its `advice`. `kind` is a fixed key for code to act on, or empty.
    """

    def __init__(self, cause: object = "", advice: object = "", *more: object, kind: str = "") -> None:
        self.cause, self.advice, self.kind = str(cause), str(advice), kind
        super().__init__(f"{cause} {advice}" if self.advice else cause, *more)


def check_choice(setting: str, value: Any, choices: tuple[Any, ...]) -> None:
    if value not in choices:
        allowed = ", ".join(map(repr, choices))
        raise DataError(f"{setting} must be one of {allowed}, not {value!r}.", setting=setting)

"""The two errors that the library raises on purpose."""

from __future__ import annotations

from dataclasses import dataclass

_ROWS_NAMED = 5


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
        named = ", ".join(map(str, self.rows[:_ROWS_NAMED]))
        if self.count > _ROWS_NAMED:
            named += f" and {self.count - _ROWS_NAMED:,} more"
        where = f"1 person (row {named})" if self.count == 1 else f"{self.count:,} people (rows {named})"
        return f"{self.reason}: {where}. {self.advice}".strip()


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
    """No trustworthy estimate was found. The message says why, and what to try."""

"""The two errors that the library raises on purpose."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

ROWS_NAMED = 5


@dataclass(frozen=True)
class ForCode:
    """Words that name an argument, and what people who do not program read `instead`."""

    text: str
    instead: str = ""


class Message:
    """Text in parts, put together when it is read.

    So it can be shown with or without the names of arguments, and a `Count` among its parts follows whatever
    threshold for small counts then holds.
    """

    def __init__(self, *parts: object) -> None:
        self.parts = parts

    @classmethod
    def of(cls, template: str, *values: object) -> Message:
        """Each value takes the place of a {}. Users' text must be a value, as it may hold braces itself."""
        first, *rest = template.split("{}")
        return cls(first, *chain.from_iterable(zip(values, rest, strict=True)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and self.parts == other.parts

    def __hash__(self) -> int:
        return hash(self.parts)

    def describe(self, *, arguments: bool = True) -> str:
        def written(part: object) -> str:
            if isinstance(part, ForCode):
                return part.text if arguments else part.instead
            return part.describe(arguments=arguments) if isinstance(part, Message) else str(part)

        return "".join(map(written, self.parts))

    def __str__(self) -> str:
        return self.describe()


def argument(name: str) -> ForCode:
    """An argument's name in brackets, after the words that describe it."""
    return ForCode(f" ({name})")


def name_rows(rows: Sequence[int], count: int | None = None) -> str:
    """The first few of `count` rows, for a message: "row 7", or "rows 7, 9, 12, 15, 16 and 40 more"."""
    count = len(rows) if count is None else count
    named = ", ".join(map(str, rows[:ROWS_NAMED]))
    more = f" and {count - ROWS_NAMED:,} more" if count > ROWS_NAMED else ""
    return f"row {named}" if count == 1 else f"rows {named}{more}"


@dataclass(frozen=True)
class RowProblem:
    """One rule, and the rows that break it, numbered as the user's spreadsheet shows them.

    `rule` is a fixed key for code to act on. `reason` quotes no cell, so it may go into a report.
    `plain_advice` is the advice without the names of arguments, if it has any.
    """

    rule: str
    reason: str
    rows: tuple[int, ...]
    advice: str = ""
    column: str | None = None
    plain_advice: str | None = field(default=None, repr=False, compare=False)

    @property
    def count(self) -> int:
        return len(self.rows)

    @property
    def message(self) -> Message:
        who = "1 person" if self.count == 1 else f"{self.count:,} people"
        found = f"{self.reason}: {who} ({name_rows(self.rows)})."
        advice = self.advice if self.plain_advice is None else ForCode(self.advice, self.plain_advice)
        return Message(found, " ", advice) if self.advice else Message(found)

    def describe(self, *, arguments: bool = True) -> str:
        return self.message.describe(arguments=arguments)

    def __str__(self) -> str:
        return self.describe()


class DataError(ValueError):
    """The input cannot be analysed as given. The message names the cause and a remedy.

    `problems` lists the bad rows, rule by rule, `out_of` all that were read. Where the input is ambiguous
    rather than wrong, `setting` names the argument that would settle it and `choices` its
    possible values.
    """

    def __init__(
        self,
        message: str | Message,
        *,
        problems: tuple[RowProblem, ...] = (),
        setting: str | None = None,
        choices: tuple[str, ...] = (),
        out_of: int | None = None,
    ) -> None:
        super().__init__(str(message) if isinstance(message, Message) else message)
        self._message = Message(message)
        self.problems = problems
        self.out_of = out_of
        self.setting = setting
        self.choices = choices

    def describe(self, *, arguments: bool = True) -> str:
        """The message. Without `arguments`, it suits people who do not program."""
        return self._message.describe(arguments=arguments)

    @property
    def for_readers(self) -> str | Message:
        """A bare string, as it may quote a cell or a count."""
        return self.describe(arguments=False)


class FitError(RuntimeError):
    """No trustworthy estimate was found. The message says why, and what to try.

    `cause` is the message without its `advice`. `kind` is a fixed key for code to act on, or empty.
    """

    def __init__(self, cause: object = "", advice: object = "", *more: object, kind: str = "") -> None:
        self.cause, self.advice, self.kind = str(cause), str(advice), kind
        said = f"{cause} {advice}" if self.advice else cause
        super().__init__(str(said) if isinstance(said, Message) else said, *more)
        self.cause_for_readers = cause if isinstance(cause, Message) else self.cause
        self.for_readers: str | Message = str(said)
        if isinstance(cause, Message) or isinstance(advice, Message):
            self.for_readers = Message(cause, " ", advice) if self.advice else Message(cause)


def check_choice(setting: str, value: Any, choices: tuple[Any, ...]) -> None:
    if value not in choices:
        allowed = ", ".join(map(repr, choices))
        raise DataError(f"{setting} must be one of {allowed}, not {value!r}.", setting=setting)

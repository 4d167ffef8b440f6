"""A constructor's arguments, as the one record that is handed down."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from referral_core.errors import DataError
from referral_core.reading.cells import key

AGE_AT_ONSET = "age at onset"
"""The covariate that a date of birth gives, or a table of ages."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `Cohort`'s constructors. An option that only some take has a neutral default."""

    dated: bool = False
    """Whether the times are dates, and not durations or ages."""
    referral: str
    exit: str | tuple[str, str]
    event: str | None
    event_values: Any
    times: Mapping[OptionalTime, Any] = field(default_factory=dict)
    """Those of `OPTIONAL_TIMES` that were given, each with its column or its one value."""
    point_masses: bool | None
    censor_at_end: bool
    covariates: Sequence[str]
    categorical: Sequence[str]
    reference: Mapping[str, Any] | None
    group: str | None
    invalid: str
    death_values: Any = None
    backlog: float = 0.0
    id: str | None = None
    birth: str | None = None
    age: str | None = None
    age_at: str | None = None
    event_at_referral: bool = False
    missing: str = "raise"
    merge: Mapping[str, Mapping[Any, str]] | None = None
    bands: Mapping[str, Sequence[float]] | None = None
    keep: Mapping[str, Sequence[Any]] | None = None
    curved: Sequence[str] = ()
    interactions: Sequence[tuple[str, str]] = ()

    onset: str | tuple[str, str] | None = None
    event_date: str | None = None
    date_order: str | None = None
    onset_as_window: bool = False
    onset_weighting: Literal["uniform", "early"] = "uniform"

    unit: str = "years"
    exit_from: str = "onset"
    extend_follow_up: bool = False
    onset_date: str | None = None

    @classmethod
    def of(cls, arguments: Mapping[str, Any], dated: bool = False) -> Options:
        """From a constructor's `locals()`. An argument that has no place here raises a TypeError."""
        given = {name: value for name, value in arguments.items() if name not in ("cls", "table")}
        times = {time: given.pop(time.name, None) for time in OPTIONAL_TIMES}
        times = {time: source for time, source in times.items() if source is not None}
        return cls(**given, times=times, dated=dated)

    def gives(self, name: str) -> bool:
        return any(time.name == name for time in self.times)

    def column_of(self, role: str) -> Any:
        """What was given for a role: a column, a limit's one value, or None."""
        given = {time.name: source for time, source in self.times.items()}
        return given.get(role, getattr(self, role, None))

    def with_one_exit(self) -> Options:
        """An exit in two columns is the time of the event, and the exit of those without it."""
        if not isinstance(self.exit, tuple | list):
            return self
        if len(self.exit) != 2 or self.event_date is not None:
            raise DataError(
                "exit must be one column or, with no other date of the event, two: the time of the event and "
                "the time last seen.",
                setting="exit",
            )
        return replace(self, event_date=self.exit[0], exit=self.exit[1])

    @property
    def exit_name(self) -> str:
        return str(self.exit) if self.event_date is None else f"{self.event_date} or {self.exit}"

    @property
    def onsets(self) -> tuple[Any, ...]:
        return tuple(self.onset) if isinstance(self.onset, tuple | list) and self.onset else (self.onset,)

    @property
    def roles(self) -> tuple[Any, ...]:
        """Whatever says who a person is, and gives their times and their event."""
        person = (self.id, self.birth, self.onset_date)
        return (*person, *self.onsets, self.referral, *self.outcomes, *self.times.values())

    @property
    def describing(self) -> list[str]:
        """The covariates, and the columns that give the group and the subgroup."""
        covariates = [self.covariates] if isinstance(self.covariates, str) else self.covariates
        names = [*(() if covariates is None else covariates), self.group, *(self.keep or ())]
        return [name for name in dict.fromkeys(names) if name is not None]

    def uses(self, name: str) -> bool:
        return key(name) in map(key, self.describing)

    @property
    def outcomes(self) -> tuple[str | None, ...]:
        """The columns that say what became of people, which cannot also explain it."""
        personal = [column for time, column in self.times.items() if not time.is_limit]
        exits = self.exit if isinstance(self.exit, tuple | list) else [self.exit]
        return (*exits, self.event, self.event_date, *personal)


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

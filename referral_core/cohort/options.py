"""A constructor's arguments, as the one record that is handed down."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from referral_core.cohort.optional_times import OPTIONAL_TIMES, OptionalTime


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `Cohort`'s constructors. An option that only some take has a neutral default."""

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
    event_at_referral: bool = False
    missing: str = "raise"
    merge: Mapping[str, Mapping[Any, str]] | None = None
    bands: Mapping[str, Sequence[float]] | None = None
    keep: Mapping[str, Sequence[Any]] | None = None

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
    def of(cls, arguments: Mapping[str, Any]) -> Options:
        """From a constructor's `locals()`. An argument that has no place here raises a TypeError."""
        given = {name: value for name, value in arguments.items() if name not in ("cls", "table")}
        times = {time: given.pop(time.name, None) for time in OPTIONAL_TIMES}
        return cls(**given, times={time: source for time, source in times.items() if source is not None})

    def gives(self, name: str) -> bool:
        return any(time.name == name for time in self.times)

    @property
    def outcomes(self) -> tuple[str | None, ...]:
        """The columns that say what became of people, which cannot also explain it."""
        personal = [column for time, column in self.times.items() if not time.is_limit]
        exits = self.exit if isinstance(self.exit, tuple | list) else [self.exit]
        return (*exits, self.event, self.event_date, *personal)

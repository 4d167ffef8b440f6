"""What must be said beside a figure, as records."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from referral_core.errors import Message
from referral_core.typeset.small_counts import vetted

Severity = Literal["unreliable", "doubtful", "note"]
"""A figure that is unreliable is never quoted. One that is doubtful is quoted with a mark."""
WORST_FIRST: tuple[Severity, ...] = ("unreliable", "doubtful", "note")
RemedySetting = Literal[
    "data.records_begin",
    "data.backlog",
    "model.family",
    "model.nu",
    "model.event_first_is_lost",
    "model.referral_by",
    "model.routine_referral",
    "model.intake_trend",
]


@dataclass(frozen=True)
class Remedy:
    """`label` is an imperative, fit for a button. Each setting is named by its path in an analysis."""

    label: str
    changes: Mapping[RemedySetting, object]


@dataclass(frozen=True)
class Caveat:
    """`cause` is a fixed key. `touches` has the keys of the figures that it is about, or none for all."""

    cause: str
    message: str | Message
    severity: Severity = "note"
    touches: tuple[str, ...] = ()
    remedy: Remedy | None = None

    @property
    def text(self) -> str:
        return vetted(self.message)

    @property
    def serious(self) -> bool:
        return self.severity != "note"

    def is_about(self, *figures: str) -> bool:
        return not self.touches or not set(figures).isdisjoint(self.touches)


def worst_first(caveats: Iterable[Caveat]) -> list[Caveat]:
    return sorted(caveats, key=lambda caveat: WORST_FIRST.index(caveat.severity))

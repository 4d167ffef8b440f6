"""What to try when a check fails, as the change of settings that it makes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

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

"""Taking the choices made for one table over to a corrected copy, whose columns may differ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from referral_core.cohort.guessing import guess_settings
from referral_core.cohort.optional_times import OPTIONAL_TIMES
from referral_core.cohort.settings import DataSettings, reading_arguments
from referral_core.reading.cells import words

_ROLES = ("onset", "referral", "exit", "event", "event_date", "id", "birth", "age", "onset_date", "group")


def carry_over(
    settings: DataSettings, old_columns: Sequence[str], table: pd.DataFrame
) -> tuple[DataSettings, list[str]]:
    """The settings for `table`, and the chosen columns that it lacks. Their roles are guessed afresh."""
    guess = replace(guess_settings(table), **reading_arguments(settings))
    by_words = {words(name): name for name in table if name not in old_columns}
    now_called = {name: name if name in table else by_words.get(words(name)) for name in old_columns}
    if not any(now_called.values()):
        return guess, [name for name in old_columns if name in (*settings.roles, *settings.covariates)]
    lost: list[str] = []

    def follow(name: Any) -> Any:
        """Whatever was not a column, such as a date of close, stays as it is."""
        if name in now_called and now_called[name] is None:
            lost.append(name)
        return now_called.get(name, name)

    changes: dict[str, Any] = {}
    for role in (*_ROLES, *(time.name for time in OPTIONAL_TIMES)):
        chosen = getattr(settings, role)
        found = tuple(map(follow, chosen)) if isinstance(chosen, tuple) else (follow(chosen),)
        guessed = getattr(guess, role) if guess.times == settings.times else None
        if None not in found:
            changes[role] = found if isinstance(chosen, tuple) else found[0]
        elif chosen is not None or guessed not in now_called.values():
            changes[role] = guessed
    if settings.event in lost:
        changes |= {"event_values": None, "death_values": None}
    if settings.age in lost:
        changes["age_at"] = None
    for names in ("covariates", "categorical", "curved"):
        changes[names] = [found for name in getattr(settings, names) if (found := follow(name))]
    for pairs in ("reference", "merge", "bands", "keep"):
        changes[pairs] = [(found, how) for name, how in getattr(settings, pairs) if (found := follow(name))]
    changes["interactions"] = [pair for old in settings.interactions if all(pair := tuple(map(follow, old)))]
    return replace(settings, **changes), list(dict.fromkeys(lost))

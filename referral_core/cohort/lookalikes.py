"""Columns that look like a death, a treatment or a last clear test, and a doubt where one goes unused."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from referral_core.cohort.dates.columns import scan_dates
from referral_core.cohort.events import NO, YES
from referral_core.cohort.intake import Intake
from referral_core.cohort.options import Options
from referral_core.cohort.times import Times
from referral_core.errors import DataError
from referral_core.reading.cells import distinct, key, quote, spread, words

DEATH = re.compile(r"\b(death|dead|died|deceased|dod|dthdtc?|dth)\b")
_NAMES = {
    "death": DEATH,
    "treatment": re.compile(
        r"\b(treat\w*|therapy|trt\w*|rx|daa|antiviral\w*|interferon|h?a?art (start|init))"
    ),
    "last_clear": re.compile(r"\blast (\w+ )?(clear|neg\w*|normal)\b|\bclear (scan|test|biopsy)"),
}
_NOT_THE_TIME = re.compile(
    r"\b(end\w*|stop\w*|complet\w*|finish\w*|duration|length|on (treatment|therapy)|cause|or|follow\w*)\b"
)
_A_TIME = re.compile(
    r"\b(days?|weeks?|months?|years?|time|age)( \w+)* (to|at|until)\b|\b(time|start\w*|last)\b"
)
_IF_UNUSED = {
    "death": "deaths, but is not used. Deaths before the event then count as leaving the clinic, which makes "
    "the community too small and projects events among the dead. Choose it as the time of death.",
    "treatment": "the start of treatment, but is not used. Time on treatment then counts as untreated, which "
    "can make progression look much slower. Choose it as the time of treatment.",
    "last_clear": "the last clear test, but is not used. Events are then dated when they were found, which "
    "makes progression look slower. Choose it as the last clear test.",
}
_SAMPLE = 300
_AGREEMENT = 0.95


def lookalikes(table: pd.DataFrame, names: Iterable[str], dated: bool) -> dict[str, str]:
    """The first of these columns whose name and contents suit each role."""
    found: dict[str, str] = {}
    for name in names:
        said = words(str(name))
        role = next((role for role, pattern in _NAMES.items() if pattern.search(said)), None)
        if role and role not in found and not _NOT_THE_TIME.search(said) and _holds_times(table[name], dated):
            found[role] = name
    return found


def _holds_times(column: pd.Series, dated: bool) -> bool:
    cells = column.dropna().head(_SAMPLE)
    values = {key(value) for value in distinct(cells)[1]}
    if values <= YES | NO:
        return False
    if not dated:
        timed = _A_TIME.search(words(str(column.name))) is not None
        return timed and pd.to_numeric(cells, errors="coerce").notna().mean() > 0.5
    try:
        return scan_dates(cells).share_readable > 0.5
    except DataError:
        return False


def doubt_unused(intake: Intake, options: Options, times: Times) -> None:
    table, used = intake.table, set(map(intake.find, options.roles))
    if not table.columns.is_unique:
        return
    free = [name for name in table if name not in used]
    found = lookalikes(table, free, options.dated)
    if options.gives("death") or options.death_values is not None or _event_is_death(options):
        found.pop("death", None)
    elif "death" in found:
        # Whatever the event is called, it is death if the same people have both.
        if np.mean((distinct(table[found["death"]])[0] >= 0) == times.event) >= _AGREEMENT:
            del found["death"]
    else:
        _doubt_death_flag(intake, free, times)
    for role, name in found.items():
        if not options.gives(role):
            intake.note(f"unused_{role}", f"{quote(name)} seems to record {_IF_UNUSED[role]}", doubt=True)


def _event_is_death(options: Options) -> bool:
    return any(
        DEATH.search(words(str(said))) for said in (options.event, options.event_date, options.event_values)
    )


def _doubt_death_flag(intake: Intake, free: list[str], times: Times) -> None:
    for name in free:
        if not DEATH.search(words(str(name))):
            continue
        codes, values = distinct(intake.table[name])
        dead = spread([key(value) in YES for value in values], codes, False)
        if {key(value) for value in values} <= YES | NO and (dead & ~times.event & intake.valid).any():
            intake.note_counts("unused_death", partial(_unused_flag, name), dead & ~times.event, doubt=True)
            return


def _unused_flag(name: str, died: int) -> str:
    if not died:
        return ""
    return (
        f"{quote(name)} says that {died:,} of those without the event died, but is not used. They count as "
        "leaving the clinic, which makes the community too small. Give the times of death, or state a death "
        "rate."
    )

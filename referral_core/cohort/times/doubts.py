"""Times that make little sense together, and columns of times that seem to have been overlooked."""

import re
from collections.abc import Iterable
from datetime import date
from functools import partial
from numbers import Real

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.audit import Audit
from referral_core.cohort.dates.columns import share_of_dates
from referral_core.cohort.options import Options
from referral_core.cohort.times.order import Times
from referral_core.errors import DataError, Message, argument
from referral_core.reading.cells import NO, YES, distinct, key, quote, spread, words
from referral_core.typeset.cells import Count

_LONGER_THAN_A_LIFE = 130
# Dates counted from 1960 and read as counted from 1900 are 60 years early.
_LONGEST_FIRST_WAIT = 55
_FEWEST_PEOPLE = 10


def doubt_long_times(audit: Audit, options: Options, times: Times) -> None:
    valid = audit.valid
    if not valid.any():
        return
    too_long, first_wait = valid & (times.exit > _LONGER_THAN_A_LIFE), times.referral[valid].min()
    question = "Were the onsets read rightly?" if options.dated else f"Is the unit {options.unit}?"
    if 2 * too_long.sum() > valid.sum():
        said = f"most exits are over {_LONGER_THAN_A_LIFE} years from onset. {question}"
        audit.note("long_times", said, doubt=True)
    elif first_wait >= _LONGEST_FIRST_WAIT and valid.sum() >= _FEWEST_PEOPLE:
        said = f"nobody was referred within {int(first_wait)} years of onset. {question}"
        audit.note("nobody_referred_early", f"{said} Or does the file count from birth?", doubt=True)
    elif too_long.any():
        said = f"exit is over {_LONGER_THAN_A_LIFE} years from onset in"
        rows = audit.rows_of(options.column_of("exit"))
        audit.doubt_rows("long_times", said, too_long, ". That may be a code for unknown.", rows)


def refuse_year_as_limit(setting: str, label: str, number: float, unit: str, referral: Floats) -> None:
    """`referral` is in the table's own unit. 2,000 days is a fair close, unless people come after it."""
    impossible = unit in ("years", "months") or (setting == "close" and np.mean(referral > number) > 0.1)
    if 1900 <= number <= date.today().year + 10 and impossible:
        raise calendar_needed(setting, f"{label}, {number:g}, looks like a year, not {unit} since onset.")


def calendar_needed(setting: str, cause: str) -> DataError:
    message = Message(
        f"{cause} To give it on the calendar, choose the column with each person's date or year of onset",
        argument("onset_date"),
        ". Otherwise give a column, with each person's own time.",
    )
    return DataError(message, setting=setting)


def doubt_one_close(audit: Audit, options: Options, times: Times) -> None:
    """If everyone's onset was on one day, most of those who are alive and event-free reach the close."""
    if not isinstance(options.column_of("close"), Real):
        return
    waiting = ~times.event & np.isnan(times.optional.get("death", np.nan))
    reached = waiting & (times.exit >= 0.95 * times.close)
    audit.note_counts("one_close", _few_reach_the_close, reached, waiting, doubt=True)


def _few_reach_the_close(reached: int, waiting: int) -> Message | None:
    if waiting < _FEWEST_PEOPLE or 2 * reached >= waiting:
        return None
    return Message.of(
        "the close is the same time after onset for everyone, yet only {} of the {} people without the "
        "event were followed that long. One number is right only if all onsets were on the same day. If not, "
        "the correction for referral is wrong: give the date or year of each onset, and the close as a date.",
        Count(reached),
        Count(waiting),
    )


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
    return share_of_dates(cells) > 0.5


def doubt_unused(audit: Audit, options: Options, times: Times) -> None:
    table, used = audit.table, set(map(audit.find, (options.onset, *options.roles)))
    if not table.columns.is_unique:
        return
    free = [name for name in table if name not in used]
    found = lookalikes(table, free, options.dated)
    about_the_event = (options.event, options.event_date, options.event_values)
    event_is_death = any(DEATH.search(words(str(said))) for said in about_the_event)
    if options.gives("death") or options.death_values is not None or event_is_death:
        found.pop("death", None)
    elif "death" in found:
        # Whatever the event is called, it is death if the same people have both.
        if np.mean((distinct(table[found["death"]])[0] >= 0) == times.event) >= _AGREEMENT:
            del found["death"]
    else:
        _doubt_death_flag(audit, free, times)
    for role, name in found.items():
        if not options.gives(role):
            audit.note(f"unused_{role}", f"{quote(name)} seems to record {_IF_UNUSED[role]}", doubt=True)


def _doubt_death_flag(audit: Audit, free: list[str], times: Times) -> None:
    for name in free:
        if not DEATH.search(words(str(name))):
            continue
        codes, values = distinct(audit.table[name])
        dead = spread([key(value) in YES for value in values], codes, False)
        if {key(value) for value in values} <= YES | NO and (dead & ~times.event & audit.valid).any():
            audit.note_counts("unused_death", partial(_unused_flag, name), dead & ~times.event, doubt=True)
            return


def _unused_flag(name: str, died: int) -> Message | None:
    if not died:
        return None
    return Message(
        f"{quote(name)} says that ",
        Count(died),
        " of those without the event died, but is not used. They count as leaving the clinic, which makes "
        "the community too small. Give the times of death, or state a death rate.",
    )

"""A first guess at which column is which, from names and contents. The user has the last word."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from referral_core.cohort.audit import Audit
from referral_core.cohort.dates.columns import scan_dates, share_of_dates
from referral_core.cohort.dates.periods import day_number
from referral_core.cohort.dates.reader import today
from referral_core.cohort.rows.ids import find_id
from referral_core.cohort.settings import OPTIONS, DataSettings, reading_arguments
from referral_core.cohort.times.doubts import DEATH, lookalikes
from referral_core.cohort.times.from_durations import UNITS_PER_YEAR
from referral_core.errors import DataError
from referral_core.reading.cells import NO, YES, distinct, key, names_an_identifier, words
from referral_core.reading.date_text import ORDERS

_SAMPLE = 300
_OUTCOMES = "cirrho|progress|relaps|recurr|fail|aids"
# Roles claim their columns in this order, each trying its surest words first.
_TIME_WORDS = {
    "close": (r"close|cut ?off|study end|end of (the )?(study|recruit)", r"u$"),
    "referral": (
        r"refer",
        r"entry|enrol|first (seen|visit|clinic|contact)|seen first|recruit|present|regist|admi",
        r"baseline|r$|t ?start",
    ),
    "exit": (r"exit|last|futime", r"follow|fu\b|surviv|censor|t ?stop|end\b"),
    "onset": (r"onset", r"infect|seroconv|expos", r"symptom|diagnos|dx\b|origin"),
}
_PLAIN_EXIT = (r"time\b|x$",)
_EVENT_WORDS = (r"event", r"status|outcome", _OUTCOMES, r"death|dead|died|deceased", r"cens|cnsr|d$|delta")
_OTHER_STATUS = re.compile(r"\b(marital|smok|hiv|hbv|alcohol|employ|social|performance)")
_NOT_A_TIME = re.compile(r"\b(birth|born|dob|yob|age)\b")
_BIRTH = re.compile(r"\b(dob|yob|born|brthdtc?|birth ?(date|year|day)|(date|year) (of )?birth)\b|^birth$")
_LATEST = re.compile(r"\b(latest|max|upper|to)\b")
Guesser = Callable[[list[str]], DataSettings]


def guess_settings(table: pd.DataFrame) -> DataSettings:
    """Column roles and the unit of time. A role that nothing points to is left open."""
    sample = table.iloc[:: max(1, len(table) // _SAMPLE)]
    names = [name for name in sample if not names_an_identifier(name) and not _NOT_A_TIME.search(words(name))]
    dates = {name: day for name in names if (day := _typical_date(sample[name])) is not None}
    if len(dates) >= 2:
        guess = _with_endings(table, sample, names, partial(_guess_dates, sample, dates), dated=True)
    else:
        guess = _guess_ages(table, sample, names) or _with_endings(
            table, sample, names, partial(_guess_durations, table, sample, dates), dated=False
        )
    if guess.times != "durations" or guess.onset_date is not None:
        named = [name for name in sample if _BIRTH.search(words(name))]
        births = [name for name in named if share_of_dates(sample[name]) >= 0.8]
        guess = replace(guess, birth=next(iter(births), None))
    times = (guess.onsets[0], guess.referral, guess.exits[1] or guess.exits[0])
    return replace(guess, id=find_id(table, *times, taken=guess.roles, sure=True))


def _with_endings(
    table: pd.DataFrame, sample: pd.DataFrame, names: list[str], guess_from: Guesser, dated: bool
) -> DataSettings:
    """Death, treatment and the last clear test are set aside first, unless one is needed for another role."""
    endings: dict[str, Any] = lookalikes(table, names, dated)

    def without_endings() -> DataSettings:
        return guess_from([name for name in names if name not in endings.values()])

    guess = without_endings()
    if "death" in endings and _death_is_the_event(sample, guess, endings["death"]):
        del endings["death"]
        guess = without_endings()
    for role in ("last_clear", "treatment"):
        if role in endings and None in (guess.referral, guess.exit, guess.onset if dated else ""):
            del endings[role]
            guess = without_endings()
    return replace(guess, **endings)


def _death_is_the_event(sample: pd.DataFrame, guess: DataSettings, death: str) -> bool:
    """It is, if the file has no other event: no other date of one, and no status that says anything else."""
    if guess.event_date is not None or isinstance(guess.exit, tuple):
        return False
    if guess.event is None or DEATH.search(words(guess.event)):
        return True
    (codes, values), died = distinct(sample[guess.event]), distinct(sample[death])[0] >= 0
    return len(values) <= 2 and any(np.mean((codes == code) == died) >= 0.95 for code in range(len(values)))


def _guess_durations(
    table: pd.DataFrame, sample: pd.DataFrame, dates: dict[str, float], names: list[str]
) -> DataSettings:
    onset_date = _best(list(dates), _TIME_WORDS["onset"])
    numbers = _number_columns(sample, [name for name in names if name != onset_date])
    roles = _claim_times(sample, list(numbers), ("close", "referral", "exit"))
    guess = DataSettings(times="durations", onset_date=None if "close" in roles else onset_date, **roles)
    exit = guess.exits[1] or guess.exits[0]
    guess = replace(guess, event=_status(sample, [name for name in names if name not in guess.roles], exit))
    return guess if exit is None else replace(guess, unit=_unit(table, exit, numbers[exit]))


def _guess_ages(table: pd.DataFrame, sample: pd.DataFrame, names: list[str]) -> DataSettings | None:
    ages = list(_number_columns(sample, [name for name in sample if re.search(r"\bage\b", words(name))]))
    endings: dict[str, Any] = lookalikes(table, ages, dated=False)
    free = [name for name in ages if name not in endings.values()]
    roles = _claim_times(sample, free, tuple(_TIME_WORDS))
    if not {"onset", "referral", "exit"} <= roles.keys():
        return None
    guess = DataSettings(times="ages", **roles)
    guess = replace(guess, event=_status(sample, names, guess.exits[1] or guess.exits[0]))
    if "death" in endings and _death_is_the_event(sample, guess, endings["death"]):
        guess = replace(guess, exit=(endings.pop("death"), roles["exit"]))
    return replace(guess, **endings)


def _claim_times(sample: pd.DataFrame, numbers: list[str], wanted: tuple[str, ...]) -> dict[str, Any]:
    """Roles for durations or ages. A time of the event, blank for those without it, joins the exit."""
    timed = [name for name in numbers if re.search(r"\b(to|at|time)\b", words(name))]
    event_time = _best([name for name in timed if sample[name].isna().mean() > 0.2], _EVENT_WORDS[:-1])
    others = [name for name in numbers if name != event_time]
    roles = _claim(others, {role: _TIME_WORDS[role] for role in wanted})
    free = [name for name in numbers if name not in (event_time, *roles.values())]
    roles = _claim(free, {"exit": _PLAIN_EXIT}) | roles
    if event_time is not None:
        roles["exit"] = (event_time, roles["exit"]) if "exit" in roles else event_time
    return roles


def _guess_dates(sample: pd.DataFrame, dates: dict[str, float], names: list[str]) -> DataSettings:
    dates = {name: day for name, day in dates.items() if name in names}
    # A date of event is blank for everyone without it, whatever it is called.
    # Rows with no date at all, such as those of a repeating form, say nothing about that.
    dated = sample[list(dates)].dropna(how="all")
    gappy = [name for name in dates if _share_undated(dated[name]) > 0.2]
    event_date = _best(gappy, _EVENT_WORDS[:-1])
    roles = _claim([name for name in dates if name != event_date], _TIME_WORDS)
    taken = (event_date, *roles.values())
    free = sorted((name for name in dates if name not in taken), key=dates.__getitem__)
    if "onset" in roles and (latest := _other_end(roles["onset"], free)):
        free.remove(latest)
        roles["onset"] = tuple(sorted((roles["onset"], latest), key=dates.__getitem__))
    open_roles = [role for role in ("onset", "referral", "exit") if role not in roles]
    complete = [name for name in free if name not in gappy]
    if len(complete) == len(open_roles):
        roles |= dict(zip(open_roles, complete, strict=True))
    others = [name for name in names if name not in dates]
    if event_date is not None:
        return DataSettings(**roles, event_date=event_date)
    event = _status(sample, others, roles.get("exit"))
    unclaimed = [name for name in gappy if name in free]
    only_date = unclaimed[0] if event is None and len(unclaimed) == 1 else None
    return DataSettings(**roles, event=event, event_date=only_date)


def _share_undated(cells: pd.Series) -> float:
    column = scan_dates(cells)
    return float(np.mean(column.empty | column.placeholder))


def _other_end(onset: str, free: list[str]) -> str | None:
    """The second column of a window: "infected_earliest" beside "infected_latest"."""
    other = _best(free, _TIME_WORDS["onset"])
    is_other_end = other and bool(_LATEST.search(words(other))) != bool(_LATEST.search(words(onset)))
    return other if is_other_end else None


def _claim(names: list[str], vocabulary: dict[str, tuple[str, ...]]) -> dict[str, Any]:
    roles: dict[str, Any] = {}
    for role, patterns in vocabulary.items():
        if found := _best([name for name in names if name not in roles.values()], patterns):
            roles[role] = found
    return roles


def _best(names: list[str], patterns: tuple[str, ...]) -> str | None:
    matches = (name for pattern in patterns for name in names if re.search(rf"\b({pattern})", words(name)))
    return next(matches, None)


def _typical_date(cells: pd.Series) -> float | None:
    """The median date, if the column holds dates."""
    try:
        column = scan_dates(cells)
    except DataError:
        return None
    if column.share_readable < 0.8:
        return None
    readings = [column.periods(order, today()) for order in ORDERS[:2]]
    days = max((periods.first[periods.known] for periods in readings), key=len)
    # Durations in days look like serial numbers too, but like those of long ago.
    if not len(days) or ("serial" in column.forms and np.quantile(days, 0.1) < day_number(1935)):
        return None
    return float(np.median(days))


def _number_columns(sample: pd.DataFrame, names: list[str]) -> dict[str, float]:
    """The columns that could hold durations, each with a high value of its own."""
    audit, found = Audit(sample), {}
    # Either decimal mark will do for a guess.
    audit.decimal = audit.decimal if audit.decimal == "," else "."
    for name in names:
        values, empty = audit.as_numbers(sample[name])
        values = values[~np.isnan(values)]
        if 2 * len(values) > (~empty).sum() and set(values) != {0, 1}:
            found[name] = float(np.quantile(values, 0.9))
    return found


def _status(sample: pd.DataFrame, names: list[str], exit: str | None) -> str | None:
    values = {name: {key(value) for value in distinct(sample[name])[1]} for name in names}
    few = [name for name in names if 1 <= len(values[name]) <= 6 and not _OTHER_STATUS.search(words(name))]
    if named := _best(few, _EVENT_WORDS):
        return named
    # Failing a name, a yes/no column is the status only where a status is usually put: after the exit.
    following = dict(zip(sample.columns, sample.columns[1:], strict=False)).get(exit)
    return following if following in few and values[following] <= YES | NO else None


def _unit(table: pd.DataFrame, exit: str, high: float) -> str:
    described = words(f"{exit} {table.attrs.get('units', {}).get(exit, '')}")
    for unit in UNITS_PER_YEAR:
        if re.search(rf"\b{unit}?\b", described):
            return unit
    return "days" if high > 600 else "months" if high > 70 else "years"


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
    for role in (name for name, option in OPTIONS.items() if option.is_column):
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

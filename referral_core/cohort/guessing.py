"""A first guess at which column is which, from names and contents. The user has the last word."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from referral_core.cohort.dates.columns import scan_dates
from referral_core.cohort.dates.periods import day_number
from referral_core.cohort.dates.roles import today
from referral_core.cohort.durations import UNITS_PER_YEAR
from referral_core.cohort.events import NO, YES
from referral_core.cohort.intake import Intake
from referral_core.cohort.settings import DataSettings
from referral_core.errors import DataError
from referral_core.reading.cells import distinct, key, names_an_identifier, words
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
_LATEST = re.compile(r"\b(latest|max|upper|to)\b")


def guess_settings(table: pd.DataFrame) -> DataSettings:
    """Column roles and the unit of time. A role that nothing points to is left open."""
    sample = table.iloc[:: max(1, len(table) // _SAMPLE)]
    names = [name for name in sample if not names_an_identifier(name) and not _NOT_A_TIME.search(words(name))]
    dates = {name: day for name in names if (day := _typical_date(sample[name])) is not None}
    if len(dates) >= 2:
        return _guess_dates(sample, names, dates)
    numbers = _number_columns(sample, names)
    roles = _claim(list(numbers), {role: _TIME_WORDS[role] for role in ("close", "referral", "exit")})
    free = [name for name in numbers if name not in roles.values()]
    roles = _claim(free, {"exit": _PLAIN_EXIT}) | roles
    guess = DataSettings(times="durations", **roles)
    guess = replace(guess, event=_status(sample, [n for n in names if n not in roles.values()], guess.exit))
    return guess if guess.exit is None else replace(guess, unit=_unit(table, guess.exit, numbers[guess.exit]))


def _guess_dates(sample: pd.DataFrame, names: list[str], dates: dict[str, float]) -> DataSettings:
    # A date of event is blank for everyone without it, whatever it is called.
    gappy = [name for name in dates if sample[name].isna().mean() > 0.2]
    event_date = _best(gappy, _EVENT_WORDS[:-1])
    roles = _claim([name for name in dates if name != event_date], _TIME_WORDS)
    free = sorted(
        (name for name in dates if name not in (event_date, *roles.values())), key=dates.__getitem__
    )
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


def _other_end(onset: str, free: list[str]) -> str | None:
    """The second column of a window: "infected_earliest" beside "infected_latest"."""
    other = _best(free, _TIME_WORDS["onset"])
    return (
        other if other and bool(_LATEST.search(words(other))) != bool(_LATEST.search(words(onset))) else None
    )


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
    intake, found = Intake(sample), {}
    # Either decimal mark will do for a guess.
    intake.decimal = intake.decimal if intake.decimal == "," else "."
    for name in names:
        values, empty = intake.as_numbers(sample[name])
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

"""Which values of a status column mean that the event happened."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from referral_core.arrays import Flags, Ints
from referral_core.cohort.audit import Audit, separated
from referral_core.errors import DataError, Message
from referral_core.reading import cells
from referral_core.reading.cells import NO, YES, key, quote, quote_some, spread, words
from referral_core.reading.limits import MAX_CATEGORIES
from referral_core.reading.notes import ask_for
from referral_core.typeset.cells import Count, Group

_DEATH = re.compile(r"\b(dead|death|died|deceased)\b")
_NOT_DEATH = re.compile(r"\b(alive|living|(no|not|without) (dead|death|died|deceased))\b")
_UNKNOWN = re.compile(
    r"(\d+ )?(status )?(u|unk|unkn|unknown|n ?k|d ?k|(do not|don ?t) know|missing|unsure|uncertain|unclear"
    r"|undetermined|indeterminate|no (data|information)"
    r"|not (known|recorded|available|stated|reported|assessed)"
    r"|unbekannt|inconnue?|desconocid[oa]|desconhecid[oa]|sconosciut[oa]|onbekend)( status)?"
)
_EVENT_FREE = re.compile(r"\b(cens\w*|cnsr|alive|living|survived|free|no|not|without)\b")


@dataclass(frozen=True)
class Statuses:
    """A status column's distinct values. `usual` are those that mean the event, where convention says."""

    codes: Ints
    labels: tuple[str, ...]
    counts: tuple[int, ...]
    usual: tuple[str, ...] | None
    # SPSS and Stata keep a number behind each label, and either may be used to name the event.
    stored: dict[str, str]
    # Words such as "unknown", which are no status: their rows have the code of a blank.
    unknown: tuple[str, ...] = ()


def list_statuses(audit: Audit, name: str | None) -> Statuses:
    column = audit.column(name, "event")
    codes, values = cells.distinct(column)
    keys = [_status_key(value) for value in values]
    spelling = {k: _plain(value) for k, value in zip(reversed(keys), reversed(values), strict=True)}
    if len(spelling) > MAX_CATEGORIES:
        raise DataError(
            f"{quote(name)} has {len(spelling):,} different values, so it is not a status. "
            "Choose the column that says whether the event happened.",
            setting="event",
        )
    order = sorted(k for k in spelling if not _means_unknown(k))
    merged = spread([order.index(k) if k in order else -1 for k in keys], codes, -1)
    labelled = audit.table.attrs.get("value_labels", {}).get(column.name, {})
    stored = {key(code): _status_key(text) for code, text in labelled.items() if not _means_unknown(text)}
    by_convention = _by_convention(str(column.name), set(order), stored)
    usual = None if by_convention is None else tuple(spelling[k] for k in order if k in by_convention)
    counts = np.bincount(merged[merged >= 0], minlength=len(order)).tolist()
    unknown = tuple(text for k, text in sorted(spelling.items()) if k not in order)
    return Statuses(merged, tuple(spelling[k] for k in order), tuple(counts), usual, stored, unknown)


def _means_unknown(text: str) -> bool:
    in_words = bool(_UNKNOWN.fullmatch(words(text.casefold())))
    return in_words or set(text) == {"?"} or text == cells.NO_STORED_VALUE


def _by_convention(name: str, present: set[str], stored: dict[str, str]) -> frozenset[str] | None:
    """The values that mean the event, where nobody could mean otherwise. "censored: 1" means the opposite."""
    if _EVENT_FREE.search(words(name)):
        return None
    if present <= YES | NO:
        return YES
    labelled_flag = set(stored) == {"0", "1"} and present <= set(stored.values())
    return frozenset({stored["1"]}) if labelled_flag and not _EVENT_FREE.search(stored["1"]) else None


def read_status(audit: Audit, name: str | None, event_values: Any, deaths_declared: bool = False) -> Flags:
    """Who had the event. Notes the mapping with its counts, and rejects rows with no status."""
    statuses = list_statuses(audit, name)
    if event_values is not None:
        is_event = _among(statuses, name, event_values, "event_values")
    elif statuses.usual is not None:
        is_event = [text in statuses.usual for text in statuses.labels]
    else:
        holds = f"{quote(name)} holds {quote_some(statuses.labels, 12)}."
        request = f"{holds} Say which of these values mean that the event happened"
        raise ask_for("event_values", request, statuses.labels)
    unknown = statuses.unknown
    advice = f"{quote_some(unknown)} does not say whether the event happened." if unknown else ""
    audit.reject(statuses.codes < 0, "missing", f"{quote(name)} is missing", advice, name)

    def sentence(*counts: int) -> Message:
        def listed(wanted: bool) -> Message | str:
            found = [
                Message(Group(quote(text), count), " (", Count(count).people, ")")
                for text, count, flag in zip(statuses.labels, counts, is_event, strict=True)
                if flag == wanted
            ]
            return separated(", ", found) if found else "none"

        return Message(f"In {quote(name)}, the event is ", listed(True), ". No event: ", listed(False), ".")

    audit.note_counts("status", sentence, *(statuses.codes == code for code in range(len(statuses.labels))))
    if not deaths_declared:
        _note_deaths(audit, statuses, is_event)
    return spread(is_event, statuses.codes, False)


def statuses_matching(audit: Audit, name: str | None, values: Any, setting: str) -> Flags:
    """Whose status is one of `values`. An error names `setting` as the argument to correct."""
    statuses = list_statuses(audit, name)
    return spread(_among(statuses, name, values, setting), statuses.codes, False)


def _note_deaths(audit: Audit, statuses: Statuses, is_event: list[bool]) -> None:
    events = [text for text, flag in zip(statuses.labels, is_event, strict=True) if flag]
    others = [text for text in statuses.labels if text not in events]
    deaths = [text for text in others if _means_death(text)]
    unexplained = len({text for text in others if key(text) not in NO}) > (0 if len(others) > 1 else 1)
    if deaths or unexplained:
        named = (Group(quote(text), statuses.counts[statuses.labels.index(text)]) for text in deaths)
        death = Message("Death (", separated(", ", named), ")")
        audit.note(
            "death_as_censoring",
            death if deaths else "Any of these codes that means death",
            " is treated as censoring. The method assumes that nobody dies before the event, "
            "so its risks describe people who would live long enough to have it. "
            "To allow for deaths, say which values mean death.",
            doubt=bool(deaths) and not any(map(_means_death, events)),
        )


def _means_death(text: str) -> bool:
    return bool(_DEATH.search(words(text))) and not _NOT_DEATH.search(words(text))


def _among(statuses: Statuses, name: str | None, values: Any, setting: str) -> list[bool]:
    several = isinstance(values, Iterable) and not isinstance(values, str)
    present = [_status_key(text) for text in statuses.labels]
    wanted: set[str] = set()
    for value in values if several else [values]:
        named = _status_key(value)
        named = named if named in present else statuses.stored.get(named, named)
        same = next((group for group in (YES, NO) if named in group and set(present) <= YES | NO), {named})
        if not same & set(present):
            message = (
                f"{quote(name)} has no value {quote(value)}. It holds {quote_some(statuses.labels, 12)}."
            )
            raise DataError(message, setting=setting, choices=statuses.labels)
        wanted |= same
    return [k in wanted for k in present]


def _plain(value: Any) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", cells.label(value))


def _status_key(value: Any) -> str:
    return _plain(value).casefold()

"""Which column is which: the times, the event and the covariates."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.sections.data import drafting
from pages.shared import regrouping, widgets
from referral_core.cohort.audit import Audit
from referral_core.cohort.guessing import offers
from referral_core.cohort.settings import OPTIONS
from referral_core.cohort.times.statuses import list_statuses
from referral_core.errors import DataError
from referral_core.reading.cells import key

_ABSENT = "No such column"


def draw(table: pd.DataFrame) -> None:
    settings = drafting.current().settings
    st.caption("For a new file these are guesses, from the names and contents. Please check each one.")
    kinds = OPTIONS["times"].choices
    drafting.option(
        "times", _switch_times, widget=st.radio, options=list(kinds), format_func=kinds.get, horizontal=True
    )
    onset, referral, last = st.columns(3)
    with onset:
        if settings.times == "durations":
            drafting.option("unit")
        else:
            first, latest = settings.onsets
            drafting.option("onset", lambda new: set_onsets(new, latest), shown=first)
    with referral:
        drafting.option("referral")
    event_time, exit = settings.exits if isinstance(settings.exit, tuple) else (None, settings.exit)
    with last:
        drafting.option("exit", lambda new: _set_exits(event_time, new), shown=exit)

    status, values, dated = st.columns(3)
    with status:
        hint = "Choose a column" if (settings.event_date or event_time) is None else "Not needed"
        drafting.option("event", _set_status, placeholder=hint)
    with values:
        status_values("event_values", *statuses(table), placeholder="Choose one or more")
    with dated:
        if settings.dated and event_time is None:
            drafting.option("event_date", placeholder=_ABSENT)
        else:
            drafting.column(
                "The event's own time (blank if none)", "event_time", event_time,
                lambda new: _set_exits(new, exit), placeholder=_ABSENT, disabled=exit is None,
            )  # fmt: skip
    _person()
    _covariates(table)


def set_onsets(first: str | None, latest: str | None) -> None:
    drafting.change(onset=first if first is None or latest is None else (first, latest))


def _set_exits(event_time: str | None, exit: str | None) -> None:
    drafting.change(exit=exit if event_time is None or exit is None else (event_time, exit))


def _person() -> None:
    settings = drafting.current().settings
    places = st.columns(4 if settings.times == "ages" else 3)
    for place, name in zip(places, ("id", "birth", "onset_date", "unit"), strict=False):
        if settings.times in OPTIONS[name].routes:
            with place:
                drafting.option(name, placeholder=_ABSENT)


def _switch_times(times: str) -> None:
    draft = drafting.current()
    settings = draft.settings
    changes: dict[str, Any] = {"onset": settings.onsets[0], "event_date": None, "onset_date": None}
    if times == "ages":
        changes["unit"] = "years"
    elif times == "dates":
        changes["onset"] = settings.onset_date or settings.onsets[0]
    elif settings.times == "dates" and draft.has_stated_close:
        # It puts the durations on the calendar, so that the close can stay a date.
        changes["onset_date"] = settings.onsets[0]
    drafting.change(times=times, **changes)


def _set_status(column: str | None) -> None:
    drafting.change(event=column, event_values=None, death_values=None)


def statuses(table: pd.DataFrame) -> tuple[dict[str, int], list[str]]:
    """The values of the status column with their counts, and those that mean the event."""
    settings = drafting.current().settings
    try:
        found = list_statuses(Audit(table), settings.event)
    except DataError:
        return {}, []  # The last step says what is wrong with the column.
    counts = dict(zip(found.labels, found.counts, strict=True))
    wanted = found.usual or () if settings.event_values is None else settings.event_values
    return counts, [text for text in counts if key(text) in map(key, wanted)]


def status_values(name: str, counts: dict[str, int], chosen: list[str], *apply: Any, **more: Any) -> None:
    # These count rows, since a file of visits has several for a person.
    drafting.option(
        name, *apply, widget=st.multiselect, shown=chosen, options=list(counts),
        format_func=partial(regrouping.with_rows, counts), disabled=not counts, **more,
    )  # fmt: skip


def _covariates(table: pd.DataFrame) -> None:
    source, settings = drafting.current().source, drafting.current().settings
    offered = dict.fromkeys([*regrouping.risk_factors(source, settings), *settings.covariates])
    drafting.option("covariates", options=list(offered), placeholder="None")
    with st.container(horizontal=True):
        for name in settings.covariates:
            if name in table:
                _how_to_read(table, name)
    with st.expander(regrouping.TITLE, type="compact"):
        regrouping.draw(source, settings, drafting.change)


def _levels(table: pd.DataFrame, name: str, categorical: bool) -> list[str]:
    """A covariate's categories, the usual reference first."""
    recoding = replace(offers.recoding_of(drafting.current().settings, name), categorical=categorical)
    column = offers.categories_of(table, name, recoding)
    return [] if column is None else list(column.keep(np.ones(len(table), bool)).categories)


def _how_to_read(table: pd.DataFrame, name: str) -> None:
    """One box for each covariate: numbers, or categories against a reference of the user's choice."""
    settings = drafting.current().settings
    usual = _levels(table, name, categorical=False)
    levels = usual or _levels(table, name, categorical=True)
    references = {f"Categories, compared with {level}": level for level in levels}
    options = [*([] if usual else ["Numbers"]), *references]
    stated = dict(settings.reference).get(name)
    if stated is None and levels and (usual or name in settings.categorical):
        stated = levels[0]
    matching = (text for text, level in references.items() if key(level) == key(stated))
    shown = next(matching, None) if stated else options[0]

    def apply(text: str) -> None:
        now = drafting.current().settings
        reference = [pair for pair in now.reference if pair[0] != name]
        reference += [(name, references[text])] if text in references else []
        categorical = [other for other in now.categorical if other != name]
        drafting.change(reference=reference, categorical=categorical)

    label = widgets.plain(f"Read {name} as")
    drafting.control(st.selectbox, label, f"covariate:{name}", shown, apply, options=options, width=360)

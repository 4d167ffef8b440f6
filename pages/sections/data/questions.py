"""Questions about the clinic, in everyday words. The answers choose the method."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.sections.data import arrival, clinic, drafting
from pages.shared import cached, names, state, widgets
from referral_core.analysis.entries import check_death_rate
from referral_core.analysis.settings import Wording

# By whether people who have the event first are lost: the answer, and its line of help.
_EVENT_FIRST = {
    False: (
        "Yes, they would be in the file",
        "The event brings people here, as cirrhosis brings them to a liver clinic, or it is recorded anyway. "
        "The referral correction is used.",
    ),
    True: (
        "No, we would never hear of them",
        "This is usual when the event is death. Each person then counts only from their first visit "
        "(delayed entry).",
    ),
}


def about_the_draft() -> None:
    draft = drafting.current()

    def rename(name: str, text: str) -> None:
        draft.wording = replace(draft.wording, **{name: text})

    names.ask(draft.wording, rename)
    _event_first(draft.wording, draft.event_first_is_lost, partial(setattr, draft, "event_first_is_lost"))


def more_about_the_draft() -> None:
    if not drafting.current().event_first_is_lost:
        clinic.more(drafting.current().model, drafting.answer)


def about_the_data_in_use() -> None:
    analysis = state.current().analysis
    names.ask_about_the_data_in_use()
    _event_first(analysis.wording, analysis.model.event_first_is_lost, _change_method)
    if not analysis.model.event_first_is_lost:
        clinic.more(analysis.model, _change_model)


def _change_model(**changes: Any) -> None:
    """Raises `DataError` for a table of death rates that does not suit the data."""
    now = state.current()
    model = replace(now.analysis.model, **changes)
    if "death_rate" in changes:
        check_death_rate(cached.cohort(now.source, now.analysis.data), model)
    state.update("model", model)


def _change_method(lost: bool) -> None:
    """Delayed entry lets a file in with an unchecked close, which the correction must not inherit."""
    if not lost and drafting.close_may_be_unchecked():
        drafting.reopen()
        drafting.current().event_first_is_lost = False
        st.toast("The correction needs the close of the study. Please check it in step 3.", duration="long")
    else:
        state.update("model.event_first_is_lost", lost)


def _event_first(wording: Wording, lost: bool | None, apply: Callable[[bool], None]) -> None:
    named = "" if wording.event == Wording().event else f" ({widgets.plain(wording.event)})"
    key = "question:event_first_is_lost"
    st.session_state[key] = lost
    arrival.place_of("method").radio(
        f"**If someone had the event{named} before ever coming here, would they still be in this file?**",
        list(_EVENT_FIRST),
        index=None,
        format_func=lambda answer: _EVENT_FIRST[answer][0],
        captions=[about for _, about in _EVENT_FIRST.values()],
        key=key,
        on_change=lambda: apply(st.session_state[key]),
        width="stretch",
    )

"""The user's own words for the documents, the population, and what the downloads leave out."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.shared import state, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.settings import LONGEST_TEXT
from referral_core.errors import DataError
from referral_core.reading.cells import quote
from referral_core.report.render.formats import refusal

_REFUSED, _THRESHOLD_REFUSED = "board:refused", "board:threshold_refused"


def choices(answer: Answer) -> None:
    with st.expander("Your title and recommendation, the population, and small counts"):
        title, author, date = st.columns([2, 2, 1])
        _text(title.text_input, "Title", "title", "Such as: Planning liver services")
        _text(author.text_input, "Author", "author", "Your name, or your team's")
        _text(date.text_input, "Date", "date", "Such as: May 2027")
        _text(st.text_area, "Your recommendation", "recommendation", "It is shown as your own words.")
        population, threshold = st.columns(2)
        with population:
            _population()
            st.caption(
                "Everyone who lives there, with the disease or not. It adds rates per 100,000."
                if answer.size
                else "This analysis has no counts for the community, so no rates per 100,000."
            )
        with threshold:
            _box(
                st.text_input,
                "Hide counts of patients below",
                "hide_counts_below",
                _keep_threshold,
                placeholder="Such as: 5 or 10",
                max_chars=9,
            )
            st.caption("In every download. It lowers the risk of pointing at someone, but is no guarantee.")
        state.bound(st.checkbox, "Keep the HTML briefing to its summary", "report.summary_only")
    if refused := st.session_state.pop(_REFUSED, ""):
        st.error(widgets.plain(f"{refused} That value was not kept."))
    if threshold_refused():
        st.error(
            widgets.plain(
                f"{st.session_state[_THRESHOLD_REFUSED]} That value was not kept. Nothing can be downloaded "
                "until you give another, or go on without it."
            )
        )
        st.button(
            "Go on without that threshold", on_click=st.session_state.pop, args=(_THRESHOLD_REFUSED, "")
        )
    if reason := refusal(answer):
        st.error(widgets.plain(f"{reason} Until then, the documents cannot be downloaded."))


def threshold_refused() -> bool:
    """The user meant to hide some counts, so nothing goes out until they have seen the refusal."""
    return _THRESHOLD_REFUSED in st.session_state


def _text(widget: Any, label: str, name: str, example: str) -> None:
    keep = partial(state.update, f"report.{name}")
    _box(widget, label, name, keep, placeholder=example, max_chars=LONGEST_TEXT[name])


def _box(widget: Any, label: str, name: str, keep: Callable[[str], None], **options: Any) -> None:
    """Unlike `state.control`, it never writes to a box, where a late answer would undo what was typed since.

    If the setting changes some other way, a new box takes the old one's place.
    """
    value = getattr(state.current().analysis.report, name)
    shown, keys = "" if value is None else str(value), st.session_state.setdefault("board:keys", {})
    if name not in keys or st.session_state.get(keys[name], shown) != shown:
        keys[name] = f"board:{name}:{secrets.token_hex(4)}"
    key = keys[name]
    widget(label, shown, key=key, on_change=lambda: keep(st.session_state[key]), **options)


def _keep_threshold(typed: str) -> None:
    try:
        threshold = int(typed) if typed.strip() else None
    except ValueError:
        reason = f"The threshold for small counts must be a whole number, not {quote(typed)}."
        st.session_state[_THRESHOLD_REFUSED] = reason
    else:
        _keep_if_valid("hide_counts_below", _THRESHOLD_REFUSED, threshold)


def _population() -> None:
    """It may be left empty."""
    widget = partial(st.number_input, value=None, step=1000.0, placeholder="Such as: 900000", format="%.0f")
    shown, keep = state.current().analysis.report.population, partial(_keep_if_valid, "population", _REFUSED)
    state.control(widget, "Population of the area", "setting:report.population", shown, keep)


def _keep_if_valid(name: str, refusal_key: str, value: Any) -> None:
    """A saved analysis with such a value could not be opened again."""
    try:
        replace(state.current().analysis.report, **{name: value}).check()
    except DataError as error:
        st.session_state[refusal_key] = str(error)
    else:
        st.session_state.pop(refusal_key, None)
        state.update(f"report.{name}", value)

"""The user's own words for the documents, the population, and what the downloads leave out."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.shared import cached, state, widgets
from referral_core.analysis.report_settings import LONGEST_TEXT
from referral_core.errors import DataError
from referral_core.report.documents.refusals import refusal_of

_REFUSED = "board:refused"


def choices() -> None:
    analysis, results = state.current().analysis, cached.results()
    with st.expander("Your title and recommendation, the population, and small counts"):
        title, author, date = st.columns([2, 2, 1])
        _text(title.text_input, "Title", "title", "Such as: Planning liver services")
        _text(author.text_input, "Author", "author", "Your name, or your team's")
        _text(date.text_input, "Date", "date", "Such as: May 2027")
        _text(st.text_area, "Your recommendation", "recommendation", "It is shown as your own words.")
        population, threshold = st.columns(2)
        with population:
            _number("Population of the area", "population", "Such as: 900000", 1000.0, format="%.0f")
            st.caption(
                "Delayed entry gives no counts for the community, so no rates per 100,000."
                if analysis.model.event_first_is_lost
                else "Everyone who lives there, with the disease or not. It adds rates per 100,000."
            )
        with threshold:
            _number("Hide counts of patients below", "hide_counts_below", "Such as: 5 or 10", 1)
            st.caption("In every download. It lowers the risk of pointing at someone, but is no guarantee.")
        state.bound(st.checkbox, "Keep the HTML briefing to its summary", "report.summary_only")
    if refused := st.session_state.pop(_REFUSED, ""):
        st.error(widgets.plain(f"{refused} That value was not kept."))
    if refusal := refusal_of(analysis.report, results, results.horizon(analysis)):
        st.error(widgets.plain(f"{refusal} Until then, the documents cannot be downloaded."))


def _text(widget: Any, label: str, name: str, example: str) -> None:
    state.bound(widget, label, f"report.{name}", placeholder=example, max_chars=LONGEST_TEXT[name])


def _number(label: str, name: str, example: str, step: float, **options: Any) -> None:
    """It may be left empty."""
    shown = getattr(state.current().analysis.report, name)
    widget = partial(st.number_input, value=None, step=step, placeholder=example, **options)
    state.control(widget, label, f"setting:report.{name}", shown, partial(_keep_if_valid, name))


def _keep_if_valid(name: str, value: Any) -> None:
    """A saved analysis with such a value could not be opened again."""
    try:
        replace(state.current().analysis.report, **{name: value}).check()
    except DataError as error:
        st.session_state[_REFUSED] = str(error)
    else:
        state.update(f"report.{name}", value)

"""Landing on the question that a link from another page names."""

import secrets
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.sections.data import drafting
from pages.shared import widgets

_SCRIPT = (Path(__file__).parent / "arrival.js").read_text(encoding="utf-8")
_LAST = "data:linked_to"


def follow_link() -> None:
    """Before the page is drawn. The dates are asked only of a draft, so a link to them opens one."""
    # Always there, so that nothing below it moves and loses its state.
    hidden = st.container(key="arrival")
    if (question := widgets.linked_to("method", "clinic", "dates")) is None:
        return
    st.session_state[_LAST] = question
    if question == "dates" and not drafting.is_open():
        drafting.reopen()
    with hidden:
        data = {"question": question, "visit": secrets.token_hex(8)}
        st.components.v2.component("arrival", js=_SCRIPT)(key="scroll", data=data)


def place_of(question: str) -> DeltaGenerator:
    """What a link to this question scrolls to."""
    return st.container(key=f"question-{question}")


def unfolds(question: str) -> bool:
    """It stays so, as Streamlit would otherwise fold the section again at the first answer."""
    return bool(st.session_state.get(_LAST) == question)

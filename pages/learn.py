"""Learn: a simulator with a known truth, and lessons built on it."""

from pathlib import Path

import streamlit as st

from pages.sections.learn import place, views
from pages.shared import session, widgets
from referral_core.learn.lessons import LESSONS
from referral_core.learn.links import SIMULATOR

TITLES = {SIMULATOR: "Simulator"} | {
    name: f"{number}. {one.title}" for number, (name, one) in enumerate(LESSONS.items(), 1)
}


# A fragment, so that a slider reruns nothing else.
@st.fragment
def show(view: str) -> None:
    place.check_link()
    place.remember()
    if view == SIMULATOR:
        views.show_simulator()
    else:
        views.show_lesson(view)
    # A fragment's run never reaches the end of the main script.
    session.remember()


st.html(Path(__file__).parent / "sections" / "learn" / "style.css")
st.title("Why does referral bias happen?", anchor=False)
place.arrive()
st.pills(
    "This page does not use the loaded data. Try a simulator, where the truth is known, or take a lesson.",
    TITLES,
    required=True,
    format_func=lambda view: widgets.plain(TITLES[view]),
    key=place.VIEW,
    persist_state="session",
)
show(st.session_state[place.VIEW])

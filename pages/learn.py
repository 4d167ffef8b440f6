"""Learn: a simulator with a known truth, and lessons built on it."""

import streamlit as st

from pages.sections.learn import simulator
from pages.shared import cached, widgets
from referral_core.learn.lessons import LESSONS

SIMULATOR = "Simulator"

widgets.header("Why does referral bias happen?")
st.write("This page does not use the data above. Everything on it is simulated, so the truth is known.")
view = st.pills(
    "Try the simulator, or take a lesson",
    [SIMULATOR, *LESSONS],
    default=SIMULATOR,
    required=True,
    format_func=widgets.plain,
    key="learn:view",
    persist_state="session",
)

if view in LESSONS:
    lesson = LESSONS[view]
    st.header(lesson.question, anchor=False)
    st.write(lesson.setting)
    taught = cached.job(("lesson", view), "Simulating", lesson.teach)
    widgets.chart(taught.chart, "lesson")
    with st.container(border=True):
        st.subheader("The point", anchor=False)
        st.write(widgets.plain(taught.point))
else:
    simulator.draw()

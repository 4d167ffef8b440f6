"""Data: load a file, say what its columns mean, and see how it was understood."""

from pathlib import Path

import streamlit as st

from pages.sections.data import (
    arrival,
    clinic,
    column_roles,
    drafting,
    more_options,
    questions,
    review,
    study_dates,
    upload,
)
from pages.sections.frame import way_back
from pages.shared import cached, state, widgets
from referral_core.report.charts.timeline import timeline_chart

st.html(Path(__file__).parent / "sections" / "data" / "style.css")
st.title("Was my file understood?", anchor=False)
arrival.follow_link()

if drafting.is_open():
    upload.draft_banner()

    st.header("1. The file", anchor=False)
    table = upload.read()

    st.header("2. The columns", anchor=False)
    column_roles.draw(table)
    more_options.draw()

    arrival.place_of("clinic").header("3. Questions about the clinic", anchor="questions")
    questions.about_the_draft()
    with arrival.place_of("dates"):
        study_dates.draw(table)
    clinic.what_is_recorded(table)
    questions.more_about_the_draft()

    st.header("4. Check and confirm", anchor=False)
    review.check_and_confirm()
    upload.offer_corrected_copy()
else:
    upload.choose()
    way_back.earlier_work()

    arrival.place_of("clinic").header("Questions about the clinic", anchor="questions")
    questions.about_the_data_in_use()

    now = state.current()
    cohort = cached.cohort(now.source, now.analysis.data)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.header("The data in use", anchor=False)
        st.button("Change columns or dates", icon=":material/tune:", on_click=drafting.reopen)
    widgets.caption(now.source.credit)
    delayed_entry = now.analysis.model.event_first_is_lost
    review.understood(now.source, now.analysis.data, cohort, delayed_entry)
    widgets.chart(timeline_chart(cohort, now.analysis.wording, delayed_entry), "timeline")

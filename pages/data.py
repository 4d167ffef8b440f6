"""Data: load a file, say what its columns mean, and see how it was understood."""

import streamlit as st

from pages.shared import (
    cached,
    data_close,
    data_columns,
    data_draft,
    data_file,
    data_options,
    data_review,
    state,
    widgets,
)
from referral_core.report.timeline import timeline_chart

widgets.header("Was my file understood?")

if data_draft.is_open():
    data_file.draft_banner()

    st.header("1. The file", anchor=False)
    table = data_file.read()

    st.header("2. The columns", anchor=False)
    data_columns.draw(table)
    data_options.draw()

    st.header("3. The close of the study", anchor=False)
    data_close.draw(table)

    st.header("4. Check and confirm", anchor=False)
    data_review.check_and_confirm()
    data_file.offer_corrected_copy()
else:
    data_file.choose()

    now = state.current()
    cohort = cached.cohort(now.source, now.analysis.data)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.header("The data in use", anchor=False)
        st.button("Change columns or dates", icon=":material/tune:", on_click=data_draft.reopen)
    data_review.understood(cohort)
    widgets.chart(timeline_chart(cohort, now.analysis.wording), "timeline")

"""Briefing: the downloads, a summary for a board, and the text and tables of a paper."""

from dataclasses import replace

import streamlit as st

from pages.sections.briefing import board, tabs
from pages.shared import cached, caveats, longer_analyses, names, state, widgets

widgets.header("What do I take to the meeting, or the journal?")
answer = cached.answer()
with st.container(horizontal=True, vertical_alignment="bottom"):
    with st.container():
        names.ask_about_the_data_in_use()
    widgets.horizon(answer)
board.choices(answer)

answer = caveats.checked(answer)
longer_analyses.offer_saved(answer)
answer = replace(answer, outcomes=longer_analyses.outcomes(answer), notice=state.current().differs)

parts = {
    "For a board": tabs.for_a_board,
    "For a journal": tabs.for_a_journal,
    "One chart": tabs.one_exhibit,
    "Reproduce it": tabs.reproduce,
}
for tab, draw in zip(
    st.tabs(list(parts), key="briefing:tab", on_change="rerun"), parts.values(), strict=True
):
    # Only the open tab is worked out: the others take a second or more.
    if tab.open:
        with tab:
            draw(answer)

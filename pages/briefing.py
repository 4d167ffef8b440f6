"""Briefing: the downloads, a summary for a board, and the text and tables of a paper."""

import streamlit as st

from pages.sections.briefing import board, downloads, paper, reproduce
from pages.shared import cached, check_flags, extras, names, restore, state, widgets
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.summary_html import SUMMARY_STYLE, summary_html

widgets.header("What do I take to the meeting, or the journal?")
now, results = state.current(), cached.results()
with st.container(horizontal=True, vertical_alignment="bottom"):
    with st.container():
        names.ask_about_the_data_in_use()
    widgets.horizon(results)
board.choices()

findings = check_flags.findings(results)
briefing = Briefing(now.source, now.analysis, results, findings, extras.outcomes(results), restore.notice())
extras.offer_saved(results)

for_a_board, for_a_journal, charts, code = st.tabs(
    ["For a board", "For a journal", "One chart", "Reproduce it"], key="briefing:tab", on_change="rerun"
)
# Only the open tab is worked out: the others take a second or more.
if for_a_board.open:
    with for_a_board:
        downloads.for_a_board(briefing)
        st.html(SUMMARY_STYLE)
        with st.container(border=True):
            st.html(summary_html(briefing, level=2))
if for_a_journal.open:
    with for_a_journal:
        downloads.for_a_journal(briefing)
        paper.draw(briefing)
if charts.open:
    with charts:
        downloads.one_chart(briefing)
if code.open:
    with code:
        reproduce.draw(briefing)

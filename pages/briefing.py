"""Briefing: the downloads, a summary for a board, and the text and tables of a paper."""

from dataclasses import replace

import streamlit as st

from pages.sections.briefing import board, tabs
from pages.shared import cached, caveats, longer_analyses, names, widgets
from referral_core.report.render.formats import refusal

TABS = {
    "For a board": tabs.for_a_board,
    "For a journal": tabs.for_a_journal,
    "One chart": tabs.one_exhibit,
    "Reproduce it": tabs.reproduce,
}

answer = cached.answer()
has_preview = st.session_state.get("briefing:tab") != "Reproduce it" and not refusal(answer)
with caveats.under_a_badge("Briefing", answer, listed=not has_preview):
    names.ask_about_the_data_in_use()
    board.choices(answer)
    answer = caveats.checked(answer)
    longer_analyses.offer_saved(answer)
    widgets.tabs(TABS, "briefing:tab", replace(answer, outcomes=longer_analyses.outcomes(answer)))

"""The Model page's headline, which follows each choice."""

import streamlit as st

from pages.shared import state, widgets
from referral_core.analysis.results import Results
from referral_core.report.words.allowances import allows_for
from referral_core.report.words.checks import REMEDY_NOTE
from referral_core.report.words.kept import headline_figure
from referral_core.report.words.sentences import headline


def draw(results: Results) -> None:
    analysis = state.current().analysis
    horizon = results.horizon(analysis)
    widgets.lead(headline(results, analysis.wording, horizon))
    if before := _before_the_last_change(results, horizon):
        widgets.caption(f"Before your last change to the model: {before}.")
    widgets.paragraph(allows_for(results, "The analysis"))
    if analysis.uses_remedy:
        st.caption(REMEDY_NOTE)


def _before_the_last_change(results: Results, horizon: float) -> str:
    """Empty until the model changes, and again once the file, the horizon or the known size does."""
    now = state.current()
    question = (now.source.digest, horizon, now.analysis.outside)
    model, figure = (now.analysis.data, now.analysis.model), headline_figure(results, horizon)
    asked, fitted, last, before = st.session_state.get("last_headline", (None, None, "", ""))
    before = "" if asked != question else before if fitted == model else last
    st.session_state.last_headline = (question, model, figure, before)
    return before

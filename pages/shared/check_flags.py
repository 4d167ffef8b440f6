"""The checks for the analysis on screen, and their flags for beside a headline result."""

import streamlit as st

from pages.shared import cached, state, widgets
from referral_core.analysis.checking import run_checks
from referral_core.analysis.results import Results
from referral_core.checks.basis import Basis
from referral_core.checks.finding import Finding
from referral_core.checks.report import RIGHT_METHOD, at_horizon, diagnose
from referral_core.report.words.checks import REMEDY_NOTE, flagged, what_failure_means
from referral_core.report.words.sentences import SEARCH_NOTE


def findings(results: Results) -> dict[str, Finding]:
    """For the headline fit, if there is one. Only a change of data or model causes any refit."""
    if results.model.event_first_is_lost:
        analysis = state.current().analysis
        return cached.job("checks", "Checking entry", lambda _: run_checks(results, analysis))
    if (fit := results.main_fit) is None:
        return {}
    slow = cached.job("checks", "Checking the model", lambda progress: diagnose(Basis(fit), progress))
    return at_horizon(slow, fit, results.horizon(state.current().analysis))


def show(results: Results) -> None:
    """Draws nothing when there is nothing to flag."""
    found = findings(results)
    failed, cautions = flagged(found, "failed"), flagged(found, "caution")
    lines = [
        f"**{heading}:** {widgets.plain(text)}."
        for heading, text in (("Failed checks", failed), ("Caution", cautions))
        if text
    ]
    known_size = results.known is not None
    wrong_method = RIGHT_METHOD in found and found[RIGHT_METHOD].verdict == "failed"
    if meaning := what_failure_means(found, known_size):
        lines.insert(int(known_size and not wrong_method), widgets.plain(meaning))
    if lines:
        alert = st.error if wrong_method or (failed and not known_size) else st.warning
        with st.container(horizontal=True, vertical_alignment="center"):
            alert("  \n".join(lines))
            st.page_link("checks.py", label="See the checks", icon=":material/fact_check:")
    if wrong_method:
        widgets.first_question_link()
    if state.current().analysis.uses_remedy:
        st.caption(REMEDY_NOTE)
    elif state.current().analysis.uses_searched_nu and results.main_fit is not None:
        st.caption(SEARCH_NOTE)

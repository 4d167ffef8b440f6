"""The checks for the analysis on screen, and their flags for beside a headline result."""

import streamlit as st

from pages.shared import cached, state, widgets
from referral_core.analysis.results import Results
from referral_core.checks.basis import Basis
from referral_core.checks.finding import Finding
from referral_core.checks.report import at_horizon, diagnose
from referral_core.report.words.checks import flagged
from referral_core.report.words.sentences import SEARCH_NOTE


def findings(results: Results) -> dict[str, Finding]:
    """For the headline fit, if there is one. Only a change of data or model causes any refit."""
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
    if lines:
        with st.container(horizontal=True, vertical_alignment="center"):
            (st.error if failed else st.warning)("  \n".join(lines))
            st.page_link("checks.py", label="See the checks", icon=":material/fact_check:")
    if state.current().analysis.uses_searched_nu:
        st.caption(SEARCH_NOTE)


def adopt_cut_points(nu: tuple[float, ...]) -> None:
    state.update("model.nu", nu)
    state.update("searched_nu", nu)

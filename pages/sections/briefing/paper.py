"""The paper's words and tables on screen, from the same records as the Word file."""

from pathlib import Path

import streamlit as st

from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.paper.manuscript import manuscript
from referral_core.report.markup import render

_TEMPLATE = Path(__file__).parent / "paper.html"


def draw(briefing: Briefing) -> None:
    if not briefing.refusal:
        st.html(_TEMPLATE.with_suffix(".css"))
        with st.container(border=True):
            st.html(render(_TEMPLATE, "paper", manuscript(briefing)))

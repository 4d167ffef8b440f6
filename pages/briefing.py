"""Briefing: the summary, the downloads and the saved analysis."""

import streamlit as st

from pages.sections.briefing import downloads, restore
from pages.shared import cached, check_flags, extras, state, widgets
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.snippet import python_snippet
from referral_core.report.documents.summary_html import SUMMARY_STYLE, summary_html

WORDS = {
    "onset": ("What is the onset?", "Such as: infection, diagnosis"),
    "event": ("What is the event?", "Such as: cirrhosis, death"),
    "place": ("Where were people seen?", "Such as: the Leeds liver clinic"),
}

widgets.header("What do I take to the meeting?")
restore.draw()
now, results = state.current(), cached.results()

with st.container(horizontal=True):
    for name, (label, example) in WORDS.items():
        state.bound(st.text_input, label, f"wording.{name}", placeholder=example, max_chars=80)
    widgets.horizon(results)

findings = check_flags.findings(results)
briefing = Briefing(now.source, now.analysis, results, findings, extras.outcomes(results), restore.notice())

st.html(SUMMARY_STYLE)
with st.container(border=True):
    st.html(summary_html(briefing, level=2))

st.header("Downloads", anchor=False)
extras.offer_saved(results)
downloads.documents(briefing)
downloads.charts(briefing)

st.header("Reproduce it", anchor=False)
st.write(
    "With the saved analysis and your data file, this command writes the briefing and the workbook again."
)
st.code("referral run analysis.json YOUR_DATA_FILE --out results", language=None)
downloads.example_data(now.source)
st.write("These lines of Python give the same numbers, in the folder that holds the data file.")
st.code(python_snippet(briefing), language=None)

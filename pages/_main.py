"""What every page shares: the look, the navigation, the sidebar, and the work kept across a reload."""

import sys
from pathlib import Path

import streamlit as st

HERE = Path(__file__).resolve().parent
# The pages import each other as `pages.…`, wherever the dashboard is installed or started from.
if str(HERE.parent) not in sys.path:
    sys.path.insert(0, str(HERE.parent))

from pages.sections.frame import tab  # noqa: E402
from pages.server.lifetime import libraries_loaded  # noqa: E402
from pages.shared import session  # noqa: E402

st.set_page_config(
    "Referral bias", str(HERE / "shared" / "icon.svg"), layout="wide", initial_sidebar_state=290
)
st.logo(str(HERE / "shared" / "icon.svg"), size="large")
st.html(HERE / "shared" / "style.css")
st.html(HERE / "sections" / "frame" / "frame.css")
TITLES = ("Overview", "Data", "Model", "Community", "Checks", "Briefing", "Learn")
page = st.navigation([st.Page(f"{title.lower()}.py", title=title) for title in TITLES], position="top")
tab.greet()

# Two threads that import the same libraries can each be handed half of one.
libraries_loaded.wait()
# The browser fetches its chart library on meeting a chart. A hidden one has it start while we compute.
preload = st.empty()
if "charts_preloaded" not in st.session_state:
    st.session_state.charts_preloaded = True
    preload.plotly_chart({"data": [{"type": "scatter"}]}, key="preload")

from pages.sections.frame import sidebar, toolbar, way_back  # noqa: E402

tab.wait_for_the_answer()
with session.freed_with_their_boxes():
    # One container, so that the toolbar keeps its place, and a menu stays open, as settings come and go.
    with st.sidebar, st.container():
        sidebar.data_in_use()
        pieces = None if page.title in ("Data", "Learn") else sidebar.settings()
    with st.sidebar, st.container(key="toolbar", horizontal=True, gap="xsmall"):
        sidebar.undo()
        toolbar.draw()
    with st.empty():
        tab.news()
    with st.empty():
        way_back.announce()
    # After Undo and Save, which must be there if the fit fails.
    if pieces is not None:
        sidebar.fill(pieces)
    page.run()
session.remember()

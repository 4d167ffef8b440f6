"""What every page shares: the look and the navigation."""

import sys
from pathlib import Path

import streamlit as st

HERE = Path(__file__).resolve().parent
# The pages import each other as `pages.…`, wherever the dashboard is installed or started from.
if str(HERE.parent) not in sys.path:
    sys.path.insert(0, str(HERE.parent))

st.set_page_config("Referral bias", str(HERE / "shared" / "icon.svg"), layout="wide")
st.logo(str(HERE / "shared" / "icon.svg"), size="large")
st.html(HERE / "shared" / "style.css")
TITLES = ("Overview", "Data", "Model", "Community", "Checks", "Briefing", "Learn")
page = st.navigation([st.Page(f"{title.lower()}.py", title=title) for title in TITLES], position="top")

# The browser fetches its chart library on meeting a chart. A hidden one has it start while we compute.
preload = st.empty()
if "charts_preloaded" not in st.session_state:
    st.session_state.charts_preloaded = True
    preload.plotly_chart({"data": [{"type": "scatter"}]}, key="preload")
page.run()

"""Start the dashboard with `streamlit run app.py`."""

from pathlib import Path

import streamlit as st

# Navigation has its own script: were it here, a link straight to a page on a fresh server would skip it.
app = st.App(Path(__file__).parent / "pages" / "_main.py")

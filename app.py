"""Start the dashboard with `streamlit run app.py`."""

from pathlib import Path

import streamlit as st
from starlette.formparsers import MultiPartParser

# The server would move any upload over 1 MB to a temporary file. Zero means never.
MultiPartParser.spool_max_size = 0

# Navigation has its own script: were it here, a link straight to a page on a fresh server would skip it.
app = st.App(Path(__file__).parent / "pages" / "_main.py")

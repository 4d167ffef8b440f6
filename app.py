"""Start the dashboard with `streamlit run app.py`."""

from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from pages.server import guards
from pages.server.lifetime import lifespan
from pages.shared import classroom

guards.keep_uploads_off_the_disk()
guards.never_look_up_own_address()
guards.refuse_to_start_unless_they_hold()

# Navigation has its own script: were it here, a link straight to a page on a fresh server would skip it.
app = st.App(
    Path(__file__).parent / "pages" / "_main.py",
    lifespan=lifespan,
    middleware=[Middleware(guards.RefuseUploads)] if classroom.is_on() else [],
)

"""Finding this tab's work again after a reload, or saying that it has gone."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.server import tabs
from pages.shared import session
from referral_core.parallel import pool

_SCRIPT = (Path(__file__).parent / "tab.js").read_text(encoding="utf-8")
_SECONDS_FOR_AN_ANSWER = 5
_LOST = (
    "**Your earlier work is no longer here, and this page shows the simulated example.** The server keeps a "
    f"tab's work for up to {tabs.MINUTES_KEPT} minutes after losing touch with it, and never past a restart."
)


@dataclass(repr=False)
class _Visit:
    tab: tabs.Tab
    awaited: bool
    """Whether the server holds any work that could be this tab's."""
    heard: bool = False
    waited: bool = False
    news: Literal["lost", "forgotten", None] = None


def greet() -> None:
    """Give the browser its token, and take up any work that its earlier one leads to."""
    if tabs.served is None or (context := get_script_run_ctx()) is None:
        return
    if "visit" not in st.session_state:
        tab = tabs.served.open(context.session_id, session.work())
        st.session_state.visit = _Visit(tab, awaited=tabs.served.any_besides(tab))
    visit: _Visit = st.session_state.visit
    earlier = st.session_state.get("tab", {}).get("earlier")
    # After a restart, an open page first repeats what it told the server that has gone.
    if not visit.heard and isinstance(earlier, dict) and earlier.get("to") == visit.tab.token:
        st.session_state.update(tabs.served.take_over(str(earlier.get("token")), visit.tab) or {})
        if earlier.get("forgotten") or earlier.get("hadWork"):
            visit.news = "forgotten" if earlier.get("forgotten") else "lost"
        visit.heard = True
    if session.would_be_missed():
        visit.news = None
    session.remember()
    data = {
        "token": visit.tab.token,
        "awaited": visit.awaited,
        "heard": visit.heard,
        # So that another reload repeats the news, and does not show the example in silence.
        "hasWork": session.would_be_missed() or visit.news == "lost",
        "forgotten": "forgotten" in st.session_state,
    }
    st.components.v2.component("tab", js=_SCRIPT)(key="tab", data=data, on_earlier_change=lambda: None)
    if data["forgotten"]:
        st.stop()


def wait_for_the_answer() -> None:
    """So that the example is not drawn in the meantime. The answer starts the page again, which ends this."""
    if (visit := st.session_state.get("visit")) is None or visit.heard or visit.waited or not visit.awaited:
        return
    deadline = time.monotonic() + _SECONDS_FOR_AN_ANSWER
    # Looking at the session is what lets Streamlit stop this run.
    while "visit" in st.session_state and time.monotonic() < deadline:
        time.sleep(0.05)
    visit.waited = True


def news() -> None:
    if (visit := st.session_state.get("visit")) is None or visit.news is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if visit.news == "lost":
            st.warning(_LOST)
        else:
            st.success(
                "This tab's data and settings have been forgotten. This page shows the simulated example."
            )
        st.button("Dismiss", key="tab:dismiss", on_click=setattr, args=(visit, "news", None))


def forget() -> None:
    """The page then reloads, which ends the session, with its uploads, fits and downloads."""
    assert tabs.served is not None and pool.shared is not None
    visit = st.session_state.visit
    tabs.served.forget(visit.tab)
    st.session_state.clear()
    st.session_state.update(visit=visit, forgotten=True)
    pool.shared.forget(visit.tab.session)

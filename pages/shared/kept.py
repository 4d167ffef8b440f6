"""The part of a visitor's session that outlasts a reload."""

from typing import Any

import streamlit as st

_KEPT = ("workspace", "history", "changed", "draft", "death_rate_source", "jobs", "remedies", "restore:desk")
_ALSO_KEPT = "kept:"
"""The start of any other key that should be. A widget's own key cannot be kept."""


def work() -> dict[str, Any]:
    """One dictionary for the whole session, which can be read where the session cannot."""
    return st.session_state.setdefault("work", {})


def remember() -> None:
    keys = [key for key in map(str, st.session_state) if key in _KEPT or key.startswith(_ALSO_KEPT)]
    now, held = {key: st.session_state[key] for key in keys}, work()
    held.update(now)
    for key in held.keys() - now.keys():
        held.pop(key, None)


def would_be_missed() -> bool:
    return "changed" in st.session_state or "draft" in st.session_state

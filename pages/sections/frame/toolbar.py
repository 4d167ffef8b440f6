"""Save, Open, the glossary and what becomes of the data, within reach on every page."""

from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from pages.sections.frame import tab
from pages.server import tabs
from pages.shared import classroom, restore, session, state
from referral_core.report.render.markup import render
from referral_core.report.words.glossary import GLOSSARY

_TEMPLATE = Path(__file__).parent / "glossary.html"
_menu = partial(st.popover, type="tertiary")


def draw() -> None:
    if not classroom.is_on():
        with _menu("Save", icon=":material/save:"):
            _save()
        with _menu("Open", icon=":material/folder_open:"):
            restore.form()
    if not classroom.is_on() and tabs.served is not None:
        with _menu("Privacy", icon=":material/lock:"):
            _privacy()
    with _menu("Glossary", icon=":material/menu_book:"):
        st.html(render(_TEMPLATE, "glossary", GLOSSARY))


def _save() -> None:
    state.current()
    st.markdown(
        "A saved analysis holds your settings, and **none of the patients' rows**. Keep it with your data "
        "file: Open takes the two together, now or next year."
    )
    if "draft" in st.session_state:
        st.warning("The file that you are setting up on the Data page is not in it until you confirm it.")
    st.download_button(
        "Save the analysis",
        partial(_saved, session.work()),
        "analysis.json",
        "application/json",
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )


def _saved(work: dict[str, Any]) -> bytes:
    """Made at the click, as the page may change the analysis after this bar is drawn."""
    from referral_core.analysis.saved.file import write_analysis

    now: state.Workspace = work["workspace"]
    return write_analysis(now.source, now.analysis)


def _privacy() -> None:
    st.markdown(
        "Your file and your choices are in the memory of the computer that runs this dashboard, and never on "
        "its disk. That includes earlier files, which the Data page offers to bring back. Only this browser "
        "tab can reach them.\n\n"
        f"They outlast a reload, and are erased **{tabs.MINUTES_KEPT} minutes** after this tab closes, or "
        "when the dashboard stops. On a shared computer, erase them before you leave."
    )
    st.button("Forget my data now", icon=":material/delete:", on_click=tab.forget, type="primary")
    st.caption("This cannot be undone, so save first. Any other tab that is open keeps its own work.")

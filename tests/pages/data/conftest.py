import pytest
import streamlit as st


@pytest.fixture
def confirm(monkeypatch):
    monkeypatch.setattr(st, "switch_page", lambda _: st.rerun())

    def use(page):
        page.set("radio", "**If someone had the event", False)
        page.set("checkbox", "I have checked", True)
        page.click("Use this data")
        return page.app.session_state.workspace

    return use

"""The question that decides the method, and what its answer asks of the close."""

import pytest
import streamlit as st

from referral_core.analysis.examples.catalogue import MYELOMA
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.cohort.guessing.offers import longest_exit
from referral_core.cohort.settings import DataSettings
from tests.pages.data.page import Page, durations
from tests.reading.clinic import clinic

QUESTION = "**If someone had the event"


@pytest.fixture(autouse=True)
def stay_on_the_page(monkeypatch):
    monkeypatch.setattr(st, "switch_page", lambda _: st.rerun())


def answer(page, lost):
    page.set("radio", QUESTION, lost)


def is_ready(page):
    return any(button.label == "Use this data" and not button.disabled for button in page.app.button)


def is_lost(page):
    return page.app.session_state.workspace.analysis.model.event_first_is_lost


@pytest.mark.parametrize("lost", [False, True])
def test_a_new_file_waits_for_the_answer_which_can_be_changed_later(lost):
    page = Page(durations())
    assert page.widget("radio", QUESTION).value is None
    assert not is_ready(page)
    answer(page, lost)
    page.click("Use this data")
    assert is_lost(page) is page.widget("radio", QUESTION).value is lost
    answer(page, not lost)
    assert is_lost(page) is not lost


def test_a_proposed_close_is_checked_before_the_correction_uses_it():
    page = Page(clinic())
    answer(page, True)
    page.click("Use this data")
    answer(page, False)
    assert is_lost(page)
    assert not is_ready(page)
    page.set("checkbox", "I have checked", True)
    page.click("Use this data")
    assert not is_lost(page)


def test_delayed_entry_needs_no_close_and_its_stand_in_never_reaches_the_correction():
    table = durations().drop(columns="close")
    page = Page(table)
    answer(page, True)
    assert is_ready(page)
    answer(page, False)
    assert "needs the close of the study" in page.warning
    answer(page, True)
    page.click("Use this data")
    now = page.app.session_state.workspace
    assert cohort_from(now.source, now.analysis.data).exit * 365.25 == pytest.approx(table.exit.to_numpy())
    answer(page, False)
    assert is_lost(page)
    assert "needs the close of the study" in page.warning


def test_the_longest_exit_counts_from_onset():
    table = durations()
    stays = table.assign(exit=table.exit - table.entry)
    settings = DataSettings("durations", referral="entry", exit="exit", exit_from="referral")
    assert longest_exit(stays, settings) == table.exit.max()
    assert longest_exit(stays, DataSettings("durations")) is None


def test_an_example_brings_its_answer_and_a_new_file_does_not_inherit_it():
    page = Page(durations())
    page.click("Cancel")
    page.click(MYELOMA.title)
    assert page.widget("radio", f"{QUESTION} (death)").value is True
    page.set("file_uploader", "One row", ("clinic.csv", page.content, "text/csv"))
    assert page.widget("radio", QUESTION).value is None

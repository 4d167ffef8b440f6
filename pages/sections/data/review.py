"""What is wrong with the data and what to do about it; once nothing is, how it was understood."""

import pandas as pd
import streamlit as st

from pages.sections.data import bad_rows, drafting
from pages.shared import cached, widgets
from referral_core.analysis.settings import Source
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.guessing.preview import category_counts, other_outcomes
from referral_core.cohort.settings import OPTIONS, DataSettings
from referral_core.errors import DataError
from referral_core.reading.notes import from_attrs
from referral_core.report.charts.parts import BLUE
from referral_core.report.charts.timeline import first_people, key_figures
from referral_core.typeset.cells import Count, Number

# An error about one of these is a question, which any of its choices answers.
_QUESTIONS = ("date_order", "decimal", "age_at")
# Beside the number of events analysed, these would look like a contradiction.
_COUNTS_IN_THE_FILE = ("status", "event_date")


def check_and_confirm() -> None:
    draft = drafting.current()
    try:
        cohort = cached.cohort(draft.source, draft.settings)
    except DataError as error:
        explain(error)
        return
    understood(draft.source, draft.settings, cohort, bool(draft.event_first_is_lost))
    waiting = drafting.step_left(cohort)
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Use this data", type="primary", disabled=bool(waiting)) and not waiting:
            drafting.confirm(cohort)
            st.switch_page("overview.py")
        if waiting:
            st.caption(widgets.plain(waiting))


def notes_on_the_table(table: pd.DataFrame, settings: DataSettings) -> list[str]:
    """Choosing an ID answers the doubt about repeated IDs."""
    notes = from_attrs(table.attrs)
    return [str(note) for note in notes if settings.id is None or note.kind != "repeated_ids"]


def explain(error: DataError) -> None:
    """A question with its answers, bad rows with their remedies, or else the cause."""
    if error.problems:
        bad_rows.draw(error)
        return
    (st.warning if error.setting else st.error)(widgets.plain(error.describe(arguments=False)))
    if error.setting in _QUESTIONS:
        with st.container(horizontal=True):
            for value, name in OPTIONS[error.setting].choices.items():
                if value is not None:
                    bad_rows.remedy(name, **{error.setting: value})


def understood(source: Source, settings: DataSettings, cohort: Cohort, delayed_entry: bool) -> None:
    figures = key_figures(cohort)
    figures[2:2] = other_outcomes(cohort)
    widgets.cards(widgets.Card(*figure, colour=BLUE) for figure in figures)
    for note in cohort.note_records:
        # Delayed entry makes no use of the close.
        if note.doubt and not (delayed_entry and note.kind == "one_close"):
            st.warning(widgets.plain(str(note)))
    st.subheader("How the first rows were understood", anchor=False)
    widgets.table(first_people(cohort))
    notes = [note for note in cohort.note_records if not note.doubt]
    st.markdown(widgets.bullets(str(note) for note in notes if note.kind not in _COUNTS_IN_THE_FILE))
    with st.expander("Counts of events, in the file and in each category", type="compact"):
        st.caption("Among the people analysed, as the file has them, before any follow-up is cut short:")
        st.markdown(widgets.bullets(str(note) for note in notes if note.kind in _COUNTS_IN_THE_FILE))
        if (counts := category_counts(cohort)).rows:
            st.caption("As they are analysed:")
            widgets.table(counts)
    if len(cohort.excluded):
        _left_out(source, settings, cohort)


def _left_out(source: Source, settings: DataSettings, cohort: Cohort) -> None:
    excluded = cohort.excluded
    st.subheader(f"Left out: {Count(len(excluded)).people}", anchor=False)
    reasons = excluded.reason.value_counts()
    st.markdown(widgets.bullets(f"{why}: {Count(count).people}" for why, count in reasons.items()))
    if lacking := round(len(cohort) * (cohort.stands_for - 1)):
        st.caption(
            f"The {Count(lacking).people} with a missing or unreadable value still came to the clinic, so "
            f"counts for the community are scaled up by {Number(cohort.stands_for)} to include them."
        )
    bad_rows.listing(cached.table(source, settings), settings, excluded)

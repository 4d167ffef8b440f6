"""What is wrong with the data and what to do about it; once nothing is, how it was understood."""

import pandas as pd
import streamlit as st
from referral_core.analysis.delayed_entry import notes_that_apply
from referral_core.report.charts.style import BLUE

from pages.sections.data import age, bad_rows, drafting
from pages.shared import cached, widgets
from referral_core.analysis.settings import Source
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.guessing.preview import as_understood, category_counts, other_outcomes
from referral_core.cohort.settings import DataSettings
from referral_core.errors import DataError
from referral_core.reading.cells import people
from referral_core.reading.notes import from_attrs
from referral_core.report.charts.timeline import key_figures

ANSWERS = {
    "date_order": {
        "day-first": "Day first (31/12/1999)",
        "month-first": "Month first (12/31/1999)",
        "year-first": "Year first (99/12/31)",
    },
    "decimal": {".": "Point (1.5)", ",": "Comma (1,5)"},
    "age_at": age.ANSWERS,
}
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
    return [note.describe() for note in notes if settings.id is None or note.kind != "repeated_ids"]


def explain(error: DataError) -> None:
    """A question with its answers, bad rows with their remedies, or else the cause."""
    if error.problems:
        bad_rows.draw(error)
        return
    (st.warning if error.setting else st.error)(widgets.plain(error.describe(arguments=False)))
    with st.container(horizontal=True):
        for value, name in ANSWERS.get(error.setting or "", {}).items():
            bad_rows.remedy(name, **{str(error.setting): value})


def understood(source: Source, settings: DataSettings, cohort: Cohort, delayed_entry: bool) -> None:
    figures = key_figures(cohort)
    figures[2:2] = other_outcomes(cohort)
    widgets.cards(widgets.Card(*figure, colour=BLUE) for figure in figures)
    for note in notes_that_apply(cohort, delayed_entry):
        if note.doubt:
            st.warning(widgets.plain(note.describe()))
    st.subheader("How the first rows were understood", anchor=False)
    widgets.table(as_understood(cohort), text_as_numbers=True)
    notes = [note for note in cohort.note_records if not note.doubt]
    st.markdown(widgets.bullets(note.describe() for note in notes if note.kind not in _COUNTS_IN_THE_FILE))
    with st.expander("Counts of events, in the file and in each category", type="compact"):
        st.caption("Among the people analysed, as the file has them, before any follow-up is cut short:")
        st.markdown(widgets.bullets(note.describe() for note in notes if note.kind in _COUNTS_IN_THE_FILE))
        if len(counts := category_counts(cohort)):
            st.caption("As they are analysed:")
            widgets.table(counts)
    if len(cohort.excluded):
        _left_out(source, settings, cohort)


def _left_out(source: Source, settings: DataSettings, cohort: Cohort) -> None:
    excluded = cohort.excluded
    st.subheader(f"Left out: {people(len(excluded))}", anchor=False)
    st.markdown(
        widgets.bullets(f"{why}: {people(count)}" for why, count in excluded.reason.value_counts().items())
    )
    if lacking := round(len(cohort) * (cohort.stands_for - 1)):
        st.caption(
            f"The {people(lacking)} with a missing or unreadable value still came to the clinic, so "
            f"counts for the community are scaled up by {cohort.stands_for:.3g} to include them."
        )
    bad_rows.listing(cached.table(source, settings), settings, excluded)

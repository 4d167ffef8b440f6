"""What is wrong with the data and what to do about it; once nothing is, how it was understood."""

from typing import Any

import pandas as pd
import streamlit as st

from pages.sections.data import drafting
from pages.shared import cached, widgets
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.intake import list_rows
from referral_core.cohort.preview import as_understood, rows_as_csv
from referral_core.errors import DataError, RowProblem
from referral_core.reading.cells import people
from referral_core.report.charts.style import BLUE
from referral_core.report.charts.timeline import key_figures

ANSWERS = {
    "date_order": {
        "day-first": "Day first (31/12/1999)",
        "month-first": "Month first (12/31/1999)",
        "year-first": "Year first (99/12/31)",
    },
    "decimal": {".": "Point (1.5)", ",": "Comma (1,5)"},
}


def check_and_confirm() -> None:
    draft = drafting.current()
    try:
        cohort = cached.cohort(draft.source, draft.settings)
    except DataError as error:
        explain(error)
        return
    understood(cohort)
    waiting = drafting.step_left()
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Use this data", type="primary", disabled=bool(waiting)) and not waiting:
            drafting.confirm()
            st.switch_page("overview.py")
        if waiting:
            st.caption(waiting)


def explain(error: DataError) -> None:
    """A question with its answers, bad rows with their remedies, or else the cause."""
    if error.problems:
        _bad_rows(error.problems)
        return
    (st.warning if error.setting else st.error)(widgets.plain(error.describe(arguments=False)))
    with st.container(horizontal=True):
        for value, name in ANSWERS.get(error.setting or "", {}).items():
            _remedy(name, **{str(error.setting): value})


def understood(cohort: Cohort) -> None:
    widgets.cards(widgets.Card(*figure, colour=BLUE) for figure in key_figures(cohort))
    for note in cohort.note_records:
        if note.doubt:
            st.warning(widgets.plain(note.describe()))
    st.subheader("How the first rows were understood", anchor=False)
    widgets.table(as_understood(cohort), text_as_numbers=True)
    st.markdown(widgets.bullets(note.describe() for note in cohort.note_records if not note.doubt))
    if len(excluded := cohort.excluded):
        st.subheader(f"Left out: {people(len(excluded))}", anchor=False)
        st.markdown(
            widgets.bullets(
                f"{why}: {people(count)}" for why, count in excluded.reason.value_counts().items()
            )
        )
        _download(excluded)


def _bad_rows(problems: tuple[RowProblem, ...]) -> None:
    draft, rules = drafting.current(), {problem.rule for problem in problems}
    count, total = sum(problem.count for problem in problems), len(cached.table(draft.source, draft.settings))
    listed = widgets.bullets(problem.describe(arguments=False) for problem in problems)
    st.warning(f"**{count:,} of {total:,} rows cannot be analysed as they stand.**\n\n{listed}")
    with st.container(horizontal=True):
        if "exit_from_referral" in rules:
            _remedy("Count exit from referral", exit_from="referral")
        if "exit_after_end" in rules:
            _remedy("Censor at the end of follow-up", censor_at_end=True)
            later = {"follow_up_end": str(draft.span.last_exit)} if draft.span else {"extend_follow_up": True}
            _remedy("Extend follow-up to the latest exit", **later)
        if count < total:
            _remedy(f"Leave out {people(count)}", invalid="exclude")
        _download(list_rows(problems))
    st.caption("Where you can, correct these rows in the file rather than leave people out.")


def _remedy(label: str, **changes: Any) -> None:
    st.button(label, key=f"remedy:{label}", on_click=drafting.change, kwargs=changes)


def _download(rows: pd.DataFrame) -> None:
    st.download_button(
        "Download the list of rows",
        lambda: rows_as_csv(rows),
        "problem_rows.csv",
        "text/csv",
        icon=":material/download:",
    )

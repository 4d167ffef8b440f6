"""Known onsets by period: an answer that needs no model of referral, and so a check on the model."""

from collections.abc import Callable

import streamlit as st

from pages.shared import classroom, known_size, state, widgets
from referral_core.analysis.outside import (
    Onsets,
    typed_onsets,
    uploaded_onsets,
    without,
    write_onsets,
    write_size,
)
from referral_core.analysis.results import Results
from referral_core.errors import DataError
from referral_core.inference.life_table import LifeTable
from referral_core.inference.visit_gap import LONGEST_GAP
from referral_core.report.charts.onsets import life_table_chart
from referral_core.report.words.sentences import life_table_sentence
from referral_core.report.words.visit_gap import visit_gap_sentence


def draw(results: Results, horizon: float) -> None:
    now = state.current()
    outside, known = now.analysis.outside, now.source.known
    st.write(
        "If a register says how many people had their onset in each period, progression can be counted "
        "directly. That is an answer in itself, and a check on the model."
    )
    with st.expander("Enter onsets by period"):
        _entry(results)
    if refusal := st.session_state.pop("refused:onsets", None):
        st.error(widgets.plain(f"Those onsets were not used. {refusal}"))
    if outside.onsets:
        st.button("Clear the onsets", on_click=state.update, args=("outside", without(outside, onsets=True)))
    elif known is not None and known.onsets:
        st.button("Use this example's known onsets", on_click=_store, args=(lambda: known.onsets,))
    if results.life_table is not None:
        _answer(results, results.life_table, horizon)


def _entry(results: Results) -> None:
    now, cohort = state.current(), results.cohort
    written = write_onsets(now.analysis.outside.onsets)
    key = f"onsets:{now.source.digest}:{written}"
    if cohort.onset_year is None:
        periods, example = "years before the close", "10; 5; 1200\n5; 0; 1500"
    else:
        periods, example = "years or dates", "1980; 1984; 1200\n1985; 1989; 1500"
    typed, uploaded = st.columns(2)
    with typed, st.form("onsets", border=False):
        label = f"A line for each period: start; end; people. Give periods as {periods}."
        st.text_area(label, written, key=key, placeholder=example, height=150)
        st.form_submit_button(
            "Use these onsets", on_click=_store, args=(lambda: typed_onsets(st.session_state[key], cohort),)
        )

    def read_upload() -> None:
        if (file := st.session_state[f"{key}:file"]) is not None:
            _store(lambda: uploaded_onsets(file.getvalue(), file.name, cohort))

    if classroom.is_on():
        return
    with uploaded:
        label = "Or a file with the columns start, end and people"
        st.file_uploader(label, key=f"{key}:file", on_change=read_upload)
        st.caption("The file stays in memory, and is never saved.")


def _store(read: Callable[[], Onsets]) -> None:
    try:
        state.update("outside.onsets", read())
    except DataError as error:
        st.session_state["refused:onsets"] = error.describe(arguments=False)


def _answer(results: Results, table: LifeTable, horizon: float) -> None:
    wording = state.current().analysis.wording
    widgets.lead(life_table_sentence(results, wording, horizon))
    widgets.chart(life_table_chart(results, wording, horizon), "life_table")
    _visit_gap(results, table)
    total = write_size(table.community_size())
    if results.main_fit is None:
        return
    if table.partial_register:
        st.caption(
            f"{table.partial_register} So their total, {total}, is not the whole community, and is not "
            "offered as its size."
        )
    elif total != write_size(results.outside.size):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                f"Use their total, {total}, as the known size",
                on_click=known_size.use,
                args=(results, total, results.outside.reaching),
            )
            st.caption("Do so only if these periods cover every onset before the close.")


def _visit_gap(results: Results, table: LifeTable) -> None:
    stated = results.outside.visit_gap
    key = f"visit_gap:{state.current().source.digest}:{stated}"

    def store() -> None:
        months = st.session_state[key]
        state.update("outside.visit_gap", None if months is None else months / 12)

    st.caption(visit_gap_sentence(table.visit_gap, stated is not None))
    st.number_input(
        "Usual gap between visits, in months",
        min_value=0.0,
        max_value=12 * LONGEST_GAP,
        value=None if stated is None else 12.0 * stated,
        step=1.0,
        format="%g",
        key=key,
        on_change=store,
        placeholder="From the data",
        help="The longest that a patient who still attends would go unseen. Too short a gap makes the life "
        "table too high. Leave it empty to judge it from the last contacts.",
        width=280,
    )

"""Entering the community's size and its onsets. What cannot be used is explained, and is not stored."""

from collections.abc import Callable

import streamlit as st

from pages.shared import cached, classroom, state, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.entries import (
    Onsets,
    typed_onsets,
    uploaded_onsets,
    with_size,
    without,
    write_onsets,
    write_size,
)
from referral_core.cohort.cohort import Cohort
from referral_core.errors import DataError
from referral_core.inference.life_table import LifeTable
from referral_core.inference.visit_gap import LONGEST_GAP
from referral_core.report.charts.progression import life_table
from referral_core.report.words.methods import visit_gap_sentence
from referral_core.report.words.progression import about_the_life_table


def size() -> None:
    """The box for the sidebar. A size that cannot be used is explained, and is not stored."""
    now = state.current()
    outside, known, cohort = (
        now.analysis.outside,
        now.source.known,
        cached.cohort(now.source, now.analysis.data),
    )
    about = (
        f"From a register or a survey: everyone whose {now.analysis.wording.onset} came before the study "
        "closed, alive or dead, referred or not. A range, such as 2,500 to 3,500, is read as a 95% CI."
    )

    def use(typed: str) -> None:
        if typed.strip():
            _use_size(cohort, typed, outside.reaching)
        else:
            state.update("outside", without(outside, size=True))

    written = write_size(outside.size)
    state.control(
        st.text_input,
        "Community size",
        "size",
        written,
        use,
        placeholder="If known",
        help=widgets.plain(about),
    )
    if outside.size is not None or outside.onsets:
        state.control(
            st.number_input, "Events reaching the clinic (%)", "reaching", 100 * float(outside.reaching),
            lambda share: _use_size(cohort, written, share / 100), step=5.0, format="%g",
            help="Under 100 if other clinics take some of the community's events.",
        )  # fmt: skip
    elif known is not None and known.size is not None:
        typed = write_size(known.size)
        st.button(
            f"Use the true size, {typed}",
            key="true_size",
            on_click=_use_size,
            args=(cohort, typed, known.reaching),
        )
    if refusal := st.session_state.pop("refused:size", None):
        st.error(widgets.plain(f"That was not used. {refusal}"))


def _use_size(cohort: Cohort, typed: str, reaching: float) -> None:
    try:
        state.update("outside", with_size(state.current().analysis.outside, cohort, typed, reaching))
    except DataError as error:
        st.session_state["refused:size"] = error.describe(arguments=False)


def onsets(answer: Answer) -> None:
    now = state.current()
    outside, known = now.analysis.outside, now.source.known
    st.write(
        "If a register says how many people had their onset in each period, progression can be counted "
        "directly. That is an answer in itself, and a check on the model."
    )
    with st.expander("Enter onsets by period"):
        _onsets_form(answer.cohort)
    if refusal := st.session_state.pop("refused:onsets", None):
        st.error(widgets.plain(f"Those onsets were not used. {refusal}"))
    if outside.onsets:
        st.button("Clear the onsets", on_click=state.update, args=("outside", without(outside, onsets=True)))
    elif known is not None and known.onsets:
        st.button("Use this example's known onsets", on_click=_store, args=(lambda: known.onsets,))
    if table := answer.results.life_table:
        _life_table(answer, table)


def _onsets_form(cohort: Cohort) -> None:
    now = state.current()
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


def _life_table(answer: Answer, table: LifeTable) -> None:
    outside = answer.analysis.outside
    widgets.lead(about_the_life_table(answer))
    widgets.chart(life_table(answer), "life_table")
    _visit_gap(outside.visit_gap, table)
    total = write_size(table.community_size())
    if not answer.fit:
        return
    if table.partial_register:
        st.caption(
            f"{table.partial_register} So their total, {total}, is not the whole community, and is not "
            "offered as its size."
        )
    elif total != write_size(outside.size):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                f"Use their total, {total}, as the known size",
                on_click=_use_size,
                args=(answer.cohort, total, outside.reaching),
            )
            st.caption("Do so only if these periods cover every onset before the close.")


def _visit_gap(stated: float | None, table: LifeTable) -> None:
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

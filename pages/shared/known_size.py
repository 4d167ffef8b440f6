"""The place to enter the community's size. One that cannot be used is explained, and is not stored."""

import streamlit as st

from pages.shared import state, widgets
from referral_core.analysis.entries import with_size, without, write_size
from referral_core.cohort.cohort import Cohort
from referral_core.errors import DataError


def form(cohort: Cohort) -> None:
    now = state.current()
    outside, known = now.analysis.outside, now.source.known
    # The boxes start afresh whenever what is stored changes, and keep an entry that was refused.
    key = f"size:{now.source.digest}:{outside.size}:{outside.reaching}"
    with st.form("known_size", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input(
                "Community size, if you know it",
                write_size(outside.size),
                key=key,
                placeholder="e.g. 3,000, or 2,500 to 3,500",
                width=240,
            )
            st.form_submit_button("Use this size", on_click=_submit, args=(cohort, key))
        if refusal := st.session_state.pop("refused:size", None):
            st.error(widgets.plain(f"That size was not used. {refusal}"))
        st.caption(
            widgets.plain(
                f"From a register or a survey: everyone whose {now.analysis.wording.onset} came before the "
                "study closed, alive or dead, referred or not. A range is read as a 95% interval."
            )
        )
        with st.expander("If some events never reach this clinic", outside.reaching < 1, type="compact"):
            st.number_input(
                "Share of the community's events that are in this file (%)",
                value=100 * float(outside.reaching),
                step=5.0,
                format="%g",
                key=f"{key}:reaching",
            )
    if outside.size is not None:
        st.button("Clear the size", on_click=state.update, args=("outside", without(outside, size=True)))
    elif known is not None and known.size is not None:
        typed = write_size(known.size)
        st.button(
            f"Use this example's known size: {typed}", on_click=use, args=(cohort, typed, known.reaching)
        )


def use(cohort: Cohort, typed: str, reaching: float) -> None:
    try:
        state.update("outside", with_size(state.current().analysis.outside, cohort, typed, reaching))
    except DataError as error:
        st.session_state["refused:size"] = error.describe(arguments=False)


def _submit(cohort: Cohort, key: str) -> None:
    use(cohort, st.session_state[key], st.session_state[f"{key}:reaching"] / 100)

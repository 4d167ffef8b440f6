"""The Community page's simulated communities: the estimated one, its band, and the user's what-if ones."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.shared import longer_analyses, state, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.patient import beyond_the_data
from referral_core.analysis.what_if import Input, inputs_for, stated_means, what_if_from, with_added
from referral_core.errors import DataError
from referral_core.report.charts.progression import hypothetical_communities
from referral_core.report.tables import models
from referral_core.typeset.cells import listed

# Up to this many people, the draws take about a second, and run without being asked for.
_QUICK_TO_DRAW = 1000


def draw(answer: Answer) -> None:
    assert answer.fit
    what_ifs = answer.analysis.what_ifs
    for what_if in what_ifs:
        if names := beyond_the_data(answer.cohort, stated_means(what_if)):
            said = (
                f"“{what_if.name}” is an extrapolation: nobody analysed has such a value of {listed(names)}."
            )
            st.warning(widgets.plain(said))
    chart = st.container()
    if answer.cohort.terms:
        _what_if_form(answer, inputs_for(answer.fit.covariate_mix()))
    else:
        st.caption("Add risk factors on the Model page to try what-if communities.")
    with st.container(horizontal=True):
        for number, what_if in enumerate(what_ifs):
            remove = partial(state.update, "what_ifs", what_ifs[:number] + what_ifs[number + 1 :])
            st.button(widgets.plain(f"Remove {what_if.name}"), key=f"remove:{number}", on_click=remove)
    _band(answer, f"draws:{answer.fit.method}")
    with chart, st.spinner("Simulating the communities…"):
        with_band = replace(answer, outcomes=longer_analyses.outcomes(answer))
        widgets.chart(hypothetical_communities(with_band), "communities", table_open=bool(what_ifs))


def _band(answer: Answer, name: str) -> None:
    if answer.cohort.terms:
        label = "For the band, draw risk factors independently of each other, as the paper does"
        state.bound(st.checkbox, label, "independent_draws")
    slow = len(answer.cohort) > _QUICK_TO_DRAW or answer.cohort.window is not None
    button = f"Add the band from {answer.analysis.draws} parameter draws" if slow else None
    if (draws := longer_analyses.result(name, answer, button)) is not None:
        widgets.table(models.draws(answer, draws))


def _what_if_form(answer: Answer, inputs: list[Input]) -> None:
    with st.form("what_if"):
        st.markdown("**What if the community were different?** Change a figure, and add it to the chart.")
        with st.container(horizontal=True):
            for entry in inputs:
                low, high = (0.0, 100.0) if entry.statistic == "proportion" else (None, None)
                st.number_input(
                    widgets.plain(entry.label),
                    low,
                    high,
                    value=entry.value,
                    step=1.0,
                    format="%g",
                    key=repr(entry),
                    width=220,
                )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            label, example = "Its name (optional)", "Such as: After a campaign"
            st.text_input(label, key="what_if_name", placeholder=example, max_chars=60, width=456)
            st.form_submit_button("Add this community", on_click=_add, args=(inputs, answer))
        if refusal := st.session_state.pop("refused:what_if", None):
            st.error(widgets.plain(f"That community was not added. {refusal}"))


def _add(inputs: list[Input], answer: Answer) -> None:
    new = what_if_from(
        {entry: st.session_state[repr(entry)] for entry in inputs}, st.session_state.what_if_name
    )
    try:
        state.update("what_ifs", with_added(state.current().analysis.what_ifs, new, answer))
    except DataError as error:
        st.session_state["refused:what_if"] = str(error)
    else:
        st.session_state.what_if_name = ""

"""The Community page's simulated communities: the estimated one, its band, and the user's what-if ones."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.sections.community.tabs import by_chosen_estimator
from pages.shared import longer_analyses, risk_cards, state, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.patient import beyond_the_data
from referral_core.analysis.what_if import Input, inputs_for, stated_means, what_if_from, with_added
from referral_core.errors import DataError
from referral_core.report.charts.progression import hypothetical_communities
from referral_core.report.tables import models
from referral_core.typeset.cells import listed
from referral_core.typeset.small_counts import vetted
from referral_core.unavailable import Unavailable


def draw(answer: Answer) -> None:
    picture, form = st.columns([5, 2], gap="medium")
    before, leading, answer = risk_cards.before(answer), answer.fit, by_chosen_estimator(answer)
    assert answer.fit and leading
    # Before the chart, which shows the band as soon as there is one.
    widgets.folded("Band of parameter draws", _band, answer)
    with picture:
        with_band = replace(answer, outcomes=longer_analyses.outcomes(answer))
        chart = hypothetical_communities(with_band, before if answer.fit.method == leading.method else None)
        widgets.chart(chart, "communities", height=410)
    with form:
        if answer.cohort.terms:
            _what_if_form(answer, inputs_for(answer.fit.covariate_mix()))
        else:
            st.caption("Add covariates in the sidebar, to compare other communities.")
        _those_added(answer)


def _those_added(answer: Answer) -> None:
    what_ifs = answer.analysis.what_ifs
    for number, what_if in enumerate(what_ifs):
        remove = partial(state.update, "what_ifs", what_ifs[:number] + what_ifs[number + 1 :])
        label = widgets.plain(f"Remove {what_if.name}")
        st.button(label, key=f"remove:{number}", on_click=remove, type="tertiary", icon=":material/close:")
        if isinstance(community := answer.hypothetical(what_if.mix), Unavailable):
            st.warning(widgets.plain(f"It is not shown. {vetted(community.reason)}"))
        elif names := beyond_the_data(answer.cohort, stated_means(what_if)):
            st.warning(
                widgets.plain(f"It is an extrapolation: nobody analysed has such a value of {listed(names)}.")
            )


def _band(answer: Answer) -> None:
    assert answer.fit
    if answer.cohort.terms:
        label = "Draw the covariates independently of each other, as the paper does"
        state.bound(st.checkbox, label, "independent_draws")
    button = f"Add the band from {answer.analysis.draws} parameter draws"
    if (draws := longer_analyses.result(f"draws:{answer.fit.method}", answer, button)) is not None:
        widgets.table(models.draws(answer, draws))


def _what_if_form(answer: Answer, inputs: list[Input]) -> None:
    with st.form("what_if"):
        st.text_input("Another community", key="what_if_name", placeholder="Its name", max_chars=60)
        with st.container(horizontal=True, gap="xsmall"):
            for entry in inputs:
                low, high = (0.0, 100.0) if entry.statistic == "proportion" else (None, None)
                label = widgets.plain(entry.label)
                st.number_input(
                    label, low, high, value=entry.value, key=repr(entry), step=1.0, format="%g", width=118
                )
        st.form_submit_button("Add", on_click=_add, args=(inputs, answer), type="primary")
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

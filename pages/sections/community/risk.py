"""The Community page's risk for one kind of patient. What is typed here is never saved."""

import streamlit as st

from pages.shared import state, widgets
from referral_core.analysis.effects import main_regression
from referral_core.analysis.patient import Question, questions
from referral_core.analysis.results import Results
from referral_core.errors import DataError
from referral_core.report.charts.risk import risk_chart, risk_doubts


def draw(results: Results, horizon: float) -> None:
    if not results.cohort.terms:
        st.write("With no risk factors in the model, everyone has the same risk.")
        st.page_link("model.py", label="Add risk factors on the Model page", icon=":material/tune:")
    elif main_regression(results) is None:
        st.warning("One patient's risk needs a regression, and this model has no estimate.")
    else:
        _calculator(results, horizon)


@st.fragment
def _calculator(results: Results, horizon: float) -> None:
    st.write("Describe a patient. What you enter here is not saved, and is in no download.")
    with st.container(horizontal=True):
        patient = {question.name: _ask(question) for question in questions(results)}
    try:
        chart = risk_chart(results, patient, state.current().analysis.wording, horizon)
    except DataError as error:
        st.error(widgets.plain(error.describe(arguments=False)))
        return
    for doubt in risk_doubts(results, patient, horizon):
        st.warning(widgets.plain(doubt))
    widgets.chart(chart, "risk")


def _ask(question: Question) -> str | float:
    label, key = widgets.plain(question.name), f"patient:{question!r}"
    if question.choices:
        return st.selectbox(label, question.choices, key=key, persist_state="session", width=220)
    typical = float(question.typical)
    return st.number_input(
        label, value=typical, step=1.0, format="%g", key=key, persist_state="session", width=220
    )

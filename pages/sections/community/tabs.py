"""The Community page's tabs, but for the hypothetical communities."""

from dataclasses import replace

import streamlit as st

from pages.sections.model import controls
from pages.shared import outside_knowledge, state, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.examples.catalogue import EXAMPLES, six_regions
from referral_core.analysis.patient import Question, beyond_the_data, questions
from referral_core.errors import DataError
from referral_core.reading.cells import quote_some
from referral_core.report.charts import community, progression
from referral_core.report.tables import figures
from referral_core.report.words import regions as words
from referral_core.typeset.cells import years


def covariates(answer: Answer) -> None:
    """Progression in each group of one, and the community's mix of them."""
    if not _has_covariates(answer):
        return
    names = list(answer.cohort.covariates)
    covariate = st.selectbox("Risk factor", names, key=f"by:{names}", persist_state="session", width=360)
    widgets.chart(progression.by_group(answer, covariate), "by_group")
    widgets.chart(community.covariate_mix(answer), "mix")


@st.fragment
def one_patient(answer: Answer) -> None:
    if not _has_covariates(answer):
        return
    st.write("Describe a patient. What you enter here is not saved, and is in no download.")
    with st.container(horizontal=True):
        patient = {question.name: _ask(question) for question in questions(answer)}
    try:
        chart = progression.one_patient(answer, patient)
    except DataError as error:
        st.error(widgets.plain(error.describe(arguments=False)))
        return
    if names := beyond_the_data(answer.cohort, patient):
        st.warning(
            widgets.plain(
                f"Nobody analysed has such a value of {quote_some(names)}, so this is an extrapolation."
            )
        )
    if answer.horizon > answer.last_time:
        st.warning(
            f"Nobody was followed for {years(answer.horizon)}, so the figure by then is an extrapolation."
        )
    widgets.chart(chart, "risk")


def forecast(answer: Answer) -> None:
    widgets.chart(chart := community.new_events(answer), "projection")
    if chart and (table := figures.forecast_table(answer)):
        # The chart's caption has the same footnotes.
        widgets.table(replace(table, footnotes=()))


def register(answer: Answer) -> None:
    with st.container(border=True):
        outside_knowledge.size_form(answer.cohort)
    with st.container(border=True):
        outside_knowledge.onsets(answer)


def regions(answer: Answer) -> None:
    if answer.cohort.group is None:
        _invite_regions(answer)
        return
    with st.spinner("Fitting the regions…"):
        found = answer.regions
    if not found:
        widgets.missing(found, "There are no figures by region.")
    else:
        if answer.headline and not answer.trusts(answer.headline.key):
            st.error("These figures divide a headline that should not be relied on: see the warning above.")
        widgets.chart(community.regions(answer), "regions")
        widgets.table(figures.regions(answer))
        with st.expander("How the regions are compared", type="compact"):
            widgets.paragraph(words.method(answer, found))
            widgets.paragraph(words.effects_sentence(found.effects))
    controls.group_column()


def _invite_regions(answer: Answer) -> None:
    what = "size, risk and expected events" if answer.size else "risk"
    st.write(f"If the file says where each person lives, choose that column to see each region's {what}.")
    controls.group_column()
    if answer.source.name in {example.file_name for example in EXAMPLES.values()}:
        st.button("Open a simulated example with six regions", on_click=lambda: state.load(*six_regions()))


def _has_covariates(answer: Answer) -> bool:
    if not answer.cohort.terms:
        st.write("With no risk factors in the model, everyone has the same risk.")
        st.page_link("model.py", label="Add risk factors on the Model page", icon=":material/tune:")
    return bool(answer.cohort.terms)


def _ask(question: Question) -> str | float:
    label, key = widgets.plain(question.name), f"patient:{question!r}"
    if question.choices:
        return st.selectbox(label, question.choices, key=key, persist_state="session", width=220)
    typical = float(question.typical)
    return st.number_input(
        label, value=typical, step=1.0, format="%g", key=key, persist_state="session", width=220
    )

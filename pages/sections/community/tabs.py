"""The Community page's tabs, but for the hypothetical communities."""

from dataclasses import replace

import streamlit as st

from pages.sections.community import cards
from pages.shared import cached, caveats, controls, risk_cards, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.patient import Question, beyond_the_data, check_ages, questions
from referral_core.errors import DataError
from referral_core.reading.cells import quote_some
from referral_core.report.charts import community
from referral_core.report.charts import progression as curves
from referral_core.report.charts.parts import Chart
from referral_core.report.tables import figures
from referral_core.report.words import regions as words
from referral_core.report.words.progression import about_events
from referral_core.typeset.table import Table
from referral_core.unavailable import Unavailable


def by_chosen_estimator(answer: Answer) -> Answer:
    """One choice for all the tabs."""
    return cached.answer(widgets.chosen_method(answer, "community"))


def covariates(answer: Answer) -> None:
    """Progression in each group of one, and the community's mix of them."""
    if not _has_covariates(answer):
        return
    answer, names = by_chosen_estimator(answer), list(answer.cohort.covariates)
    covariate = st.selectbox("Covariate", names, key=f"by:{names}", persist_state="session", width=360)
    widgets.chart(curves.by_group(answer, covariate), "by_group")
    widgets.chart(community.covariate_mix(answer), "mix")


@st.fragment
def one_patient(answer: Answer) -> None:
    if not _has_covariates(answer):
        return
    answer = by_chosen_estimator(answer)
    st.write("Describe a patient. What you enter here is not saved, and is in no download.")
    with st.container(horizontal=True):
        patient = {question.name: _ask(question) for question in questions(answer)}
    try:
        check_ages(answer.cohort, patient)
        chart = curves.one_patient(answer, patient)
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
            f"Nobody was followed for {answer.unit.words(answer.horizon)}, so the figure by then is an "
            "extrapolation."
        )
    widgets.chart(chart, "risk")


def forecast(answer: Answer) -> None:
    answer = by_chosen_estimator(answer)
    widgets.chart(chart := community.new_events(answer), "projection")
    if chart and (table := figures.forecast_table(answer)):
        # The chart's caption has the same footnotes.
        widgets.table(replace(table, footnotes=()))


def size(answer: Answer) -> None:
    """How many people there are, by either estimator."""
    answer = by_chosen_estimator(answer)
    cards.of_the_size(answer)
    for text in (answer.about_size, answer.whom, about_events(answer), answer.about_the_death_rate):
        widgets.paragraph(text)
    widgets.chart(community.risk_by_size(answer), "rate_by_size")


def progression(answer: Answer) -> None:
    """For an answer with no community to simulate."""
    widgets.chart(curves.comparison(answer, risk_cards.before(answer)), "comparison", height=440)
    widgets.caption(answer.about_size)
    caveats.why_this_method(answer)


def regions(answer: Answer) -> None:
    if answer.cohort.group is None:
        _invite_regions(answer)
        return
    answer = by_chosen_estimator(answer)
    # Through a job, so that a large file's are fitted in another process.
    name = ("regions", answer.fit.method if answer.fit else None, answer.horizon, answer.analysis.outside)
    if (found := widgets.at_once(name, "Fitting the regions", lambda _: _regional(answer))) is None:
        return
    chart, table, method = found
    if not table:
        widgets.missing(table, "There are no figures by region.")
    else:
        if not answer.risk:
            st.error("These figures divide a headline that should not be relied on.")
        widgets.chart(chart, "regions")
        widgets.table(table)
        with st.expander("How the regions are compared", type="compact"):
            widgets.paragraph(method)
    controls.group_column()


def _regional(answer: Answer) -> tuple[Chart | None, Table | Unavailable, str]:
    table = figures.regions(answer)
    assert table is not None
    return community.regions(answer), table, words.method(answer, answer.regions) if answer.regions else ""


def _invite_regions(answer: Answer) -> None:
    what = "size, risk and expected events" if answer.size else "risk"
    st.write(f"If the file says where each person lives, choose that column to see each region's {what}.")
    controls.group_column()
    st.page_link("data.py", label="Data has a simulated example with six regions", icon=":material/map:")


def _has_covariates(answer: Answer) -> bool:
    if not answer.cohort.terms:
        st.write("With no covariates, everyone has the same risk. Add some in the sidebar.")
    return bool(answer.cohort.terms)


def _ask(question: Question) -> str | float:
    label, key = widgets.plain(question.name), f"patient:{question!r}"
    if question.choices:
        return st.selectbox(label, question.choices, key=key, persist_state="session", width=220)
    typical = float(question.typical)
    return st.number_input(
        label, value=typical, step=1.0, format="%g", key=key, persist_state="session", width=220
    )

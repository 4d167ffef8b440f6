"""Model: the choices, the parameters, and when people are referred."""

import streamlit as st

from pages.sections.model import controls, further
from pages.shared import cached, state, widgets
from referral_core.report.charts.bars import mixture_chart
from referral_core.report.charts.effects import forest_chart
from referral_core.report.words.sentences import ancillary_meanings
from referral_core.report.words.tables import parameter_table, side_by_side

widgets.header("What drives progression, and when are people referred?")
controls.draw()
now, results = state.current(), cached.results()
widgets.cautions(results)

if results.main_fit is not None:
    if results.cohort.terms:
        widgets.chart(forest_chart(results), "forest")
    widgets.chart(mixture_chart(results, now.analysis.wording), "mixture")

    st.header("Parameters", anchor=False)
    if isinstance(results.uncorrected.naive_regression, str):
        st.warning(
            widgets.plain(f"The naive regression has no estimate. {results.uncorrected.naive_regression}")
        )
    widgets.table(side_by_side(results), text_as_numbers=True)
    meanings = ancillary_meanings(results.model.family)
    st.caption(
        "Standard errors are in brackets. The intercept and the covariates act on the log of the time to the "
        f"event, in years, so a negative effect means faster progression ({meanings}). The naive regression "
        "ignores how people reached the clinic."
    )
    with st.expander("Intervals and p-values", type="compact"):
        widgets.table(parameter_table(results))
        st.caption("For shape and sigma, p tests a value of 1. For the rest, it tests 0.")

st.header("Go further", anchor=False)
bootstrap, families, groups = st.tabs(["Bootstrap", "Compare families", "Regions or other groups"])
with bootstrap:
    further.bootstrap(results)
with families:
    further.families(results)
with groups:
    further.groups(results)

"""The Community page's risk factors: progression in each group of one, and the community's mix of them."""

import streamlit as st

from pages.shared import state, widgets
from referral_core.analysis.results import Results
from referral_core.report.charts.bars import mix_chart
from referral_core.report.charts.curves import delayed_entry_group_chart, group_chart


def draw(results: Results, horizon: float) -> None:
    if not results.cohort.terms:
        st.page_link("model.py", label="Add risk factors on the Model page", icon=":material/tune:")
        return
    names, wording = list(results.cohort.covariates), state.current().analysis.wording
    covariate = st.selectbox("Risk factor", names, key=f"by:{names}", persist_state="session", width=360)
    if (fit := results.main_fit) is not None:
        widgets.chart(group_chart(results, fit, covariate, wording, horizon), "by_group")
        widgets.chart(mix_chart(fit), "mix")
        widgets.whom_the_model_describes(results)
    elif chart := delayed_entry_group_chart(results, covariate, wording, horizon):
        widgets.chart(chart, "by_group")

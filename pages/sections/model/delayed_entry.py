"""The Model page's further comparisons, where the method is delayed entry."""

import streamlit as st
from referral_core.report.charts.curves import delayed_entry_group_chart
from referral_core.report.words.tables import family_table

from pages.sections.model import controls, further
from pages.shared import state, widgets
from referral_core.analysis.results import Results
from referral_core.inference import regional_model
from referral_core.inference.comparisons import compare_families


def families(results: Results) -> None:
    st.write("Fit the delayed-entry regression with every family. The headline curve needs none of them.")
    table = widgets.on_request(
        "Compare the families",
        "delayed-entry families",
        "Fitting each family",
        lambda _: compare_families(results.cohort),
    )
    if table is not None:
        widgets.table(family_table(table))
        st.caption("A lower AIC is better.")


def groups(results: Results) -> None:
    st.write("Give each region, hospital or period its own delayed-entry curve.")
    if controls.group_column() is None:
        return
    further.link_to_regions()
    analysis = state.current().analysis
    if chart := delayed_entry_group_chart(results, None, analysis.wording, results.horizon(analysis)):
        widgets.chart(chart, "group_curves", table_open=True)
    else:
        st.warning("No group has anyone who was followed after their referral.")
    if not isinstance(results.uncorrected.delayed_entry_regression, str):
        further.effects_test(regional_model(results).effects)

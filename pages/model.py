"""Model: the choices, the parameters, and when people are referred."""

import streamlit as st

from pages.sections.model import answer, controls, delayed_entry, further, kept
from pages.shared import cached, state, widgets
from referral_core.report.charts.effect_shapes import shape_charts
from referral_core.report.charts.effects import forest_chart
from referral_core.report.charts.fit_checks import referrals_by_year_chart
from referral_core.report.charts.mixture import mixture_chart
from referral_core.report.words.allowances import about_the_clinic
from referral_core.report.words.further import knots_note
from referral_core.report.words.parameters import parameters_note
from referral_core.report.words.tables import main_regression, parameter_table, side_by_side

referral = "" if state.current().analysis.model.event_first_is_lost else ", and when are people referred"
event = state.current().analysis.wording.event
widgets.header(f"What drives the time to {widgets.plain(event)}{referral}?")
controls.draw()
now, results = state.current(), cached.results()
widgets.cautions(results)
if results.model.event_first_is_lost:
    widgets.why_delayed_entry()
    if isinstance(reason := results.uncorrected.delayed_entry_regression, str):
        st.error(widgets.plain(f"The delayed-entry regression has no estimate. {reason}"))
answer.draw(results)
kept.draw(results)

if main_regression(results) is not None:
    widgets.whom_the_model_describes(results, "The figures below")
    if results.cohort.terms:
        widgets.chart(forest_chart(results, now.analysis.wording), "forest")
    for number, chart in enumerate(shape_charts(results, now.analysis.wording)):
        widgets.chart(chart, f"effect:{number}")
    if results.main_fit is not None:
        widgets.chart(mixture_chart(results, now.analysis.wording), "mixture")
        widgets.paragraph(about_the_clinic(results))
        if results.model.intake_trend and results.cohort.window is None:
            widgets.chart(referrals_by_year_chart(results.main_fit), "by_year")

    st.header("Parameters", anchor=False)
    if isinstance(results.uncorrected.naive_regression, str):
        st.warning(
            widgets.plain(f"The naive regression has no estimate. {results.uncorrected.naive_regression}")
        )
    widgets.table(side_by_side(results), text_as_numbers=True)
    widgets.caption(f"{parameters_note(results, now.analysis.wording)} {knots_note(results.main_fit)}")
    with st.expander("Intervals and p-values", type="compact"):
        widgets.table(parameter_table(results))
        st.caption("For shape and sigma, p tests a value of 1. For the rest, it tests 0.")

st.header("Go further", anchor=False)
if results.model.event_first_is_lost:
    tabs = {"Compare families": delayed_entry.families, "Regions or other groups": delayed_entry.groups}
else:
    tabs = {
        "Bootstrap": further.bootstrap,
        "Compare families": further.families,
        "Regions or other groups": further.groups,
    }
for tab, draw in zip(st.tabs(list(tabs)), tabs.values(), strict=True):
    with tab:
        draw(results)

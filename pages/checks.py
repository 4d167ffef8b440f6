"""Checks: whether to believe the corrected figure."""

import streamlit as st
from referral_core.report.words.sentences import life_table_sentence

from pages.sections.checks import details, remedies, verdicts
from pages.shared import cached, check_flags, extras, state, widgets
from referral_core.checks.report import calls_for_known_size, in_reading_order
from referral_core.report.charts.sensitivity import sensitivity_chart
from referral_core.report.tables.record import assumptions
from referral_core.report.words.checks import overall

widgets.header("Can I believe it?")
results = cached.results()
remedies.before_and_after(results)
widgets.cautions(results)
if results.headline is None:
    widgets.ways_to_an_answer(results)
    st.stop()
analysis, fit, findings = state.current().analysis, results.main_fit, check_flags.findings(results)
widgets.lead(overall(findings, results.cohort, known_size=results.known is not None))
verdicts.styles()

if fit is None:
    for name, found in findings.items():
        verdicts.section([name], found, results.horizon(analysis), folded=False)
    widgets.why_delayed_entry()
else:
    if results.known is None and calls_for_known_size(findings):
        st.page_link("community.py", label="Enter the community's size", icon=":material/groups:")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        horizon = widgets.horizon(results)
        st.caption(
            "The tests of fit share one 5% level, so a correct model fails any of them about 1 time in 20, "
            "and one test fails only if its p-value is well below 0.05. They test the model behind both "
            "estimators."
            + ("" if results.known is None else " The rates that they quote do not use the known size.")
        )
    if results.life_table is not None:
        st.info(widgets.plain(life_table_sentence(results, analysis.wording, horizon)))
        st.caption(widgets.plain(" ".join(results.life_table.warnings)))

    context, ordered = details.Context(results, fit, analysis.wording, horizon), in_reading_order(findings)
    first_remedy = next((found for _, found in ordered if found.remedy is not None), None)
    folded = [(names, found) for names, found in ordered if verdicts.is_folded(found)]
    for names, found in ordered[: len(ordered) - len(folded)]:
        with verdicts.section(names, found, horizon, folded=False):
            if found.remedy is not None:
                remedies.offer(found.remedy, names[0], first=found is first_remedy)
            details.draw(names[0], found, context)
    if 0 < len(folded) < len(ordered):
        st.header("The other checks", anchor=False)
    with st.container(gap="xsmall"):
        for names, found in folded:
            with verdicts.section(names, found, horizon, folded=True):
                details.draw(names[0], found, context)

    st.header("Would other choices change the answer?", anchor=False)
    st.write(
        "Refit with what the data can rarely rule out, such as routine referral, a growing intake or deaths, "
        "and with other cut points and families. The chart then joins the downloads."
    )
    if (variants := extras.result("sensitivity", results, "Compare the choices")) is not None:
        widgets.chart(sensitivity_chart(variants, horizon), "sensitivity")

st.header("What no data can check", anchor=False)
st.write("The headline also rests on these. Ask someone who knows the clinic whether they hold.")
st.markdown(widgets.bullets(assumptions(results, analysis.wording)))

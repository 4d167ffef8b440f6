"""Checks: whether to believe the corrected figure."""

import streamlit as st

from pages.sections.checks import details, verdicts
from pages.shared import cached, check_flags, state, widgets
from referral_core.analysis.variants import fit_variants
from referral_core.report.charts.sensitivity import sensitivity_chart
from referral_core.report.words.checks import assumptions, overall
from referral_core.report.words.sentences import life_table_sentence

widgets.header("Can I believe it?")
results = cached.results()
widgets.cautions(results)
if results.headline is None:
    widgets.ways_to_an_answer(results)
    st.stop()
analysis, fit, findings = state.current().analysis, results.main_fit, check_flags.findings(results)
widgets.lead(overall(findings, results.cohort, known_size=results.known is not None))
verdicts.styles()

if fit is None:
    for number, (name, found) in enumerate(findings.items()):
        with st.container(border=True):
            verdicts.heading(number, name, found, results.horizon(analysis))
    widgets.why_delayed_entry()
else:
    if results.known is None and [found.verdict for found in findings.values()].count("failed") > 1:
        st.page_link("community.py", label="Enter the community's size", icon=":material/groups:")
    verdicts.summary(findings)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        horizon = widgets.horizon(results)
        st.caption(
            "The tests of fit share one 5% level, so a correct model fails any of them about 1 time in 20, "
            "and their p-values allow for that. They test the model behind both estimators."
            + ("" if results.known is None else " The rates that they quote do not use the known size.")
        )
    if results.life_table is not None:
        st.info(widgets.plain(life_table_sentence(results, analysis.wording, horizon)))
        st.caption(widgets.plain(" ".join(results.life_table.warnings)))

    context = details.Context(results, fit, analysis.wording, horizon)
    for number, (name, found) in enumerate(findings.items()):
        with st.container(border=True):
            verdicts.heading(number, name, found, horizon)
            details.draw(name, found, context)

    st.header("Would other choices change the answer?", anchor=False)
    st.write("Refit with other cut points and other families, by both estimators.")
    variants = widgets.on_request(
        "Compare the choices",
        ("sensitivity", results.known and (analysis.outside.size, analysis.outside.reaching)),
        "Fitting other models",
        lambda progress: fit_variants(results, horizon, progress),
    )
    if variants is not None:
        widgets.chart(sensitivity_chart(variants, horizon), "sensitivity")

st.header("What no data can check", anchor=False)
st.write("The headline also rests on these. Ask someone who knows the clinic whether they hold.")
st.markdown(widgets.bullets(assumptions(results)))

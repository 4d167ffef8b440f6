"""Checks: whether to believe the corrected figure."""

import streamlit as st

from pages.sections.checks import details, verdicts
from pages.shared import cached, check_flags, state, widgets
from referral_core.analysis.variants import fit_variants
from referral_core.checks.report import ASSUMPTIONS
from referral_core.report.charts.sensitivity import sensitivity_chart
from referral_core.report.words.checks import overall

widgets.header("Can I believe it?")
results = cached.results()
fit = widgets.headline_fit(results)
findings = check_flags.findings(results)

widgets.lead(overall(findings, results.cohort))
verdicts.summary(findings)
with st.container(horizontal=True, vertical_alignment="bottom"):
    horizon = widgets.horizon(results)
    st.caption(
        "The tests share one 5% level, so a correct model fails any of them about 1 time in 20, and their "
        "p-values allow for that. They test the model behind both estimators."
    )

context = details.Context(results, fit, state.current().analysis.wording, horizon)
for number, (name, found) in enumerate(findings.items()):
    with st.container(border=True):
        verdicts.heading(number, name, found, horizon)
        details.draw(name, found, context)

st.header("Would other choices change the answer?", anchor=False)
st.write("Refit with other cut points and other families, by both estimators.")
variants = widgets.on_request(
    "Compare the choices",
    "sensitivity",
    "Fitting other models",
    lambda progress: fit_variants(results, horizon, progress),
)
if variants is not None:
    widgets.chart(sensitivity_chart(variants, horizon), "sensitivity")

st.header("What no data can check", anchor=False)
st.write("The corrected figure also rests on these. Ask someone who knows the clinic whether they hold.")
st.markdown(widgets.bullets(ASSUMPTIONS))

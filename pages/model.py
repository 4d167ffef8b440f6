"""Model: the choices, the parameters, and when people are referred."""

import streamlit as st

from pages.sections.model import comparisons, controls, kept_models
from pages.shared import cached, caveats, state, widgets
from referral_core.analysis.answer import Answer
from referral_core.report.charts import effects, referral
from referral_core.report.tables import models
from referral_core.report.tables.kept_models import headline_figure
from referral_core.report.words import progression as words
from referral_core.unavailable import Unavailable


def before_the_last_change(answer: Answer) -> str:
    """Empty until the model changes, and again once the file, the horizon or the known size does."""
    question = (answer.source.digest, answer.horizon, answer.analysis.outside)
    model, figure = (answer.analysis.data, answer.model), str(headline_figure(answer))
    asked, fitted, last, before = st.session_state.get("last_headline", (None, None, "", ""))
    before = "" if asked != question else before if fitted == model else last
    st.session_state.last_headline = (question, model, figure, before)
    return before


and_referral = ", and when are people referred" if controls.models_referral() else ""
event = widgets.plain(state.current().analysis.wording.event)
widgets.header(f"What drives the time to {event}{and_referral}?")
controls.draw()
answer = cached.answer()
caveats.show(answer.caveats)
caveats.why_this_method(answer)
widgets.lead(words.headline(answer))
if before := before_the_last_change(answer):
    widgets.caption(f"Before your last change to the model: {before}.")
widgets.paragraph(words.allows_for(answer, "The analysis"))
kept_models.draw(answer)

if isinstance(answer.regression, Unavailable):
    widgets.missing(answer.regression, "There is no regression to show.")
else:
    widgets.caption(answer.whom_the_model_describes("The figures below"))
    widgets.chart(effects.forest(answer), "forest")
    for number, chart in enumerate(effects.shapes(answer)):
        widgets.chart(chart, f"effect:{number}")
    widgets.chart(referral.mixture(answer), "mixture")
    widgets.paragraph(words.about_referral(answer))
    if answer.fit and answer.model.intake_trend:
        widgets.chart(referral.by_year(answer), "by_year")

    st.header("Parameters", anchor=False)
    widgets.table(models.parameters_side_by_side(answer))
    with st.expander("Intervals and p-values", type="compact"):
        widgets.table(models.parameters(answer))

st.header("Go further", anchor=False)
tabs = comparisons.tabs()
for tab, draw in zip(st.tabs(list(tabs)), tabs.values(), strict=True):
    with tab:
        draw(answer)

"""Model: when people are referred, the covariates' effects, and the parameters of both estimators."""

import streamlit as st

from pages.sections.model import comparisons, kept_models
from pages.shared import cached, caveats, controls, risk_cards, widgets
from referral_core.analysis.answer import Answer
from referral_core.report.charts import effects, referral
from referral_core.report.tables import models
from referral_core.report.words import progression as words
from referral_core.report.words.effects import measures
from referral_core.typeset.cells import joined
from referral_core.unavailable import Unavailable

HEIGHT = 380


def first_charts(answer: Answer) -> None:
    """Hazard ratios lead where the distribution has them."""
    charts = {
        "mixture": referral.mixture(answer),
        "forest": effects.forest(answer, hazard=measures(answer)[-1]),
    }
    drawn = {key: chart for key, chart in charts.items() if chart}
    for column, (key, chart) in zip(st.columns(len(drawn) or 1, gap="medium"), drawn.items(), strict=False):
        with column:
            widgets.chart(chart, key, height=max(chart.plot.height, HEIGHT), with_numbers=False)


def every_number(answer: Answer) -> None:
    widgets.table(models.parameters(answer))
    for chart in (effects.forest(answer), referral.mixture(answer)):
        if chart:
            widgets.subheading(chart.table.title)
            widgets.table(chart.table)
            widgets.caption(chart.marks_note)
    widgets.paragraph(words.about_referral(answer))


answer = cached.answer()
with caveats.under_a_badge("Model", answer):
    widgets.lead(words.what_is_shown(answer))
    compared = (curve for key, curve in answer.curves.items() if key not in ("life_table", "with_deaths"))
    risk_cards.draw(answer, [curve for curve in compared if curve.key != "delayed_entry" or not answer.fit])
    if isinstance(answer.regression, Unavailable):
        if answer.headline:
            widgets.missing(answer.regression, "There is no regression to show.")
    else:
        first_charts(answer)
        widgets.table(models.parameters_side_by_side(answer), with_notes=False)
        whom = answer.whom_the_model_describes("The charts and the table")
        widgets.caption(joined("Standard errors are in brackets.", whom))
        for number, chart in enumerate(effects.shapes(answer)):
            widgets.chart(chart, f"effect:{number}")
        if answer.fit and answer.model.intake_trend:
            widgets.chart(referral.by_year(answer), "by_year")
        widgets.folded("CIs, p-values and notes", every_number, answer)
    widgets.folded("More options", lambda _: controls.more_options(), answer)
    widgets.folded("Compare models", kept_models.draw, answer)
    for label, draw in comparisons.sections().items():
        widgets.folded(label, draw, answer)
    caveats.why_this_method(answer)

"""Overview: the naive, delayed-entry and corrected figures side by side, over their curves."""

import streamlit as st

from pages.shared import cached, caveats, risk_cards, widgets
from referral_core.analysis.answer import Answer
from referral_core.report.charts.community import risk_by_size
from referral_core.report.charts.progression import comparison
from referral_core.report.words import progression as words


def in_plain_words(answer: Answer) -> None:
    widgets.paragraph(words.headline(answer))
    for text in (answer.why_figures_differ, answer.why_this_method, answer.whom, words.about_events(answer)):
        widgets.paragraph(text)
    widgets.paragraph(words.about_deaths(answer))
    widgets.paragraph(words.about_referral(answer))
    widgets.paragraph(words.about_the_life_table(answer))
    if answer.why_this_method:
        widgets.first_question_link()
    st.page_link("learn.py", label="See the bias happen in a simulation", icon=":material/school:")


answer = cached.answer()
with caveats.under_a_badge(words.finding(answer), answer):
    widgets.lead(words.what_is_shown(answer))
    risk_cards.draw(answer, answer.compared.values(), with_truth=True)
    widgets.chart(comparison(answer, risk_cards.before(answer)), "comparison", titled=False, height=460)
    widgets.folded("In plain words", in_plain_words, answer)
    if answer.size:
        widgets.folded(
            "Another community size?", lambda one: widgets.chart(risk_by_size(one), "rate_by_size"), answer
        )

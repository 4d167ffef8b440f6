"""Checks: whether to believe the corrected figure."""

import streamlit as st

from pages.sections.checks import details, verdicts
from pages.shared import cached, caveats, longer_analyses, widgets
from referral_core.analysis.answer import Answer
from referral_core.checks.report import in_reading_order
from referral_core.report.charts.sensitivity import sensitivity
from referral_core.report.words.checks import tally
from referral_core.report.words.progression import about_the_life_table
from referral_core.typeset.cells import joined


def each_check(answer: Answer) -> None:
    ordered = in_reading_order(answer.findings)
    first_remedy = next((found for _, found in ordered if found.remedy is not None), None)
    folded = [(names, found) for names, found in ordered if len(ordered) > 1 and verdicts.is_folded(found)]
    for names, found in ordered[: len(ordered) - len(folded)]:
        with verdicts.section(names, found, answer, folded=False):
            if found.remedy is not None:
                verdicts.offer(found.remedy, names[0], first=found is first_remedy)
            details.draw(names[0], found, answer)
    if 0 < len(folded) < len(ordered):
        st.header("The other checks", anchor=False)
    with st.container(gap="xsmall"):
        for names, found in folded:
            with verdicts.section(names, found, answer, folded=True):
                details.draw(names[0], found, answer)
    if len(ordered) > 1:
        note = (
            "The tests of fit share one 5% level, so a correct model fails any of them about 1 time in 20, "
            "and one test fails only if its p-value is well below 0.05. They test the model behind both "
            "estimators."
        )
        st.caption(
            joined(note, "The risks that they quote do not use the known size." if answer.unaccounted else "")
        )


def other_choices(answer: Answer) -> None:
    st.header("Would other choices change the answer?", anchor=False)
    st.write(
        "Refit with what the data can rarely rule out, such as routine referral, a growing intake or deaths, "
        "and with other cut points and distributions. The chart then joins the downloads."
    )
    if (variants := longer_analyses.result("sensitivity", answer, "Compare the choices")) is not None:
        widgets.chart(sensitivity(answer, variants), "sensitivity")


answer = cached.answer()
with caveats.under_a_badge("Can I believe it?", answer):
    verdicts.before_and_after(answer)
    if answer.headline:
        answer = caveats.checked(answer)
        widgets.lead(tally(answer.findings))
        verdicts.styles()
        widgets.paragraph(about_the_life_table(answer))
        each_check(answer)
        if answer.fit:
            other_choices(answer)
        st.header("What no data can check", anchor=False)
        st.write("The headline also rests on these. Ask someone who knows the clinic whether they hold.")
        st.markdown(widgets.bullets(answer.assumptions))

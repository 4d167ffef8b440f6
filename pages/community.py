"""Community: how many people there are, who they are, and what will happen to them."""

import streamlit as st

from pages.sections.community import cards, hypothetical, tabs
from pages.shared import cached, caveats, outside_knowledge, widgets
from referral_core.report.words import progression as words
from referral_core.typeset.cells import joined

widgets.header("Who is out there, and what will happen to them?")
answer, top = cached.answer(), st.container()

if not answer.headline:
    caveats.show(answer.caveats)
    caveats.ways_to_an_answer()
    if not answer.why_this_method:
        st.header("Known onsets by period", anchor=False)
        outside_knowledge.onsets(answer)
    st.stop()

with st.container(horizontal=True):
    answer = cached.answer(widgets.chosen_method(answer, "community"))
    widgets.horizon(answer)
with top:
    caveats.show(answer.caveats)
widgets.lead(answer.about_size if answer.size else words.headline(answer))
widgets.paragraph(words.allows_for(answer))
flags = st.container()
cards.of_the_headline(answer)
widgets.paragraph(joined(answer.whom, words.about_events(answer) if answer.size else answer.about_size))
cards.of_deaths(answer)
caveats.why_this_method(answer)

parts = {"Risk factors": tabs.covariates, "One patient": tabs.one_patient}
if answer.size:
    parts |= {"Events ahead": tabs.forecast, "What if": hypothetical.draw, "Outside knowledge": tabs.register}
by_region = {"Regions": tabs.regions}
parts = parts | by_region if answer.cohort.group is None else by_region | parts
drawn = st.tabs(list(parts), key="community:tab", on_change="rerun")
for tab, (name, draw) in zip(drawn, parts.items(), strict=True):
    # What-ifs are simulated, and then join the downloads, so they wait until they are looked at.
    if tab.open or name != "What if":
        with tab:
            draw(answer)

with flags:
    caveats.of_the_checks(cached.answer())

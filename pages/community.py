"""Community: hypothetical communities against the clinic, then who is out there and what lies ahead."""

from pages.sections.community import cards, hypothetical, tabs
from pages.shared import cached, caveats, outside_knowledge, widgets

answer = cached.answer()
with caveats.under_a_badge("Community", answer):
    parts = {}
    if answer.headline:
        cards.of_the_headline(answer)
        parts = {"Hypothetical": hypothetical.draw} if answer.size else {"Progression": tabs.progression}
        parts |= {"Covariates": tabs.covariates, "Regions": tabs.regions, "One patient": tabs.one_patient}
    if answer.size:
        parts |= {"Size": tabs.size, "Forecast": tabs.forecast}
    if not answer.why_this_method:
        parts["Register"] = outside_knowledge.onsets
    if parts:
        widgets.tabs(parts, "community:tab", answer)

"""Overview: the clinic's own figure beside the corrected one."""

import math

import streamlit as st

from pages.shared import cached, caveats, classroom, outside_knowledge, widgets
from referral_core.analysis.answer.progression import Progression
from referral_core.report.charts.community import risk_by_size
from referral_core.report.charts.parts import SERIES
from referral_core.report.charts.progression import comparison
from referral_core.report.tables.columns import cell
from referral_core.report.words import progression as words
from referral_core.typeset.cells import Share, years

ABOUT = {
    "kaplan_meier": "As if everyone were followed from the start.",
    "delayed_entry": "The usual fix. It assumes that referral says nothing about health.",
    "hybrid": "Weights each person by how many like them were missed. More robust.",
    "full": "Models referral and progression together. More precise.",
    "known": "The whole community, with those who never progress.",
    "with_deaths": "The share who really have the event, as some die first.",
    "life_table": "Counted directly, with no model of referral.",
}


def card(curve: Progression) -> widgets.Card:
    """Named as in the chart's legend."""
    leads = bool(answer.headline and answer.headline.key == curve.key)
    series, trusted, about = SERIES[curve.key], answer.trusts(curve.key), ABOUT[curve.key]
    if not trusted:
        about = "Not to be relied on: see the warning above."
    elif curve.time < answer.horizon:
        about = f"At {years(curve.time)}, where this curve ends."
    elif curve.key in answer.fits and answer.unaccounted:
        about = "Only the people whom the clinic's data can account for."
    elif leads and answer.proviso():
        about = f"Progression{answer.proviso()}."
    return widgets.Card.of(series.name, cell(Share, curve.risk), about, series.colour, leads and trusted)


widgets.header("How wrong is the clinic's own figure?")
answer = cached.answer()
caveats.show(answer.caveats)
widgets.lead(words.headline(answer))
widgets.paragraph(words.allows_for(answer))
if not answer.headline:
    caveats.ways_to_an_answer()
flags = st.container()

with st.container(horizontal=True, vertical_alignment="bottom"):
    widgets.horizon(answer)
    st.space("stretch")
    to_the_data = "Try another example" if classroom.is_on() else "Load your own file"
    if st.button(to_the_data, type="primary", icon=":material/upload_file:"):
        st.switch_page("data.py")

cards, truth = list(map(card, answer.compared.values())), answer.source.truth
if truth is not None and not math.isnan(true_risk := truth.progression(answer.horizon).iloc[0]):
    why = "this data is simulated" if answer.source.simulated else "everyone was followed, referred or not"
    cards.append(widgets.Card(truth.label, Share(true_risk).point, about=f"Known only because {why}."))
widgets.cards(cards)
widgets.paragraph(words.about_deaths(answer))
widgets.caption(words.about_referral(answer))
widgets.paragraph(words.about_the_life_table(answer))

if answer.fit and answer.trusts(answer.fit.method):
    text, picture = st.container(border=True, key="by_size").columns(2, gap="medium")
    with text:
        widgets.subheading("Whom does the figure describe?")
        widgets.paragraph(answer.whom)
        widgets.paragraph(words.about_events(answer))
        outside_knowledge.size_form(answer.cohort)
    with picture:
        widgets.chart(risk_by_size(answer), "rate_by_size")
elif answer.risk:
    widgets.paragraph(answer.whom)
caveats.why_this_method(answer)

widgets.chart(comparison(answer), "comparison")

st.header("Why the figures differ", anchor=False)
widgets.paragraph(answer.why_figures_differ)
with st.container(horizontal=True):
    st.page_link("checks.py", label="Can I believe it?", icon=":material/fact_check:")
    st.page_link("learn.py", label="See the bias happen in a simulation", icon=":material/school:")

# Last, so that the page is on screen while the checks run.
with flags:
    caveats.of_the_checks(answer)

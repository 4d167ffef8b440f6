"""Community: how many people there are, who they are, and what will happen to them."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from referral_core.report.words.community import events_sentence, size_sentence, whom_it_describes

from pages.sections.community import ahead, figures, hypothetical, onsets, regions, risk, risk_factors
from pages.shared import cached, check_flags, known_size, state, widgets
from referral_core.inference.fitted_model import size_cautions
from referral_core.report.words.progression import headline

widgets.header("Who is out there, and what will happen to them?")
now, results = state.current(), cached.results()
wording = now.analysis.wording
widgets.cautions(results)

if results.headline is None:
    widgets.ways_to_an_answer(results)
    if not results.model.event_first_is_lost:
        st.header("Known onsets by period", anchor=False)
        onsets.draw(results, results.horizon(now.analysis))
    st.stop()

with st.container(horizontal=True):
    if results.main_fit is not None:
        results = cached.led_by(widgets.chosen_fit(results, "community").method)
    horizon = widgets.horizon(results)
fit = results.main_fit
if results is not cached.results() and results.known is not None:
    for caution in size_cautions(results.known):
        st.error(widgets.plain(f"With this estimator: {caution.text}"))
widgets.lead(headline(results, wording, horizon) if fit is None else size_sentence(results, wording))
widgets.allows_for(results)
flags = st.container()
figures.draw(results, horizon)
how_many = size_sentence(results, wording) if fit is None else events_sentence(results, wording, horizon)
st.write(widgets.plain(f"{whom_it_describes(results, wording)} {how_many}"))
if results.with_deaths is not None:
    figures.draw_deaths(results, horizon)


def outside_knowledge() -> None:
    with st.container(border=True):
        known_size.form(results)
    with st.container(border=True):
        onsets.draw(results, horizon)


parts: dict[str, Callable[[], None]] = {
    "Risk factors": partial(risk_factors.draw, results, horizon),
    "One patient": partial(risk.draw, results, horizon),
}
if fit is None:
    widgets.why_delayed_entry()
else:
    parts["Events ahead"] = partial(ahead.draw, results, horizon)
    parts["What if"] = partial(hypothetical.draw, results, fit, horizon)
    parts["Outside knowledge"] = outside_knowledge
by_region = {"Regions": partial(regions.draw, results, horizon)}
parts = parts | by_region if results.cohort.group is None else by_region | parts
tabs = st.tabs(list(parts), key="community:tab", on_change="rerun")
for tab, (name, draw) in zip(tabs, parts.items(), strict=True):
    # What-ifs are simulated, and then join the downloads, so they wait until they are looked at.
    if tab.open or name != "What if":
        with tab:
            draw()

with flags:
    check_flags.show(cached.results())

"""Community: how many people there are, who they are, and what will happen to them."""

import streamlit as st

from pages.sections.community import figures, hypothetical, onsets
from pages.shared import cached, check_flags, known_size, state, widgets
from referral_core.inference.known_community import size_cautions
from referral_core.report.charts.bars import mix_chart
from referral_core.report.charts.curves import delayed_entry_group_chart, group_chart
from referral_core.report.words.community import events_sentence, size_sentence, whom_it_describes
from referral_core.report.words.sentences import headline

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
    st.header("Counting deaths", anchor=False)
    figures.draw_deaths(results, horizon)

if fit is None:
    widgets.why_delayed_entry()
else:
    st.header("What you know from outside the clinic", anchor=False)
    size, by_period = st.container(border=True), st.container(border=True)
    with size:
        known_size.form(results)
    with by_period:
        onsets.draw(results, horizon)

st.header("Progression by risk factor", anchor=False)
if results.cohort.terms:
    names = list(results.cohort.covariates)
    covariate = st.selectbox("Risk factor", names, key=f"by:{names}", persist_state="session", width=360)
    if fit is not None:
        widgets.chart(group_chart(results, fit, covariate, wording, horizon), "by_group")
        widgets.chart(mix_chart(fit), "mix")
        widgets.whom_the_model_describes(results)
    elif chart := delayed_entry_group_chart(results, covariate, wording, horizon):
        widgets.chart(chart, "by_group")
else:
    st.page_link("model.py", label="Add risk factors on the Model page", icon=":material/tune:")

with flags:
    check_flags.show(cached.results())

if fit is not None:
    st.header("Hypothetical communities", anchor=False)
    hypothetical.draw(results, fit, horizon)

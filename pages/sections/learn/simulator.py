"""The Learn page's simulator: its pictures, its exercises, and the way to take its data elsewhere."""

import streamlit as st

from pages.sections.learn import bench, lesson, place
from pages.shared import cached, download, state, widgets
from referral_core.errors import DataError
from referral_core.learn.community_picture import community_chart
from referral_core.learn.exercises import SIMULATOR_EXERCISES
from referral_core.learn.links import SIMULATOR
from referral_core.learn.simulator import FILE_NAME, MEASURE, Experiment, experiment_with


def show() -> None:
    left, right = bench.columns()
    with left:
        experiment, tally = bench.play(SIMULATOR, experiment_with)
    results = experiment.results
    with right:
        if experiment.chart is None:
            st.warning(widgets.plain(results))
        else:
            widgets.chart(experiment.chart, "learn_curves")
    bench.cards(experiment.attempts, tally, MEASURE)
    if not isinstance(results, str):
        widgets.cautions(results)
    bench.tally_picture(tally, MEASURE)
    widgets.chart(community_chart(experiment.simulation), "learn_community")
    st.header("Exercises", anchor=False)
    for exercise in SIMULATOR_EXERCISES:
        with st.container(gap="xxsmall"):
            lesson.exercise(exercise)
    if not isinstance(results, str):
        _take_away(experiment)
    place.offer_links()


def _take_away(experiment: Experiment) -> None:
    st.header("Take this clinic further", anchor=False)
    st.write(
        "Its file has dates to the day, and the study closes on 31 December 1999. Using it on the other "
        "pages sets aside the data and the analysis now loaded, which you can then bring back."
    )
    with st.container(horizontal=True):
        download.button("Download the simulated cohort", experiment.as_file, FILE_NAME, "text/csv")
        send = st.button("Use it on the other pages", type="primary")
    if send:
        source, analysis = experiment.as_data()
        try:
            cached.cohort(source, analysis.data)
        except DataError as error:
            st.error(widgets.plain(error))
        else:
            state.load(source, analysis)
            st.switch_page("overview.py")

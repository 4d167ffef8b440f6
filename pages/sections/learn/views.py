"""The simulator, and a lesson: a prediction, the answer, something to play with, and an exercise."""

from functools import partial

import streamlit as st

from pages.sections.learn import bench, place
from pages.shared import cached, caveats, state, widgets
from referral_core.errors import DataError
from referral_core.learn import simulator
from referral_core.learn.charts import community_chart
from referral_core.learn.lesson import Lesson, Prediction
from referral_core.learn.lessons import LESSONS
from referral_core.learn.links import SIMULATOR


def show_simulator() -> None:
    left, right = bench.columns()
    with left:
        experiment, tally = bench.play(SIMULATOR, simulator.experiment_with)
    answer = experiment.answer
    with right:
        widgets.chart(experiment.chart, "learn_curves")
    bench.cards(experiment.attempts, tally, simulator.MEASURE)
    if answer:
        caveats.show(answer.caveats)
    bench.tally_picture(tally, simulator.MEASURE)
    widgets.chart(community_chart(experiment.simulation), "learn_community")
    st.header("Exercises", anchor=False)
    for exercise in simulator.SIMULATOR_EXERCISES:
        with st.container(gap="xxsmall"):
            _exercise(exercise)
    if answer:
        _take_away(experiment)
    place.offer_links()


def _take_away(experiment: simulator.Experiment) -> None:
    st.header("Take this clinic further", anchor=False)
    st.write(
        "Its file has dates to the day, and the study closes on 31 December 1999. Using it on the other "
        "pages sets aside the data and the analysis now loaded, which you can then bring back."
    )
    with st.container(horizontal=True):
        widgets.download("Download the simulated cohort", experiment.as_file, simulator.FILE_NAME, "text/csv")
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


def show_lesson(view: str) -> None:
    lesson, predictions = LESSONS[view], st.session_state.setdefault("kept:predictions", {})
    st.header(lesson.question, anchor=False)
    widgets.paragraph(lesson.background)
    if view in predictions:
        _reveal(view, lesson, predictions[view])
    else:
        _ask(view, lesson.prediction, predictions)
    place.offer_links()


def _exercise(shown: simulator.Exercise) -> None:
    widgets.paragraph(shown.task)
    with st.expander("Check your answer", type="compact"):
        widgets.paragraph(shown.answer)


def _ask(view: str, prediction: Prediction, predictions: dict[str, str]) -> None:
    with st.container(border=True):
        label = f"**Predict first.** {widgets.plain(prediction.question)}"
        chosen = st.radio(label, prediction.options, index=None, key=place.key(view, "prediction"))
        reveal = partial(predictions.update, {view: chosen})
        st.button("Reveal the answer", type="primary", disabled=chosen is None, on_click=reveal)


def _reveal(view: str, lesson: Lesson, predicted: str) -> None:
    left, right = bench.columns()
    with left:
        verdict = st.container(gap="xsmall")
        draw, tally = bench.play(view, lesson.draw)
    taught = draw.taught
    with verdict:
        _verdict(lesson.prediction, predicted, taught.unusual)
    if taught.chart is not None:
        with right:
            widgets.chart(taught.chart, "lesson")
    bench.cards(draw.attempts, tally, lesson.measure)
    caveats.show(draw.caveats)
    with st.container(border=True):
        st.subheader("The point", anchor=False)
        widgets.paragraph(lesson.prediction.why)
        if taught.point:
            st.markdown(f"**In your draw.** {widgets.plain(taught.point)}")
    with st.container(border=True):
        st.subheader("Exercise", anchor=False)
        _exercise(lesson.exercise)
    bench.tally_picture(tally, lesson.measure)
    if lesson.real_example is not None:
        real = lesson.real_example()
        st.header("The same thing in real patients", anchor=False)
        widgets.paragraph(real.point)
        assert real.chart is not None
        widgets.chart(real.chart, "lesson_real")


def _verdict(prediction: Prediction, predicted: str, unusual: str) -> None:
    widgets.caption(prediction.question)
    yours = "As you predicted." if predicted == prediction.answer else f"You predicted: {predicted.lower()}."
    answer = f"**{'Usually: ' if unusual else ''}{widgets.plain(prediction.answer)}.** {widgets.plain(yours)}"
    (st.success if predicted == prediction.answer else st.info)(answer)
    if unusual:
        st.warning(f"**This draw is unusual:** {widgets.plain(unusual)}. Draw again to compare.")

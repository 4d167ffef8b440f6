"""One lesson: a prediction first, then the answer, something to play with, and an exercise."""

import streamlit as st

from pages.sections.learn import bench, place
from pages.shared import widgets
from referral_core.learn.lesson import Exercise, Lesson, Prediction
from referral_core.learn.lessons import LESSONS


def show(view: str) -> None:
    lesson, predictions = LESSONS[view], st.session_state.setdefault("kept:predictions", {})
    st.header(lesson.question, anchor=False)
    widgets.paragraph(lesson.background)
    if view in predictions:
        _reveal(view, lesson, predictions[view])
    else:
        _ask(view, lesson.prediction, predictions)
    place.offer_links()


def exercise(shown: Exercise) -> None:
    widgets.paragraph(shown.task)
    with st.expander("Check your answer", type="compact"):
        widgets.paragraph(shown.answer)


def _ask(view: str, prediction: Prediction, predictions: dict[str, str]) -> None:
    with st.container(border=True):
        label = f"**Predict first.** {widgets.plain(prediction.question)}"
        chosen = st.radio(label, prediction.options, index=None, key=place.key(view, "prediction"))
        st.button(
            "Reveal the answer",
            type="primary",
            disabled=chosen is None,
            on_click=predictions.update,
            args=({view: chosen},),
        )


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
    bench.cautions(draw.cautions)
    with st.container(border=True):
        st.subheader("The point", anchor=False)
        widgets.paragraph(lesson.prediction.why)
        if taught.point:
            st.markdown(f"**In your draw.** {widgets.plain(taught.point)}")
    with st.container(border=True):
        st.subheader("Exercise", anchor=False)
        exercise(lesson.exercise)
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

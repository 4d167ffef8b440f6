"""Parts of a page. Whatever text they are given stays text."""

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import pandas as pd
import streamlit as st

from pages.shared import cached, state
from referral_core.analysis.results import Results
from referral_core.errors import DataError, FitError
from referral_core.inference.fitted_model import Fit
from referral_core.parallel import Progress
from referral_core.report.charts.screen.figure import plotly_figure
from referral_core.report.charts.style import GREY, SERIES, Chart
from referral_core.report.markup import render
from referral_core.report.words import allowances, community, sentences
from referral_core.report.words.tables import written

T = TypeVar("T")
_TEMPLATE = Path(__file__).parent / "widgets.html"
# No camera button: its picture would travel without the title and caveats that the Briefing page adds.
_PLOTLY = {"displaylogo": False, "showSendToCloud": False, "modeBarButtons": [["resetScale2d"]]}


@dataclass(frozen=True)
class Card:
    name: str
    value: str
    range: str = ""
    about: str = ""
    colour: str = GREY
    main: bool = False


def plain(text: object) -> str:
    """Text for a label, caption or alert, which Streamlit reads as Markdown."""
    # Links, emoji codes and arrows are found after escapes are undone, so a word joiner breaks those up.
    joined = re.sub(
        r"(?<=[:@<>-])(?=[^\s\d])|(?<=www)(?=\.)|(?<=:)(?=\d+:)", "\u2060", " ".join(str(text).split())
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", joined)


def bullets(lines: Iterable[str]) -> str:
    return "\n".join(f"- {plain(line)}" for line in lines)


def header(question: str, with_data: bool = True) -> None:
    """The page's question, and which data is loaded."""
    st.title(question, anchor=False)
    if not with_data:
        return
    now = state.current()
    cohort = cached.cohort(now.source, now.analysis.data)
    _draw("loaded", now.source, len(cohort), int(cohort.event.sum()), len(cohort.excluded))


def lead(text: str) -> None:
    _draw("lead", text)


def allows_for(results: Results) -> None:
    """The line under a headline."""
    paragraph(allowances.allows_for(results))


def paragraph(text: str) -> None:
    if text.strip():
        st.write(plain(text))


def caption(text: str) -> None:
    if text.strip():
        st.caption(plain(text))


def subheading(text: str) -> None:
    _draw("chart_title", text)


def cautions(results: Results) -> None:
    for caution in results.cautions:
        (st.error if caution.serious else st.warning)(plain(caution.text))


def ways_to_an_answer(results: Results) -> None:
    """For a page that has no headline to show."""
    with st.container(horizontal=True):
        st.page_link("model.py", label="Change the model", icon=":material/tune:")
        if results.model.event_first_is_lost:
            first_question_link()
        elif results.model.death_rate is not None or results.cohort.records_begin is not None:
            st.page_link("data.py", label="Review the questions about the clinic", icon=":material/help:")


def first_question_link() -> None:
    st.page_link(
        "data.py",
        label="Review the question that decides the method, on the Data page",
        icon=":material/help:",
    )


def why_delayed_entry() -> None:
    with st.container(border=True, gap="xsmall"):
        reason = sentences.why_no_correction(state.current().analysis.wording)
        st.markdown(f"**Why there is no referral correction here.** {plain(reason)}")
        first_question_link()


def whom_the_model_describes(results: Results, subject: str = "These figures") -> None:
    """For beside any figure that does not use a stated size."""
    caption(community.whom_the_model_describes(results, subject))


def chosen_fit(results: Results, key: str) -> Fit:
    """Let the user pick between the estimators that have an answer, starting from the headline one."""
    assert results.main_fit is not None
    methods = sorted(results.fits, key=lambda method: results.fits[method] is not results.main_fit)
    method = st.segmented_control(
        "Estimator",
        methods,
        default=methods[0],
        required=True,
        format_func=lambda method: SERIES[method].name,
        key=f"{key}:{methods}",
        persist_state="session",
    )
    return results.fits[method or methods[0]]


def horizon(results: Results) -> float:
    analysis = state.current().analysis
    now = results.horizon(analysis)
    step = 1.0 if now >= 2 else 0.25 if now >= 0.25 else 0.01
    label = f"Horizon: years since {plain(analysis.wording.onset)}"
    limits = {"min_value": min(0.01, now), "max_value": max(200.0, now), "step": step, "format": "%g"}
    return state.bound(st.number_input, label, "horizon", shown=now, width=230, **limits)


def cards(items: Iterable[Card]) -> None:
    _draw("cards", items)


def table(numbers: pd.DataFrame, text_as_numbers: bool = False) -> None:
    _draw("scrolling_table", written(numbers, text_as_numbers))


def chart(shown: Chart, key: str, table_open: bool = False) -> None:
    subheading(shown.title)
    st.plotly_chart(plotly_figure(shown.plot, validate=False), key=key, config=_PLOTLY, alt=shown.title)
    if shown.note:
        st.caption(plain(shown.note))
    with st.expander("The numbers behind this chart", expanded=table_open, type="compact"):
        table(shown.table)


def on_request(
    button: str, name: Hashable, doing: str, work: Callable[[Progress], T], at_once: bool = False
) -> T | None:
    """Long work behind a button, with progress and a way to stop. See `cached.job` for `name`.

    With `at_once`, the button shows only after a failure.
    """
    if (outcome := cached.finished(name)) is not None:
        return outcome
    place, again = st.empty(), f"again:{button}:{doing}"
    if not at_once:
        if not st.session_state.get(again) and not place.button(button, key=f"run:{button}", type="primary"):
            return None
        # A click reruns the page, and that is what stops the work.
        place.button("Stop", key=f"stop:{button}")
    try:
        outcome = cached.job(name, doing, work)
    except (DataError, FitError) as error:
        place.error(plain(error.describe(arguments=False) if isinstance(error, DataError) else error))
        offer_again(button, name, doing)
        return None
    place.empty()
    return outcome


def offer_again(button: str, name: Hashable, doing: str) -> None:
    """The button of `on_request`, after a failure that may not recur, such as a lack of memory."""
    st.button(button, key=f"again:{button}:{doing}", type="primary", on_click=cached.forget, args=(name,))


def _draw(macro: str, *arguments: object) -> None:
    st.html(render(_TEMPLATE, macro, *arguments))

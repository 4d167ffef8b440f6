"""The badge that gives an answer's state and opens its caveats. The slow checks come last."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared import cached, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.checking import slow_checks, with_horizon
from referral_core.caveats import Caveat
from referral_core.checks.report import RIGHT_METHOD
from referral_core.report.words.checks import overall, what_failure_means
from referral_core.typeset.cells import Count

_LOOKS = {
    "unreliable": ("Not reliable", ":material/error:"),
    "doubtful": ("In doubt", ":material/warning:"),
    "note": ("Passes its checks", ":material/check_circle:"),
    "checking": ("Checking…", ":material/hourglass_empty:"),
    "untested": ("Not tested", ":material/help:"),
}


@contextmanager
def under_a_badge(title: str, answer: Answer, listed: bool = True) -> Iterator[None]:
    """A results page's title and badge. What is drawn inside is on screen before the checks start.

    The caveats are not `listed` where the page shows a document that has them.
    """
    if not answer.headline:
        st.title(widgets.plain(title), anchor=False)
        # With no figure, the reasons are all that there is to see.
        show(answer.caveats if listed else ())
        with st.container(horizontal=True):
            st.caption("Try other settings in the sidebar.")
            st.page_link("model.py", label="Model has more options", icon=":material/tune:")
            widgets.link("data.py", "Review the questions about the clinic", "clinic")
        yield
        return
    with st.container(horizontal=True, vertical_alignment="center", key="title"):
        st.title(widgets.plain(title), anchor=False)
        place = st.empty()
    if (findings := cached.finished("checks")) is not None:
        _badge(place, answer.checked(with_horizon(answer, findings)), listed)
        yield
    else:
        _badge(place, answer, listed, checking=True)
        yield
        _badge(place, checked(answer), listed)


def checked(answer: Answer) -> Answer:
    """With its findings. Only a change of data or model causes any refit.

    If the checks are cut short the page ends here, so that nothing goes out as if it had passed them.
    """
    found = widgets.at_once("checks", "Checking the model", lambda progress: slow_checks(answer, progress))
    if found is None:
        st.stop()
    return answer.checked(with_horizon(answer, found))


def show(caveats: Iterable[Caveat]) -> None:
    for caveat in caveats:
        (st.error if caveat.serious else st.warning)(widgets.plain(caveat.text))


def _badge(place: DeltaGenerator, answer: Answer, listed: bool, checking: bool = False) -> None:
    state: str = answer.standing("forecast", "life_table")
    verdicts = {found.verdict for found in answer.findings.values()}
    if state == "note" and "passed" not in verdicts:
        state = "checking" if checking else "untested"
    label, icon = _LOOKS[state]
    if answer.caveats:
        label += f" · {Count(len(answer.caveats)).of('caveat')}"
    # The key gives the badge its colour, and must differ between the two that one run draws.
    box = place.container(key=f"badge-{state}{'-early' if checking else ''}", width="content")
    with box, st.popover(label, icon=icon):
        if listed:
            show(answer.caveats)
        elif answer.caveats:
            st.write("The caveats are in the preview below, and in every download.")
        if "failed" in verdicts:
            widgets.paragraph(what_failure_means(answer))
        elif not checking:
            widgets.paragraph(overall(answer))
        if any(caveat.cause == RIGHT_METHOD and caveat.serious for caveat in answer.caveats):
            widgets.first_question_link()
        st.page_link("checks.py", label="See every check", icon=":material/fact_check:")


def why_this_method(answer: Answer) -> None:
    if reason := answer.why_this_method:
        with st.expander("Why no referral correction?", type="compact"):
            widgets.paragraph(reason)
            widgets.first_question_link()

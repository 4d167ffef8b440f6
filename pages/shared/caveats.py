"""An answer's caveats on a page, each once. Those of the checks come later, as the checks take a while."""

from collections.abc import Iterable

import streamlit as st

from pages.shared import widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.checking import slow_checks, with_horizon
from referral_core.caveats import Caveat
from referral_core.checks.report import RIGHT_METHOD, as_caveats
from referral_core.report.words.checks import what_failure_means


def show(caveats: Iterable[Caveat]) -> None:
    for caveat in caveats:
        (st.error if caveat.serious else st.warning)(widgets.plain(caveat.text))


def checked(answer: Answer) -> Answer:
    """With its findings. Only a change of data or model causes any refit.

    If the checks are cut short the page ends here, so that nothing goes out as if it had passed them.
    """
    found = widgets.at_once("checks", "Checking the model", lambda progress: slow_checks(answer, progress))
    if found is None:
        st.stop()
    return answer.checked(with_horizon(answer, found))


def of_the_checks(answer: Answer) -> None:
    """For beside the headline. It draws nothing when there is nothing to flag."""
    answer = checked(answer)
    if not (found := as_caveats(answer.findings)):
        return
    lines, failed = [caveat.text for caveat in found], found[0].serious
    wrong_method = failed and found[0].cause == RIGHT_METHOD
    if failed:
        lines.insert(1, what_failure_means(answer))
    alert = st.error if wrong_method or (failed and not answer.unaccounted) else st.warning
    with st.container(horizontal=True, vertical_alignment="center"):
        alert("  \n".join(map(widgets.plain, lines)))
        st.page_link("checks.py", label="See the checks", icon=":material/fact_check:")
    if wrong_method:
        widgets.first_question_link()


def ways_to_an_answer() -> None:
    """For a page that has no headline to show."""
    with st.container(horizontal=True):
        st.page_link("model.py", label="Change the model", icon=":material/tune:")
        st.page_link("data.py", label="Review the questions about the clinic", icon=":material/help:")


def why_this_method(answer: Answer) -> None:
    if reason := answer.why_this_method:
        with st.container(border=True, gap="xsmall"):
            st.markdown(f"**Why there is no referral correction here.** {widgets.plain(reason)}")
            widgets.first_question_link()

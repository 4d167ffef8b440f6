"""What goes beneath each check's verdict: its pictures, and the longer jobs that run on request."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.sections.checks import verdicts
from pages.shared import state, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.caveats import SEARCH_NOTE
from referral_core.analysis.checking import with_searched_cut_points
from referral_core.analysis.entries import write_nu
from referral_core.checks import report
from referral_core.checks.basis import Basis
from referral_core.checks.event_times import clinic_curve
from referral_core.checks.finding import Finding
from referral_core.checks.richer_models import search_cut_points
from referral_core.checks.scale_profile import scale_profile
from referral_core.inference.fitted_model import Fit
from referral_core.report.charts import checks as charts
from referral_core.report.charts.referral import by_year


def draw(name: str, found: Finding, answer: Answer) -> None:
    if (
        name == report.RIGHT_METHOD
        and found.verdict in ("failed", "information")
        and not found.due_to_cut_points
    ):
        widgets.first_question_link()
    if name == report.BACKLOG and found.verdict == "failed":
        widgets.link("data.py", "Give your own dates, on the Data page", "dates")
    if not (fit := answer.fit):
        return
    if name == report.INTAKE:
        chart = widgets.at_once(
            ("referrals by year", answer.wording), "Counting referrals", lambda _: by_year(answer)
        )
        widgets.chart(chart, "referrals_by_year")
    if name in _DETAILS and (found.evidence is not None or name == report.EXTRAPOLATION):
        _DETAILS[name](found, answer, fit)


def _referral_times(found: Finding, answer: Answer, fit: Fit) -> None:
    widgets.chart(charts.referral_times_chart(found), "referral_times")
    if found.verdict == "failed":
        widgets.link("data.py", "Check the close and the start of the records", "dates")


def _pattern(found: Finding, answer: Answer, fit: Fit) -> None:
    widgets.chart(charts.pattern_chart(found, answer.wording), "pattern")


def _event_times(found: Finding, answer: Answer, fit: Fit) -> None:
    widgets.chart(charts.events_chart(found), "events")
    predict = partial(clinic_curve, Basis(fit))
    if (curve := widgets.at_once("clinic curve", "Predicting the clinic's curve", predict)) is not None:
        widgets.chart(charts.clinic_curve_chart(curve, answer.wording, answer.unit), "clinic_curve")


def _cut_points(found: Finding, answer: Answer, fit: Fit) -> None:
    widgets.chart(charts.cut_points_chart(found, answer.wording), "cut_points")
    st.write("The search starts with fine cut points, and merges neighbours that the data cannot tell apart.")
    path = widgets.on_request(
        "Search for cut points",
        "cut point search",
        "Merging neighbours",
        lambda progress: search_cut_points(Basis(fit), progress),
    )
    if path is None:
        return
    widgets.table(charts.search_table(path, answer.horizon, answer.unit))
    suggested = path[-1].nu
    st.write(f"**Suggested referral cut points (ν):** {write_nu(suggested)}")
    if suggested == fit.nu:
        st.write("These are the ones that you are using.")
    else:
        if st.button("Use these cut points", type="primary"):
            changed = with_searched_cut_points(state.current().analysis, suggested)
            verdicts.try_out("Use the cut points that the search suggested", changed)
        st.caption(SEARCH_NOTE)


def _influence(found: Finding, answer: Answer, fit: Fit) -> None:
    widgets.chart(charts.weights_chart(found.evidence, fit.method), "weights")
    widgets.table(charts.people_table(found.evidence))
    st.caption(
        "Rows are numbered as in your spreadsheet. A pull of 10% means that the community would be roughly "
        "10% smaller without that person."
    )


def _extrapolation(found: Finding, answer: Answer, fit: Fit) -> None:
    if not (likelihood := answer.likelihood):
        widgets.missing(likelihood, "There is no profile likelihood.")
        return
    st.write("A profile likelihood shows whether far slower progression would fit the data about as well.")
    profile = widgets.on_request(
        "Draw the profile likelihood",
        "scale profile",
        "Refitting at other time scales",
        lambda progress: scale_profile(likelihood, progress),
    )
    if profile is not None:
        widgets.chart(charts.profile_chart(profile, answer.unit), "profile")


_DETAILS: dict[str, Callable[[Finding, Answer, Fit], None]] = {
    report.REFERRAL_TIMES: _referral_times,
    report.PATTERN: _pattern,
    report.EVENT_TIMES: _event_times,
    report.CUT_POINTS: _cut_points,
    report.INFLUENCE: _influence,
    report.EXTRAPOLATION: _extrapolation,
}

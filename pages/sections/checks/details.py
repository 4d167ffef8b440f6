"""What goes beneath each check's verdict: its pictures, and the longer jobs that run on request."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from pages.sections.checks import remedies
from pages.shared import cached, state, widgets
from referral_core.analysis.answer.caveats import SEARCH_NOTE
from referral_core.analysis.checking import with_searched_cut_points
from referral_core.analysis.entries import write_nu
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.checks import report
from referral_core.checks.basis import Basis
from referral_core.checks.event_times import clinic_curve
from referral_core.checks.finding import Finding
from referral_core.checks.richer_models import search_cut_points
from referral_core.checks.scale_profile import scale_profile
from referral_core.inference.fitted_model import Fit, solution_of
from referral_core.report.charts import fit_checks, leverage


@dataclass(frozen=True, eq=False)
class Context:
    results: Results
    fit: Fit
    wording: Wording
    horizon: float


def draw(name: str, found: Finding, context: Context) -> None:
    if name == report.RIGHT_METHOD and found.verdict in ("failed", "information"):
        widgets.first_question_link()
    if name == report.BACKLOG and found.verdict == "failed":
        st.page_link("data.py", label="Give your own dates, on the Data page", icon=":material/event:")
    if name == report.INTAKE and context.fit.cohort.window is None:
        by_year = cached.job(
            "referrals by year",
            "Counting referrals",
            lambda _: fit_checks.referrals_by_year_chart(context.fit),
        )
        widgets.chart(by_year, "referrals_by_year")
    if name in _DETAILS and (found.evidence is not None or name == report.EXTRAPOLATION):
        _DETAILS[name](found, context)


def _referral_times(found: Finding, _: Context) -> None:
    widgets.chart(fit_checks.referral_times_chart(found), "referral_times")
    if found.verdict == "failed":
        st.page_link("data.py", label="Check the close and the start of the records", icon=":material/event:")


def _pattern(found: Finding, context: Context) -> None:
    widgets.chart(fit_checks.pattern_chart(found, context.wording), "pattern")


def _event_times(found: Finding, context: Context) -> None:
    widgets.chart(fit_checks.events_chart(found), "events")
    curve = cached.job(
        "clinic curve",
        "Predicting the clinic's curve",
        lambda progress: clinic_curve(Basis(context.fit), progress),
    )
    widgets.chart(fit_checks.clinic_curve_chart(curve, context.wording), "clinic_curve")


def _cut_points(found: Finding, context: Context) -> None:
    widgets.chart(fit_checks.cut_points_chart(found, context.wording), "cut_points")
    st.write("The search starts with fine cut points, and merges neighbours that the data cannot tell apart.")
    path = widgets.on_request(
        "Search for cut points",
        "cut point search",
        "Merging neighbours",
        lambda progress: search_cut_points(Basis(context.fit), progress),
    )
    if path is None:
        return
    widgets.table(leverage.search_table(path, context.horizon))
    suggested = path[-1].nu
    st.write(f"**Suggested referral cut points (ν):** {write_nu(suggested)}")
    if suggested == context.fit.nu:
        st.write("These are the ones that you are using.")
    else:
        if st.button("Use these cut points", type="primary"):
            changed = with_searched_cut_points(state.current().analysis, suggested)
            remedies.try_out("Use the cut points that the search suggested", changed)
        st.caption(SEARCH_NOTE)


def _influence(found: Finding, context: Context) -> None:
    widgets.chart(leverage.weights_chart(found.evidence, context.fit.method), "weights")
    widgets.table(leverage.people_table(found.evidence))
    st.caption(
        "Rows are numbered as in your spreadsheet. A pull of 10% means that the community would be roughly "
        "10% smaller without that person."
    )


def _extrapolation(_: Finding, context: Context) -> None:
    if (full := context.results.fits.get("full")) is None:
        st.write("A profile likelihood needs the full likelihood, which has no estimate here.")
        return
    st.write("A profile likelihood shows whether far slower progression would fit the data about as well.")
    profile = widgets.on_request(
        "Draw the profile likelihood",
        "scale profile",
        "Refitting at other time scales",
        lambda progress: scale_profile(solution_of(full), progress),
    )
    if profile is not None:
        widgets.chart(leverage.profile_chart(profile), "profile")


_DETAILS: dict[str, Callable[[Finding, Context], None]] = {
    report.REFERRAL_TIMES: _referral_times,
    report.PATTERN: _pattern,
    report.EVENT_TIMES: _event_times,
    report.CUT_POINTS: _cut_points,
    report.INFLUENCE: _influence,
    report.EXTRAPOLATION: _extrapolation,
}

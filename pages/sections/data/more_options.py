"""What few files need: onset windows, regions, ties, and the answers given to earlier questions."""

import streamlit as st

from pages.sections.data import column_roles, drafting, review

_WEIGHTING = {"uniform": "Equally likely throughout", "early": "Likelier near its start"}
_TIES = {None: "Rounding if year-only", True: "Real", False: "Rounding"}
_EXIT_FROM = {"onset": "Onset", "referral": "Referral"}


def draw() -> None:
    settings = drafting.current().settings
    dated = settings.times == "dates"
    with st.expander(f"More options: {'uncertain onset, ' * dated}regions, ties", type="compact"):
        if dated:
            _onset_window()
        group, ties, reading = st.columns(3)
        with group:
            drafting.column("Region or other group", "group", settings.group, placeholder="None")
        with ties:
            drafting.choice("Referrals exactly at onset or the event", "point_masses", _TIES)
        with reading:
            if drafting.current().has_calendar:
                orders: dict[str | None, str] = {None: "Automatic"}
                orders |= review.ANSWERS["date_order"].items()
                drafting.choice("Order of day and month", "date_order", orders)
            if settings.times == "durations":
                drafting.choice("Exit is counted from", "exit_from", _EXIT_FROM)
        st.caption("With a region, the Community page gives each one's size, rate and expected events.")
        drafting.bound(st.checkbox, "Censor people at the end of follow-up if seen after it", "censor_at_end")
        label = (
            "Where the event is dated up to a year before the first visit, record the referral at the event"
        )
        drafting.bound(st.checkbox, label, "event_at_referral")
        if not dated:
            drafting.bound(st.checkbox, "Extend follow-up to the latest exit", "extend_follow_up")


def _onset_window() -> None:
    settings = drafting.current().settings
    first, latest = settings.onsets
    drafting.bound(st.checkbox, "Treat an onset given as a year or month as a window", "onset_as_window")
    until, weighting, _ = st.columns(3)
    with until:
        drafting.column(
            "Latest possible onset", "onset_latest", latest, lambda new: column_roles.set_onsets(first, new),
            placeholder="No such column", disabled=first is None,
        )  # fmt: skip
    with weighting:
        unused = latest is None and not settings.onset_as_window
        drafting.choice("Within its window, onset is", "onset_weighting", _WEIGHTING, disabled=unused)
    st.caption(
        "With a latest onset, the onset column holds the earliest. The full likelihood allows for the whole "
        "window, while the hybrid uses its middle."
    )

"""What few files need: onset windows, regions, ties, and the answers given to earlier questions."""

import streamlit as st

from pages.shared import data_columns, data_draft, data_review

_WEIGHTING = {"uniform": "Equally likely throughout", "early": "Likelier near its start"}
_TIES = {None: "Rounding if year-only", True: "Real", False: "Rounding"}
_EXIT_FROM = {"onset": "Onset", "referral": "Referral"}


def draw() -> None:
    settings = data_draft.current().settings
    dated = settings.times == "dates"
    with st.expander(f"More options: {'uncertain onset, ' * dated}regions, ties", type="compact"):
        if dated:
            _onset_window()
        group, ties, reading = st.columns(3)
        with group:
            data_draft.column("Region or other group", "group", settings.group, placeholder="None")
        with ties:
            data_draft.choice("Referrals exactly at onset or the event", "point_masses", _TIES)
        with reading:
            if dated:
                orders: dict[str | None, str] = {None: "Automatic"}
                orders |= data_review.ANSWERS["date_order"].items()
                data_draft.choice("Order of day and month", "date_order", orders)
            else:
                data_draft.choice("Exit is counted from", "exit_from", _EXIT_FROM)
        st.caption("Groups are fitted one by one on the Model page.")
        data_draft.bound(
            st.checkbox, "Censor people at the end of follow-up if seen after it", "censor_at_end"
        )
        if not dated:
            data_draft.bound(st.checkbox, "Extend follow-up to the latest exit", "extend_follow_up")


def _onset_window() -> None:
    settings = data_draft.current().settings
    first, latest = settings.onsets
    data_draft.bound(st.checkbox, "Treat an onset given as a year or month as a window", "onset_as_window")
    until, weighting, _ = st.columns(3)
    with until:
        data_draft.column(
            "Latest possible onset", "onset_latest", latest, lambda new: data_columns.set_onsets(first, new),
            placeholder="No such column", disabled=first is None,
        )  # fmt: skip
    with weighting:
        unused = latest is None and not settings.onset_as_window
        data_draft.choice("Within its window, onset is", "onset_weighting", _WEIGHTING, disabled=unused)
    st.caption(
        "With a latest onset, the onset column holds the earliest. The full likelihood allows for the whole "
        "window, while the hybrid uses its middle."
    )

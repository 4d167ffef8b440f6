"""What few files need: onset windows, regions, ties, and any option that has no place of its own."""

from itertools import cycle

import streamlit as st

from pages.sections.data import column_roles, drafting
from referral_core.cohort.options import LIMITS
from referral_core.cohort.settings import OPTIONS

_TIMES = {"onset", "referral", "exit", "unit", "onset_as_window", "onset_weighting", "backlog", *LIMITS}
_OUTCOMES = {"event", "event_values", "event_date", "death", "death_values", "treatment", "last_clear"}
_PERSON = {"id", "birth", "onset_date", "age", "age_at"}
_COVARIATES = {"covariates", "categorical", "reference", "merge", "bands", "keep", "curved", "interactions"}
_BAD_ROWS = {"missing", "invalid"}
_ASKED_ELSEWHERE = _TIMES | _OUTCOMES | _PERSON | _COVARIATES | _BAD_ROWS


def draw() -> None:
    draft = drafting.current()
    settings = draft.settings
    on_route = [name for name, one in OPTIONS.items() if settings.times in one.routes]
    names = [name for name in on_route if name not in _ASKED_ELSEWHERE]
    if not draft.has_calendar:
        names.remove("date_order")
    about = "uncertain onset, regions, ties" if settings.dated else "regions, ties"
    with st.expander(f"More options: {about}", type="compact"):
        if settings.dated:
            _onset_window()
        places = cycle(st.columns(3))
        for name in names:
            if isinstance(OPTIONS[name].default, bool):
                drafting.option(name)
            else:
                with next(places):
                    drafting.option(name, placeholder="None")


def _onset_window() -> None:
    settings = drafting.current().settings
    first, latest = settings.onsets
    drafting.option("onset_as_window")
    until, weighting, _ = st.columns(3)
    with until:
        drafting.column(
            "Latest possible onset", "onset_latest", latest, lambda new: column_roles.set_onsets(first, new),
            placeholder="No such column", disabled=first is None,
        )  # fmt: skip
    with weighting:
        unused = latest is None and not settings.onset_as_window
        drafting.option("onset_weighting", disabled=unused)
    st.caption(
        "With a latest onset, the onset column holds the earliest. The full likelihood allows for the whole "
        "window, while the hybrid uses its middle."
    )

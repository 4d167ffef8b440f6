"""The Model page's choices. One that cannot work is explained, and leaves the analysis as it was."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.shared import cached, state, widgets
from referral_core.analysis.cut_points import PRESETS, parse_nu, write_nu
from referral_core.errors import DataError
from referral_core.model.families import FAMILIES

_CUSTOM = "My own"


def draw() -> None:
    with st.container(border=True):
        left, right = st.columns([3, 2])
        with left:
            _covariates()
        with right:
            state.bound(
                st.selectbox,
                "Distribution of times to the event (family)",
                "model.family",
                options=list(FAMILIES),
                format_func=lambda name: FAMILIES[name].label,
            )
        if not state.current().analysis.model.event_first_is_lost:
            _cut_points()
        refused_change("model")
        with st.expander("More options", type="compact"):
            _more_options()


def other_columns() -> list[str]:
    """The columns that have no role among the times."""
    now = state.current()
    data = now.analysis.data
    return [name for name in cached.table(now.source, data).columns if name not in data.roles]


def change_data(**changes: Any) -> None:
    now = state.current()
    data = replace(now.analysis.data, **changes)
    try:
        cached.cohort(now.source, data)
    except DataError as error:
        place = "group" if "group" in changes else "model"
        reason = error.describe(arguments=False)
        st.session_state[f"refused:{place}"] = (reason, changes if error.problems else None)
    else:
        state.update("data", data)


def group_column() -> str | None:
    chosen = st.session_state.group = state.current().analysis.data.group
    st.selectbox(
        "Column that names the groups",
        list(dict.fromkeys([*other_columns(), *filter(None, [chosen])])),
        index=None,
        key="group",
        on_change=lambda: change_data(group=st.session_state.group),
        width=360,
    )
    refused_change("group")
    return chosen


def _covariates() -> None:
    chosen = state.current().analysis.data.covariates
    st.session_state.covariates = list(chosen)
    st.multiselect(
        "Risk factors (covariates)",
        list(dict.fromkeys([*other_columns(), *chosen])),
        key="covariates",
        placeholder="None",
        on_change=lambda: change_data(covariates=tuple(st.session_state.covariates)),
    )


def _cut_points() -> None:
    nu = state.current().analysis.model.nu
    st.session_state.nu_text = write_nu(nu)
    st.session_state.nu_preset = next((name for name, cuts in PRESETS.items() if cuts == nu), _CUSTOM)
    left, right = st.columns([3, 2])
    left.text_input("Referral cut points (ν)", key="nu_text", on_change=_typed_cut_points)
    right.selectbox("Or a preset", [*PRESETS, _CUSTOM], key="nu_preset", on_change=_chosen_preset)
    st.caption(
        "The cut points divide the way from onset (0) to the event (1) into pieces, and the model "
        "estimates the share referred in each. Too few pieces can bias the answer; too many only cost "
        "precision."
    )


def _typed_cut_points() -> None:
    try:
        state.update("model.nu", parse_nu(st.session_state.nu_text))
    except DataError as error:
        st.session_state["refused:model"] = (error.describe(arguments=False), None)


def _chosen_preset() -> None:
    if st.session_state.nu_preset in PRESETS:
        state.update("model.nu", PRESETS[st.session_state.nu_preset])


def refused_change(place: str) -> None:
    if f"refused:{place}" not in st.session_state:
        return
    reason, retry = st.session_state.pop(f"refused:{place}")
    st.error(widgets.plain(f"That change was not made. {reason}"))
    if retry is not None:
        st.button("Leave those people out", on_click=change_data, kwargs=retry | {"invalid": "exclude"})


def _more_options() -> None:
    corrected = not state.current().analysis.model.event_first_is_lost
    if corrected:
        label = "Use the paper's own weights in the hybrid. They are biased if people drop out."
        state.bound(st.checkbox, label, "model.paper_weights")
    with st.container(horizontal=True):
        label = "Start the delayed-entry curve at (years)"
        state.bound(st.number_input, label, "model.delayed_entry_start", min_value=0.0, step=0.5, format="%g")
        if corrected:
            state.bound(st.number_input, "Seed for resampling and simulation", "seed", min_value=0, step=1)

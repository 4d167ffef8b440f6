"""The Model page's choices. One that cannot work is explained, and leaves the analysis as it was."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.shared import cached, regrouping, state, widgets
from referral_core.analysis.entries import PRESETS, check_death_rate, parse_nu, write_nu
from referral_core.analysis.stale import ways_to_divide
from referral_core.cohort.covariates.design import could_be_curved, could_interact
from referral_core.cohort.guessing import offers
from referral_core.cohort.guessing.preview import category_counts
from referral_core.cohort.settings import DataSettings
from referral_core.community.groups import REGION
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
                f"Distribution of times to {widgets.plain(state.current().analysis.wording.event)} (family)",
                "model.family",
                options=list(FAMILIES),
                format_func=lambda name: FAMILIES[name].label,
            )
        if models_referral():
            _cut_points()
        # Its own container, so that a refusal does not fold up the sections below it.
        with st.container():
            refused_change("model")
        with st.expander("Curved effects and interactions", type="compact"):
            _curves_and_interactions()
        with st.expander(regrouping.TITLE, type="compact"):
            _regrouping()
        with st.expander("More options", type="compact"):
            _more_options()


def models_referral() -> bool:
    """Whether the settings ask for a model of referral, and so which controls and jobs apply."""
    return not state.current().analysis.model.event_first_is_lost


def other_columns() -> list[str]:
    """The columns that have no role among the times, and hold neither dates nor IDs."""
    now = state.current()
    return regrouping.risk_factors(now.source, now.analysis.data)


def change_data(**changes: Any) -> None:
    """Nobody else is left out without a question, whatever was agreed before."""
    now = state.current()
    data = offers.with_consent(now.analysis.data, cached.cohort(now.source, now.analysis.data))
    data = replace(data, **changes)
    try:
        cohort = cached.cohort(now.source, data)
        check_death_rate(cohort, now.analysis.model)
    except DataError as error:
        place = "group" if "group" in changes else "model"
        st.session_state[f"refused:{place}"] = _refusal(error, data, changes)
    else:
        state.change_data(offers.settled(data, cohort))


def _refusal(error: DataError, data: DataSettings, changes: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The reason, and the changes that would get past it, by the label of their button."""
    reason, remedies = error.describe(arguments=False), {}
    if error.problems:
        ways = offers.ways_to_keep(cached.table(state.current().source, data), data, error.problems)
        remedies = {label: changes | more for label, more in ways.items()}
        consent = offers.leaving_out(error.problems)
        remedies["Leave those people out"] = changes | consent
        if agreed := len(set(consent["consented"]) & set(data.consented or ())):
            reason += f" You have agreed to leave out only {agreed:,} of them."
    return reason, remedies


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


def _curves_and_interactions() -> None:
    now = state.current()
    cohort = cached.cohort(now.source, now.analysis.data)
    design, (left, right) = cohort.design_spec, st.columns(2)
    numbers, pairs = could_be_curved(cohort.covariates), could_interact(design)
    with left:
        state.control(
            st.multiselect, "Let the effect of a number curve", "curved",
            [one.name for one in design.covariates if one.knots], lambda names: change_data(curved=names),
            options=numbers, placeholder="None" if numbers else "Needs a risk factor that is a number",
        )  # fmt: skip
        st.caption("Otherwise a step from 20 to 30 is taken to matter as much as one from 60 to 70.")
    with right:
        state.control(
            st.multiselect, "Let two risk factors interact", "interactions",
            list(design.interactions), lambda chosen: change_data(interactions=chosen),
            options=pairs, format_func=" × ".join, placeholder="None" if pairs else "Needs two risk factors",
        )  # fmt: skip
        st.caption("The effect of each may then depend on the other.")


def _cut_points() -> None:
    nu = state.current().analysis.model.nu
    st.session_state.nu_text = write_nu(nu)
    st.session_state.nu_preset = next((name for name, cuts in PRESETS.items() if cuts == nu), _CUSTOM)
    left, middle, right = st.columns([7, 8, 10])
    left.text_input("Referral cut points (ν)", key="nu_text", on_change=_typed_cut_points)
    middle.selectbox("Or a preset", [*PRESETS, _CUSTOM], key="nu_preset", on_change=_chosen_preset)
    with right:
        _referral_by()
    wording = state.current().analysis.wording
    widgets.caption(
        f"The cut points divide the way from {wording.onset} (0) to {wording.event} (1) into pieces, and "
        "the model estimates the share referred in each. Too few pieces can bias the answer; too many only "
        "cost precision."
    )


def _referral_by() -> None:
    analysis = state.current().analysis
    chosen = analysis.model.referral_by
    answers: dict[str, str | None] = {"No, one pattern for everyone": None}
    for name in dict.fromkeys([*ways_to_divide(analysis.data), *filter(None, [chosen])]):
        is_region = name == REGION and name not in analysis.data.covariates
        answers[f"Yes, by {analysis.data.group if is_region else name}"] = name
    state.control(
        st.selectbox, "Are some people referred earlier than others?", "referral_by",
        next(answer for answer, name in answers.items() if name == chosen),
        lambda answer: state.update("model.referral_by", answers[answer]), options=list(answers),
    )  # fmt: skip


def _regrouping() -> None:
    now = state.current()
    regrouping.draw(now.source, now.analysis.data, change_data)
    if (counts := category_counts(cached.cohort(now.source, now.analysis.data))).rows:
        widgets.table(counts)


def _typed_cut_points() -> None:
    try:
        state.update("model.nu", parse_nu(st.session_state.nu_text))
    except DataError as error:
        st.session_state["refused:model"] = (error.describe(arguments=False), {})


def _chosen_preset() -> None:
    if st.session_state.nu_preset in PRESETS:
        state.update("model.nu", PRESETS[st.session_state.nu_preset])


def refused_change(place: str) -> None:
    if f"refused:{place}" not in st.session_state:
        return
    reason, remedies = st.session_state.pop(f"refused:{place}")
    st.error(widgets.plain(f"That change was not made. {reason}"))
    with st.container(horizontal=True):
        for label, changes in remedies.items():
            st.button(widgets.plain(label), on_click=change_data, kwargs=changes)


def _more_options() -> None:
    if models_referral():
        label = "Use the paper's own weights in the hybrid. They are biased if people drop out."
        state.bound(st.checkbox, label, "model.paper_weights")
    with st.container(horizontal=True):
        label = "Start the delayed-entry curve at (years)"
        state.bound(st.number_input, label, "model.delayed_entry_start", min_value=0.0, step=0.5, format="%g")
        if models_referral():
            state.bound(st.number_input, "Seed for resampling and simulation", "seed", min_value=0, step=1)

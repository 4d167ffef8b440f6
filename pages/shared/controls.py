"""The choices of model. One that cannot work is explained, and leaves the analysis as it was."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.shared import cached, regrouping, state, widgets
from referral_core.analysis.entries import check_death_rate
from referral_core.analysis.stale import ways_to_divide
from referral_core.cohort.covariates.design import could_be_curved, could_interact
from referral_core.cohort.guessing import offers
from referral_core.cohort.guessing.preview import category_counts
from referral_core.cohort.settings import DataSettings
from referral_core.community.groups import REGION
from referral_core.errors import DataError
from referral_core.typeset.time_units import TimeUnit


def more_options() -> None:
    if models_referral():
        _referral_by()
    _curves_and_interactions()
    # Its own container, so that a refusal moves nothing below it.
    with st.container():
        refused_change("model")
    with st.container(horizontal=True):
        now = state.current()
        unit = cached.cohort(now.source, now.analysis.data).time_unit
        label, start = "Start the delayed-entry curve at", now.analysis.model.delayed_entry_start
        time_input(label, "model.delayed_entry_start", start, unit, min_value=0.0, step=0.5)
        if models_referral():
            state.bound(st.number_input, "Seed for resampling and simulation", "seed", min_value=0, step=1)
    if models_referral():
        label = "Use the paper's own weights in the hybrid. They are biased if people drop out."
        state.bound(st.checkbox, label, "model.paper_weights")
    widgets.subheading(regrouping.TITLE)
    _regrouping()


def time_input(label: str, setting: str, years: float, unit: TimeUnit, **options: Any) -> None:
    """A box in the data's own unit, for a setting that is kept in years."""
    state.control(
        st.number_input,
        f"{label} ({unit.name})",
        f"setting:{setting}",
        unit.count(years),
        lambda count: state.update(setting, unit.years(count)),
        format="%g",
        **options,
    )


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
        place = next((name for name in ("group", "covariates") if name in changes), "model")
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


def covariates() -> None:
    chosen = state.current().analysis.data.covariates
    st.session_state.covariates = list(chosen)
    st.multiselect(
        "Covariates",
        list(dict.fromkeys([*other_columns(), *chosen])),
        key="covariates",
        placeholder="None",
        on_change=lambda: change_data(covariates=tuple(st.session_state.covariates)),
        help="Risk factors: things about a person that may speed or slow progression.",
    )
    refused_change("covariates")


def _curves_and_interactions() -> None:
    now = state.current()
    cohort = cached.cohort(now.source, now.analysis.data)
    design, (left, right) = cohort.design_spec, st.columns(2)
    numbers, pairs = could_be_curved(cohort.covariates), could_interact(design)
    with left:
        state.control(
            st.multiselect, "Let the effect of a number curve", "curved",
            [one.name for one in design.covariates if one.knots], lambda names: change_data(curved=names),
            options=numbers, placeholder="None" if numbers else "Needs a covariate that is a number",
        )  # fmt: skip
        st.caption("Otherwise a step from 20 to 30 is taken to matter as much as one from 60 to 70.")
    with right:
        state.control(
            st.multiselect, "Let two covariates interact", "interactions",
            list(design.interactions), lambda chosen: change_data(interactions=chosen),
            options=pairs, format_func=" × ".join, placeholder="None" if pairs else "Needs two covariates",
        )  # fmt: skip
        st.caption("The effect of each may then depend on the other.")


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


def refuse(place: str, reason: str) -> None:
    st.session_state[f"refused:{place}"] = (reason, {})


def refused_change(place: str) -> None:
    if f"refused:{place}" not in st.session_state:
        return
    reason, remedies = st.session_state.pop(f"refused:{place}")
    st.error(widgets.plain(f"That change was not made. {reason}"))
    with st.container(horizontal=True):
        for label, changes in remedies.items():
            st.button(widgets.plain(label), on_click=change_data, kwargs=changes)

"""The question that a rate of death by age raises: which column holds an age, and at what moment."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.sections.data import drafting
from pages.shared import cached, regrouping, state, widgets
from referral_core.analysis.entries import check_death_rate
from referral_core.analysis.settings import Source
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.guessing import offers
from referral_core.cohort.settings import OPTIONS, DataSettings
from referral_core.errors import DataError
from referral_core.inference.death_rates import enough_deaths_for_age

_ANSWERS = OPTIONS["age_at"].choices


def ask(with_table: bool, from_the_file: bool) -> None:
    """About the draft if there is one, and otherwise about the data in use."""
    source, settings = _in_hand()
    cohort = _cohort(source, settings)
    guess = None if cohort is None else cohort.age_covariate
    if settings.times == "ages":
        return
    if settings.age is None:
        matters = with_table or (from_the_file and cohort is not None and enough_deaths_for_age(cohort))
        if not matters or (cohort is not None and cohort.has_ages_at_onset):
            return
    name, at = settings.age or st.session_state.get(_chosen(source)), settings.age_at
    if guess is not None and settings.age is None and name in (None, guess.name):
        name, at = guess.name, "onset" if guess.verdict == "onset" else None

    offered = regrouping.risk_factors(source, settings)
    columns = [one for one in offered if one not in settings.derived_covariates]

    def choose(column: str | None) -> None:
        st.session_state[_chosen(source)] = column
        _change(age=None, age_at=None)

    state.control(
        st.selectbox, "The rate of death depends on age. Which column holds an age, in years?",
        "question:age", name, choose, index=None, placeholder="None", width=480,
        options=list(dict.fromkeys([*columns, *filter(None, [name])])),
    )  # fmt: skip
    if name is not None:
        state.control(
            st.radio, f"**When were people the age in “{widgets.plain(name)}”?**", "question:age_at", at,
            lambda new: _change(age=name, age_at=new), options=list(_ANSWERS), format_func=_ANSWERS.get,
            index=None, horizontal=True,
        )  # fmt: skip
    if refusal := st.session_state.pop("refused:age", None):
        st.error(widgets.plain(f"That answer was not used. {refusal}"))


def _chosen(source: Source) -> str:
    """Where a column waits until the question about it is answered."""
    return f"age_column:{source.digest}"


def _in_hand() -> tuple[Source, DataSettings]:
    if drafting.is_open():
        return drafting.current().source, drafting.current().settings
    return state.current().source, state.current().analysis.data


def _cohort(source: Source, settings: DataSettings) -> Cohort | None:
    try:
        return cached.cohort(source, settings)
    except DataError:
        return None  # The last step says what is wrong.


def _change(**changes: Any) -> None:
    if drafting.is_open():
        drafting.change(**changes)
        return
    source, settings = _in_hand()
    settings = replace(offers.with_consent(settings, cached.cohort(source, settings)), **changes)
    try:
        cohort = cached.cohort(source, settings)
        check_death_rate(cohort, state.current().analysis.model)
    except DataError as error:
        way_out = "To change more than this answer, press “Change columns or dates”."
        st.session_state["refused:age"] = f"{error.describe(arguments=False)} {way_out}"
        st.session_state.pop(_chosen(source), None)
    else:
        state.change_data(offers.settled(settings, cohort))

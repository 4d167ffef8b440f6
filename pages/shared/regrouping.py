"""Merging categories, cutting a number into bands and keeping a subgroup, for the Data and Model pages."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from pages.shared import cached, state, widgets
from referral_core.analysis.settings import Source
from referral_core.cohort.covariates.columns import Recoding
from referral_core.cohort.guessing import offers
from referral_core.cohort.settings import DataSettings, reading_arguments
from referral_core.errors import DataError
from referral_core.typeset.cells import Count

TITLE = "Merge categories, cut a number into bands, or keep a subgroup"
Change = Callable[..., None]


def risk_factors(source: Source, settings: DataSettings) -> list[str]:
    """The columns to offer. Looking at every one of a wide table takes too long to repeat at each click."""
    key = repr((source.digest, source.name, reading_arguments(settings), settings.times, settings.roles))
    return _risk_factors(key, source, settings)


@st.cache_resource(scope="session", max_entries=2, show_spinner=False)
def _risk_factors(key: str, _source: Source, _settings: DataSettings) -> list[str]:
    columns = offers.risk_factors(cached.table(_source, _settings), _settings)
    return list(dict.fromkeys([*_settings.derived_covariates, *columns]))


def draw(source: Source, settings: DataSettings, change: Change) -> None:
    """`change` takes the settings to change, as keywords."""
    table, offered = cached.table(source, settings), risk_factors(source, settings)
    regroup, subgroup = st.columns(2, gap="large")
    with regroup:
        names = list(dict.fromkeys([*settings.covariates, *offered]))
        name = st.selectbox("Column to merge or cut", names, index=None, key="regroup:column")
        if name is not None:
            _regroup(table, settings, change, name)
    with subgroup:
        _subgroup(table, settings, change, [name for name in offered if name in table])
    state.control(
        st.checkbox, 'Count blanks among categories as "Unknown"', "regroup:missing",
        settings.missing == "category", lambda ticked: change(missing="category" if ticked else "raise"),
    )  # fmt: skip


def _regroup(table: pd.DataFrame, settings: DataSettings, change: Change, name: str) -> None:
    if (people := _people(table, settings, name)) is None:
        return
    recoding = offers.recoding_of(settings, name)
    if is_number := offers.categories_of(people, name, Recoding()) is None:
        _bands(settings, change, name, recoding)
    counts = offers.rows_in_each(offers.categories_of(people, name, replace(recoding, categorical=True)))
    as_categories = recoding.cuts or name in (
        *settings.categorical,
        *dict(settings.reference),
        settings.group,
    )
    if counts and (not is_number or as_categories or len(counts) <= offers.FEW_VALUES):
        st.caption(widgets.plain("; ".join(_with_people(counts, level) for level in counts)))
        _merge(people, settings, change, name, counts)
    if recoding.cuts or recoding.new_names:
        st.button("Undo for this column", on_click=change, kwargs=offers.regrouped(settings, name))


def _people(table: pd.DataFrame, settings: DataSettings, name: str) -> pd.DataFrame | None:
    """A file of visits has several rows for a person, who is to be counted once."""
    if (people := offers.one_row_each(table, settings, name)) is None:
        st.caption("The people in each category can be counted once the columns of times can be read.")
    return people


def _bands(settings: DataSettings, change: Change, name: str, recoding: Recoding) -> None:
    def cut(text: str) -> None:
        try:
            change(**offers.regrouped(settings, name, offers.parse_cuts(name, text)))
        except DataError as error:
            st.session_state["refused:bands"] = error.describe(arguments=False)

    shown = ", ".join(f"{point:.10g}" for point in recoding.cuts or ())
    state.control(st.text_input, "Start a new band at", "regroup:cuts", shown, cut, placeholder="30, 50")
    if refusal := st.session_state.pop("refused:bands", None):
        st.error(widgets.plain(refusal))


def _merge(
    people: pd.DataFrame, settings: DataSettings, change: Change, name: str, counts: dict[str, int]
) -> None:
    key = f"regroup:{name}:{list(counts)}"
    levels = st.multiselect(
        "Categories to merge", list(counts), format_func=partial(_with_people, counts), key=key
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Their new name", placeholder=" or ".join(levels), key=f"{key}:name")

        def merge() -> None:
            new_name = st.session_state[f"{key}:name"].strip() or " or ".join(levels)
            try:
                change(**offers.merging(people, settings, name, levels, new_name))
            except DataError as error:
                st.session_state["refused:merge"] = error.describe(arguments=False)

        st.button("Merge", on_click=merge, disabled=not levels)
    if refusal := st.session_state.pop("refused:merge", None):
        st.error(widgets.plain(f"They were not merged. {refusal}"))


def _subgroup(table: pd.DataFrame, settings: DataSettings, change: Change, names: list[str]) -> None:
    subgroup = dict(settings.keep)
    names = list(dict.fromkeys([*names, *subgroup]))
    another = st.selectbox("Column that defines a subgroup", names, index=None, key="subgroup:column")
    for name in dict.fromkeys([*subgroup, *filter(None, [another])]):
        if (people := _people(table, settings, name)) is not None:
            _values_to_keep(people, subgroup, change, name)


def _values_to_keep(
    people: pd.DataFrame, subgroup: dict[str, tuple[str, ...]], change: Change, name: str
) -> None:
    counts = offers.rows_in_each(offers.categories_of(people, name, Recoding(True, blanks_are_unknown=True)))
    chosen = list(subgroup.get(name, ()))
    if not counts and not chosen:
        st.caption(widgets.plain(f"{name} has too many different values to choose from."))
        return

    def keep(values: list[str]) -> None:
        change(keep=[pair for pair in (subgroup | {name: tuple(values)}).items() if pair[1]])

    label = widgets.plain(f"Keep only those whose {name} is")
    state.control(
        st.multiselect, label, f"subgroup:of:{name}", chosen, keep,
        options=list(dict.fromkeys([*counts, *chosen])), format_func=partial(_with_people, counts),
        placeholder="Anything",
    )  # fmt: skip


def _with_people(counts: dict[str, int], level: str) -> str:
    return f"{level} ({Count(counts.get(level, 0)).people})"


def with_rows(counts: dict[str, int], level: str) -> str:
    return f"{level} ({Count(counts.get(level, 0)).of('row')})"

"""Keeping the model on screen under a name, and the kept models side by side."""

from dataclasses import replace

import streamlit as st

from pages.shared import cached, state, widgets
from referral_core.analysis import kept_models
from referral_core.analysis.answer import Answer
from referral_core.analysis.settings import Analysis, KeptModel, Outside
from referral_core.errors import DataError
from referral_core.report.tables import kept_models as tables
from referral_core.unavailable import Unavailable


def draw(answer: Answer) -> None:
    _keep_form()
    with st.spinner("Fitting the kept models…"):
        compared = kept_models.compare(answer)
    if not compared:
        return
    widgets.subheading("Kept models, side by side")
    widgets.table(tables.figures(compared))
    widgets.table(tables.ratios(compared))
    for one in compared:
        if isinstance(one.answer, Unavailable):
            widgets.missing(one.answer, f"“{one.kept.name}” cannot be fitted to this file.")
    _actions(compared[: len(answer.analysis.kept_models)])


def _keep_form() -> None:
    analysis = state.current().analysis
    same = kept_models.kept_as(analysis)
    with (
        st.form("keep_model", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input(
            "Name this model, to compare it with others" if same is None else "This model is kept as",
            key="kept_model_name",
            placeholder=kept_models.free_name(analysis) if same is None else same.name,
            max_chars=40,
            width=360,
        )
        st.form_submit_button("Keep this model" if same is None else "Rename it", on_click=_keep, key="keep")
    if refusal := st.session_state.pop("refused:keep", None):
        st.error(widgets.plain(f"The model was not kept. {refusal}"))


def _actions(compared: list[kept_models.Compared]) -> None:
    analysis = state.current().analysis
    with st.container(horizontal=True):
        for one in compared:
            name, usable = one.kept.name, bool(one.answer)
            with st.container(horizontal=True, border=True, width="content", gap="xsmall"):
                st.button(
                    widgets.plain(f"Go back to {name}"),
                    key=f"back:{name}",
                    on_click=_go_back,
                    args=(one.kept,),
                    disabled=one.is_current
                    or not usable
                    or kept_models.gone_back(analysis, one.kept).analysis == analysis,
                    type="tertiary",
                    icon=":material/undo:",
                )
                st.button(
                    widgets.plain(f"Remove {name}"),
                    key=f"forget:{name}",
                    on_click=_remove,
                    args=(name,),
                    type="tertiary",
                    icon=":material/delete:",
                )


def _keep() -> None:
    now = state.current()
    try:
        state.load(now.source, kept_models.keep(now.analysis, st.session_state.kept_model_name))
    except DataError as error:
        st.session_state["refused:keep"] = str(error)


def _go_back(model: KeptModel) -> None:
    now = state.current()
    back, own = kept_models.gone_back(now.analysis, model), now.analysis
    try:
        cached.cohort(now.source, back.analysis.data)
    except DataError:
        # The regions' column does not suit this model's people.
        back = kept_models.gone_back(replace(own, data=replace(own.data, group=None)), model)
    loses_size = own.outside.size not in (None, back.analysis.outside.size)
    loses_regions = own.data.group not in (None, back.analysis.data.group)
    lost = {
        "the model that you had not kept": not _is_kept(own),
        "the known size": loses_size and not back.resets,
        "the regions": loses_regions,
    }
    replaced = " and ".join(name for name, gone in lost.items() if gone)
    change = f"You went back to “{model.name}”" + (f", which replaced {replaced}." if replaced else ".")
    state.load(now.source, back.analysis, change, back.resets, displaces_work=bool(replaced))


def _is_kept(analysis: Analysis) -> bool:
    """With or without its known size."""
    return any(kept_models.kept_as(one) for one in (analysis, replace(analysis, outside=Outside())))


def _remove(name: str) -> None:
    now = state.current()
    state.load(
        now.source, kept_models.remove(now.analysis, name), f"“{name}” was removed.", displaces_work=True
    )

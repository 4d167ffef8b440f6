"""Saying what a change reset or set aside, and listing the files that can be opened again."""

import streamlit as st

from pages.shared import state, widgets
from referral_core.analysis import stale


def announce() -> None:
    """The latest such change, until the user answers it."""
    steps = [step for step in state.history() if step.announced]
    if not steps:
        return
    step = steps[-1]
    kept = [reset for reset in step.resets if reset.can_be_kept] if _data_is_as_left_by(step) else []
    with st.container(horizontal=True, vertical_alignment="center", key="announced"):
        words = [step.change, stale.describe(step.resets)]
        if step.displaced_work and step.source is not state.current().source:
            words.append(f"Your work on {step.source.name} is set aside. Undo brings it back.")
        (st.warning if step.resets or state.current().differs else st.info)(widgets.plain(" ".join(words)))
        if kept:
            label = "Keep it: it still holds" if len(kept) == 1 else "Keep them: they still hold"
            st.button(label, key="way_back:keep", on_click=_keep, args=(step,))
        st.button("Dismiss", key="way_back:dismiss", on_click=state.stop_announcing, args=tuple(steps))


def earlier_work() -> None:
    """The last state of each other file in the history, whether or not it is still announced."""
    in_use = state.current().source.digest
    steps = {
        step.source.digest: step
        for step in state.history()
        if step.source.digest != in_use and step.displaced_work
    }
    if not steps:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        for digest, step in reversed(steps.items()):
            st.button(
                widgets.plain(f"Bring back {step.source.name}"),
                key=f"way_back:{digest}",
                icon=":material/history:",
                on_click=state.go_back,
                args=(step,),
            )


def _data_is_as_left_by(step: state.Step) -> bool:
    """Whether the file is still the one that the settings were reset for."""
    later = state.history()[state.history().index(step) + 1 :]
    return not later or later[0].workspace.source is state.current().source


def _keep(step: state.Step) -> None:
    now = state.current()
    state.stop_announcing(step)
    state.load(now.source, stale.put_back(now.analysis, step.resets))

"""The longer analyses in a briefing: those run on other pages, and those that a saved analysis lists."""

from collections.abc import Hashable
from functools import partial
from typing import Any, get_args

import streamlit as st

from pages.shared import cached, state, widgets
from referral_core.report.analysis import Extra
from referral_core.report.briefing.extras import extra_name, kind_and_method, run_extra
from referral_core.report.results import Results


def outcomes(results: Results) -> dict[Extra, Any]:
    """Every one that has been run for the data and settings on screen."""
    found = {}
    for extra in get_args(Extra):
        outcome = cached.finished(_job_elsewhere(extra))
        # A bootstrap from before the horizon was changed is not what a rerun would give.
        if outcome is None or (
            extra.startswith("bootstrap") and _horizon(results) not in outcome.progression.index
        ):
            outcome = cached.finished(_job_here(extra, results))
        if outcome is not None:
            found[extra] = outcome
    return found


def draw(results: Results) -> None:
    analysis, done = state.current().analysis, outcomes(results)
    waiting = [extra for extra in dict.fromkeys(analysis.extras) if extra not in done]
    for extra, outcome in done.items():
        if isinstance(outcome, str):
            st.warning(widgets.plain(f"{extra_name(extra)} has no result. {outcome}"))
    if not waiting:
        included = f"Included so far: {'; '.join(map(extra_name, done))}." if done else ""
        st.caption(
            f"Longer analyses that you run on the Model and Community pages join the downloads. {included}"
        )
        return
    st.info(
        f"The saved analysis also lists: {'; '.join(map(extra_name, waiting))}. The briefing and the "
        "workbook will hold these once they have been run."
    )
    with st.container(horizontal=True):
        run = st.button("Run them now", type="primary")
        st.button("Leave them out", on_click=state.update, args=("extras", tuple(done)))
    if run:
        for extra in waiting:
            cached.job(
                _job_here(extra, results), extra_name(extra), partial(run_extra, extra, results, analysis)
            )
        st.rerun()


def _horizon(results: Results) -> float:
    return results.horizon(state.current().analysis)


def _job_elsewhere(extra: Extra) -> Hashable:
    """The name that the Model or Community page gives this work."""
    (kind, method), analysis = kind_and_method(extra), state.current().analysis
    return {
        "bootstrap": (kind, method, analysis.resamples, analysis.seed),
        "families": kind,
        "groups": (kind, method),
        "draws": (kind, method, analysis.draws, analysis.independent_draws, analysis.seed),
    }[kind]


def _job_here(extra: Extra, results: Results) -> Hashable:
    """A name of its own, since here the outcome may be a reason in words, which those pages cannot show."""
    return "briefing", _job_elsewhere(extra), _horizon(results) if extra.startswith("bootstrap") else None

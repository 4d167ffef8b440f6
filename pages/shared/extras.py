"""The longer analyses. One that has been run on any page joins the briefing's downloads."""

from collections.abc import Hashable
from functools import partial
from typing import Any, cast, get_args

import streamlit as st

from pages.shared import cached, state, widgets
from referral_core.analysis.extras import extra_name, kind_and_method, run_extra
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Extra


def result(name: str, results: Results, button: str | None = None) -> Any:
    """Run at once or, with `button`, on request. None until then, and where it fails, which is explained."""
    extra = cast(Extra, name)
    job = (_job_name(extra, results), extra_name(extra))
    work = partial(run_extra, extra, results, state.current().analysis)
    outcome = cached.job(*job, work) if button is None else widgets.on_request(button, *job, work)
    if isinstance(outcome, str):
        _explain(extra, outcome)
        return None
    return outcome


def outcomes(results: Results) -> dict[Extra, Any]:
    """Every one that has been run for the data and settings on screen."""
    found = {extra: cached.finished(_job_name(extra, results)) for extra in get_args(Extra)}
    return {extra: outcome for extra, outcome in found.items() if outcome is not None}


def offer_saved(results: Results) -> None:
    """Say which are in the downloads, and offer to run the others that a saved analysis lists."""
    done = outcomes(results)
    waiting = [extra for extra in dict.fromkeys(state.current().analysis.extras) if extra not in done]
    for extra, outcome in done.items():
        if isinstance(outcome, str):
            _explain(extra, outcome)
    if not waiting:
        included = f"Included so far: {'; '.join(map(extra_name, done))}." if done else ""
        st.caption(f"Longer analyses that you run on the other pages join the downloads. {included}")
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
            result(extra, results)
        st.rerun()


def _explain(extra: Extra, reason: str) -> None:
    st.warning(widgets.plain(f"{extra_name(extra)} has no result. {reason}"))


def _job_name(extra: Extra, results: Results) -> Hashable:
    """With the settings, besides the data and the model, that the result depends on."""
    analysis = state.current().analysis
    settings = {
        "bootstrap": (analysis.resamples, analysis.seed, results.horizon(analysis)),
        "draws": (analysis.draws, analysis.independent_draws, analysis.seed),
        "sensitivity": (results.horizon(analysis), analysis.outside),
    }
    return extra, settings.get(kind_and_method(extra)[0])

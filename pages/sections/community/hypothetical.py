"""The Community page's simulated communities: the estimated one, its band, and the user's what-if ones."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.shared import cached, extras, state, widgets
from referral_core.analysis.results import Results
from referral_core.analysis.settings import WhatIf
from referral_core.analysis.what_if import Input, inputs_for, what_if_from
from referral_core.community.hypothetical import CommunityDraws, HypotheticalCommunity
from referral_core.community.people import Stated
from referral_core.errors import DataError
from referral_core.inference.fitted_model import Fit
from referral_core.report.charts.curves import communities_chart
from referral_core.report.words.numbers import percent, years

# Up to this many people, the draws take about a second, and run without being asked for.
_QUICK_TO_DRAW = 1000
_MOST_WHAT_IFS = 6


def draw(results: Results, fit: Fit, horizon: float) -> None:
    analysis = state.current().analysis
    what_ifs = {}
    for what_if in analysis.what_ifs:
        try:
            what_ifs[what_if.name] = _community(fit, what_if.mix)
        except DataError as error:
            st.warning(widgets.plain(f"{what_if.name} is not shown. {error}"))
    chart = st.container()
    if fit.cohort.terms:
        _what_if_form(fit.covariate_mix())
    else:
        st.caption("Add risk factors on the Model page to try what-if communities.")
    _removal_buttons(analysis.what_ifs)
    draws = _draws(results, fit, horizon)
    with chart:
        shown = communities_chart(
            results, fit, _community(fit, {}), what_ifs, draws, analysis.wording, horizon
        )
        widgets.chart(shown, "communities", table_open=bool(what_ifs))


def _community(fit: Fit, mix: dict[str, Stated]) -> HypotheticalCommunity:
    seed = state.current().analysis.seed
    name = ("community", fit.method, repr(mix), seed)
    return cached.job(name, "Simulating a community", lambda _: fit.hypothetical_community(mix, seed=seed))


def _draws(results: Results, fit: Fit, horizon: float) -> CommunityDraws | None:
    if fit.cohort.terms:
        label = "For the band, draw risk factors independently of each other, as the paper does"
        state.bound(st.checkbox, label, "independent_draws")
    slow = len(results.cohort) > _QUICK_TO_DRAW or results.cohort.window is not None
    button = f"Add the band from {state.current().analysis.draws} parameter draws" if slow else None
    draws = extras.result(f"draws:{fit.method}", results, button)
    if draws is not None:
        rate = draws.progression(horizon).iloc[0]
        failed = f" {draws.failed} more draws gave someone no chance of being seen." if draws.failed else ""
        st.write(
            f"Over {len(draws)} draws, progression within {years(horizon)} has a mean of "
            f"{percent(rate['mean'])}, an SD of {100 * rate.sd:.1f} points and a 95% range of "
            f"{percent(rate.lower)} to {percent(rate.upper)}.{failed} That range leaves out the chance of "
            "who happened to be referred"
            + ("" if results.known is None else ", and does not use the known size")
            + ", so quote the interval at the top of the page."
        )
    return draws


def _what_if_form(mix: pd.DataFrame) -> None:
    inputs = inputs_for(mix)
    with st.form("what_if"):
        st.markdown("**What if the community were different?** Change a figure, and add it to the chart.")
        with st.container(horizontal=True):
            for entry in inputs:
                low, high = (0.0, 100.0) if entry.statistic == "proportion" else (None, None)
                st.number_input(
                    widgets.plain(entry.label),
                    low,
                    high,
                    value=entry.value,
                    step=1.0,
                    format="%g",
                    key=repr(entry),
                    width=220,
                )
        full = len(state.current().analysis.what_ifs) >= _MOST_WHAT_IFS
        st.form_submit_button("Add this community", on_click=_add, args=(inputs,), disabled=full)
        if st.session_state.pop("what_if_unchanged", False):
            st.info("Those are the estimated community's own figures. Change at least one.")


def _add(inputs: list[Input]) -> None:
    what_if = what_if_from({entry: st.session_state[repr(entry)] for entry in inputs})
    if what_if is None:
        st.session_state.what_if_unchanged = True
    else:
        state.update("what_ifs", (*_without(what_if), what_if))


def _removal_buttons(what_ifs: tuple[WhatIf, ...]) -> None:
    with st.container(horizontal=True):
        for number, what_if in enumerate(what_ifs):
            remove = partial(state.update, "what_ifs", _without(what_if))
            st.button(widgets.plain(f"Remove {what_if.name}"), key=f"remove:{number}", on_click=remove)


def _without(unwanted: WhatIf) -> tuple[WhatIf, ...]:
    return tuple(what_if for what_if in state.current().analysis.what_ifs if what_if.name != unwanted.name)

"""The Community page's simulated communities: the estimated one, its band, and the user's what-if ones."""

from functools import partial

import streamlit as st
from referral_core.report.charts.curves import communities_chart
from referral_core.report.words.numbers import percent

from pages.shared import cached, extras, state, widgets
from referral_core.analysis.patient import beyond_the_data
from referral_core.analysis.results import Results
from referral_core.analysis.settings import WhatIf
from referral_core.analysis.what_if import (
    Input,
    inputs_for,
    stated_means,
    what_if_from,
    why_unusable,
    with_added,
)
from referral_core.community.hypothetical import CommunityDraws, HypotheticalCommunity, Stated
from referral_core.errors import DataError
from referral_core.inference.fitted_model import Fit
from referral_core.typeset.cells import listed, years

# Up to this many people, the draws take about a second, and run without being asked for.
_QUICK_TO_DRAW = 1000


def draw(results: Results, fit: Fit, horizon: float) -> None:
    analysis = state.current().analysis
    what_ifs = {}
    for what_if in analysis.what_ifs:
        if reason := why_unusable(what_if, fit):
            st.warning(widgets.plain(f"“{what_if.name}” is not shown. {reason}"))
            continue
        what_ifs[what_if.name] = _community(fit, what_if.mix)
        if names := beyond_the_data(fit.cohort, stated_means(what_if)):
            said = (
                f"“{what_if.name}” is an extrapolation: nobody analysed has such a value of {listed(names)}."
            )
            st.warning(widgets.plain(said))
    chart = st.container()
    if fit.cohort.terms:
        _what_if_form(fit)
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
            f"{percent(rate.lower)} to {percent(rate.upper)}.{failed} That range is too narrow: it "
            "ignores that different people might have been referred"
            + ("" if results.known is None else ", and does not use the known size")
            + ", so quote the interval at the top of the page."
        )
    return draws


def _what_if_form(fit: Fit) -> None:
    inputs = inputs_for(fit.covariate_mix())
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
        with st.container(horizontal=True, vertical_alignment="bottom"):
            label, example = "Its name (optional)", "Such as: After a campaign"
            st.text_input(label, key="what_if_name", placeholder=example, max_chars=60, width=456)
            st.form_submit_button("Add this community", on_click=_add, args=(inputs, fit))
        if refusal := st.session_state.pop("refused:what_if", None):
            st.error(widgets.plain(f"That community was not added. {refusal}"))


def _add(inputs: list[Input], fit: Fit) -> None:
    new = what_if_from(
        {entry: st.session_state[repr(entry)] for entry in inputs}, st.session_state.what_if_name
    )
    try:
        state.update("what_ifs", with_added(state.current().analysis.what_ifs, new, fit))
    except DataError as error:
        st.session_state["refused:what_if"] = str(error)
    else:
        st.session_state.what_if_name = ""


def _removal_buttons(what_ifs: tuple[WhatIf, ...]) -> None:
    with st.container(horizontal=True):
        for number, what_if in enumerate(what_ifs):
            remove = partial(state.update, "what_ifs", _without(what_if))
            st.button(widgets.plain(f"Remove {what_if.name}"), key=f"remove:{number}", on_click=remove)


def _without(unwanted: WhatIf) -> tuple[WhatIf, ...]:
    return tuple(what_if for what_if in state.current().analysis.what_ifs if what_if.name != unwanted.name)

"""A remedy's button, the headline before and after it, and the way back."""

import math

import streamlit as st
from referral_core.report.words.numbers import first_row, percent, span

from pages.shared import cached, state, widgets
from referral_core.analysis.answer.caveats import REMEDY_NOTE, SEARCH_NOTE
from referral_core.analysis.checking import Tried, with_remedy
from referral_core.analysis.results import Results, rates_of
from referral_core.analysis.settings import Analysis
from referral_core.caveats import Remedy
from referral_core.errors import DataError
from referral_core.report.charts.parts import GREY, SERIES
from referral_core.typeset.cells import years

_KEPT = 5


def offer(remedy: Remedy, key: str, first: bool) -> None:
    """Only the first on the page stands out, as it may clear the others."""
    if st.button(widgets.plain(remedy.label), key=f"remedy:{key}", type="primary" if first else "secondary"):
        try_out(remedy.label, with_remedy(state.current().analysis, remedy))


def try_out(label: str, changed: Analysis) -> None:
    now = state.current()
    try:
        cached.cohort(now.source, changed.data)
    except DataError as error:
        st.error(widgets.plain(f"Nothing was changed. {error.describe(arguments=False)}"))
        return
    tried = Tried(label, now.source.digest, now.analysis, changed, cached.results())
    st.session_state.remedies = [*_standing(), tried][-_KEPT:]
    state.load(now.source, changed)
    st.rerun()


def before_and_after(results: Results) -> None:
    """For the last change that still stands. A model chosen from the data says so even without one."""
    analysis = state.current().analysis
    notes = [REMEDY_NOTE] if analysis.uses_remedy else [SEARCH_NOTE] if analysis.uses_searched_nu else []
    if not (standing := _standing()):
        widgets.caption(" ".join(notes))
        return
    tried, horizon = standing[-1], results.horizon(analysis)
    with st.container(border=True):
        widgets.subheading(f"You tried: {tried.label}")
        before = tried.results_before.knowing(analysis.outside)
        widgets.cards([_card("Before", before, horizon, False), _card("Now", results, horizon, True)])
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Undo", icon=":material/undo:", on_click=_undo)
            widgets.caption(" ".join(["Every page now uses it.", *notes]))


def _card(name: str, results: Results, horizon: float, main: bool) -> widgets.Card:
    if (headline := results.headline) is None:
        return widgets.Card(name, "No estimate", main=main)
    rate, series = first_row(rates_of(headline.curve, [horizon])), SERIES[headline.key]
    if math.isnan(rate.estimate):
        return widgets.Card(name, "No estimate", about="The curve has no figure at the horizon.", main=main)
    about = f"Progression by {years(horizon)}. {series.name}."
    about += "" if headline.trusted else " Not to be relied on."
    interval = f"95% interval {span(rate, percent)}"
    return widgets.Card(name, percent(rate.estimate), interval, about, series.colour if main else GREY, main)


def _standing() -> list[Tried]:
    """The changes made here, oldest first. Any other change to the data or the model ends them."""
    now, tried = state.current(), st.session_state.get("remedies", [])
    if tried and not tried[-1].stands_in(now.source.digest, now.analysis):
        tried = st.session_state.remedies = []
    return tried


def _undo() -> None:
    if standing := _standing():
        now = state.current()
        state.load(now.source, standing.pop().undone(now.analysis))

"""What the simulator and the lessons share: controls, draws, and the tally of how the intervals did."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.sections.learn import place
from pages.shared import widgets
from referral_core.errors import FitError
from referral_core.learn.attempts import Attempt, Drawn, Score, Tally, attempts_by_seed
from referral_core.learn.charts import tally_chart
from referral_core.learn.controls import Control, Slider
from referral_core.learn.links import LARGEST_SEED, VIEWS
from referral_core.parallel import elsewhere
from referral_core.report.charts.parts import TRUTH

_AT_ONCE = 10


D = TypeVar("D", bound=Drawn)


def columns() -> tuple[DeltaGenerator, DeltaGenerator]:
    """For the controls, and for the chart beside them."""
    left, right = st.container(key="learn_bench").columns([1, 2], gap="medium")
    return left.container(gap="xsmall"), right.container(gap="xsmall", key="learn_picture")


def play(view: str, make: Callable[..., D]) -> tuple[D, Tally]:
    """Show the controls. `make` takes a seed and their values by name."""
    setting = place.setting(view)
    for control in VIEWS[view]:
        _control(control, place.key(view, control.name))
    seed, several = _seed_and_buttons()

    tally = st.session_state.get(kept := f"kept:tally:{view}")
    if tally is None or tally.setting != setting:
        tally = st.session_state[kept] = Tally(setting)
    if several:
        # The one on screen is the last of them.
        seeds, bar = [place.new_seed() for _ in range(_AT_ONCE - 1)], st.progress(0.0)
        work = partial(attempts_by_seed, make, setting, seeds)
        try:
            tally.draws |= elsewhere(work, partial(_advance, bar))
        except FitError as error:
            st.error(widgets.plain(error))
        bar.empty()
    drawn = _drawn(view, seed, setting, make)
    tally.add(seed, drawn.attempts)
    return drawn, tally


def cards(attempts: tuple[Attempt, ...], tally: Tally, measure: str) -> None:
    truths, scores = {one.truth: one for one in attempts}, tally.scores()
    shown = [
        widgets.Card(TRUTH.name, one.written(truth), about=one.series.name if len(truths) > 1 else measure)
        for truth, one in truths.items()
    ]
    with st.container(key="learn_cards"):
        widgets.cards([*shown, *(_card(one, scores[one.series.name]) for one in attempts)])


def tally_picture(tally: Tally, measure: str) -> None:
    if len(tally) > 1:
        widgets.chart(tally_chart(tally, measure), "learn_tally")


def _control(control: Control, key: str) -> None:
    shared: dict[str, Any] = {"key": key, "help": control.about, "persist_state": "session"}
    if isinstance(control, Slider):
        st.slider(control.label, control.low, control.high, step=control.step, format=control.shown, **shared)
    else:
        st.radio(control.label, control.values, horizontal=True, **shared)


def _seed_and_buttons() -> tuple[int, bool]:
    """The seed, and whether several draws were asked for."""

    def reseed() -> None:
        st.session_state[place.SEED] = place.new_seed()

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        about = "The same setting and seed always give the same draw. Type a classmate's to see theirs."
        seed = st.number_input(
            "Seed", 0, LARGEST_SEED, key=place.SEED, help=about, width=96, persist_state="session"
        )
        st.button("Draw again", on_click=reseed, type="primary")
        return seed, st.button(f"Draw {_AT_ONCE}", on_click=reseed)


def _advance(bar: DeltaGenerator, done: int, total: int) -> None:
    bar.progress(done / total)


def _card(attempt: Attempt, score: Score) -> widgets.Card:
    name, colour = attempt.series.name, attempt.series.colour
    if attempt.refused:
        return widgets.Card(name, "–", "No estimate", colour=colour, remark=str(score))
    interval = attempt.figure.interval
    if attempt.extrapolated:
        interval += ", extrapolated"
    if attempt.doubted:
        interval += ". See the warning below"
    return widgets.Card(name, attempt.figure.point, interval, colour=colour, remark=str(score))


@st.cache_resource(scope="session", max_entries=2, show_spinner=False)
def _drawn(view: str, seed: int, setting: dict[str, object], _make: Callable[..., D]) -> D:
    return _make(seed=seed, **setting)

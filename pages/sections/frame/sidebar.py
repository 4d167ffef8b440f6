"""The sidebar: the data in use, the settings that people explore with, and the one Undo."""

import re

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared import cached, classroom, controls, outside_knowledge, state, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.entries import MOST_EQUAL_PIECES, PRESETS, equal_pieces, parse_nu, write_nu
from referral_core.errors import DataError
from referral_core.inference.options import default_horizon
from referral_core.model.families import FAMILIES
from referral_core.report.charts.parts import SERIES
from referral_core.report.tables.models import component_names
from referral_core.typeset.cells import Count, Share
from referral_core.typeset.time_units import YEARS

_OWN = "My own"


def data_in_use() -> None:
    now = state.current()
    cohort = cached.cohort(now.source, now.analysis.data)
    counts = [str(Count(len(cohort)).people), str(Count(int(cohort.event.sum())).of("event"))]
    if left_out := len(cohort.excluded):
        counts.append(f"{Count(left_out)} left out")
    widgets.draw("loaded", now.source, ", ".join(counts))
    if now.source.known is not None:
        label = "Try another example" if classroom.is_on() else "Load your file"
        st.page_link("data.py", label=label, icon=":material/upload_file:")


def settings() -> DeltaGenerator | None:
    """Gives the place for `fill`, if referral is modelled."""
    controls.covariates()
    pieces = _partition() if controls.models_referral() else None
    _distribution()
    _horizon()
    if pieces is not None:
        outside_knowledge.size()
    return pieces


def fill(pieces: DeltaGenerator) -> None:
    # Outside the sidebar, so that a long fit's spinner, or its failure, is on the page.
    answer = cached.answer()
    with pieces:
        _shares(answer)


def undo() -> None:
    step = state.last_change()
    st.button(
        "Undo",
        key="undo",
        icon=":material/undo:",
        on_click=state.undo,
        disabled=step is None,
        help=None if step is None else widgets.plain(f"Take back the last change. {step.change}"),
    )


def _partition() -> DeltaGenerator:
    """Gives the place for the share in each piece, which has to wait for the fit."""
    now = state.current().analysis
    nu, wording = now.model.nu, now.wording
    about = (
        f"Cut points divide the way from {wording.onset} (0) to {wording.event} (1) into pieces, and the "
        "model estimates the share referred in each. Too few pieces can bias the answer. Too many only cost "
        "precision."
    )
    preset = next((name for name, cuts in PRESETS.items() if cuts == nu), _OWN)
    choices = [*PRESETS, *([_OWN] if preset == _OWN else [])]
    named, equal = st.columns([5, 3], gap="xsmall")
    with named:
        state.control(
            st.selectbox, "ν partition", "nu_preset", preset, _use_preset,
            options=choices, format_func=_short_name, help=widgets.plain(about),
        )  # fmt: skip
    count = len(nu) - 1 if nu == equal_pieces(len(nu) - 1) else None
    counts = range(1, max(MOST_EQUAL_PIECES, count or 0) + 1)
    with equal:
        state.control(
            st.selectbox, "Equal pieces", "nu_equal", count, _use_equal,
            options=counts, index=None, placeholder="–",
        )  # fmt: skip
    state.control(st.text_input, "Cut points", "nu_text", write_nu(nu), _use_typed)
    controls.refused_change("nu")
    return st.empty()


def _short_name(preset: str) -> str:
    return re.split(r",| \(", preset)[0]


def _shares(answer: Answer) -> None:
    if not (fit := answer.fit) or "group" in (mixture := fit.referral_mixture):
        return
    pieces = mixture.assign(
        name=component_names(mixture), width=(mixture.end - mixture.start).replace(0, 0.08)
    )
    tallest = (pieces.estimate / pieces.width).max()
    bars = [
        {
            "name": one.name,
            "width": one.width,
            "height": one.estimate / one.width / tallest,
            "share": Share(one.estimate),
        }
        for one in pieces.itertuples()
    ]
    widgets.draw("pieces", bars, SERIES[fit.method].colour)


def _use_preset(name: str) -> None:
    if name in PRESETS:
        state.update("model.nu", PRESETS[name])


def _use_equal(count: int | None) -> None:
    if count is not None:
        state.update("model.nu", equal_pieces(count))


def _use_typed(text: str) -> None:
    try:
        state.update("model.nu", parse_nu(text))
    except DataError as error:
        controls.refuse("nu", error.describe(arguments=False))


def _distribution() -> None:
    event = state.current().analysis.wording.event
    about = f"The shape assumed for the times to {event}. Only the Weibull has hazard ratios."
    state.bound(
        st.selectbox,
        "Distribution",
        "model.family",
        options=list(FAMILIES),
        format_func=lambda name: FAMILIES[name].label,
        help=widgets.plain(about),
    )


def _horizon() -> None:
    now = state.current()
    cohort = cached.cohort(now.source, now.analysis.data)
    unit, years = cohort.time_unit, now.analysis.horizon or default_horizon(cohort)
    time = unit.count(years)
    step = 1.0 if time >= 2 else 0.25 if time >= 0.25 else 0.01
    least, most = 0.01 if unit == YEARS else 0.5, unit.count(200.0)
    limits = {"min_value": min(least, time), "max_value": max(most, time), "step": step}
    about = widgets.plain(f"The time since {now.analysis.wording.onset} at which the risk is quoted.")
    controls.time_input("Horizon", "horizon", years, unit, help=about, **limits)

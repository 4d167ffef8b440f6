"""The methods' risks side by side, and the figure that the last change replaced."""

import math
from collections.abc import Iterable

import streamlit as st

from pages.shared import widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.progression import Progression
from referral_core.report.charts.parts import SERIES
from referral_core.report.tables.columns import cell
from referral_core.typeset.cells import Share

_MEANINGS = {
    "kaplan_meier": "The clinic's own figure, as if everyone had been followed from the start.",
    "delayed_entry": "Counts people only from their referral, as if that said nothing about their health.",
    "hybrid": "Weights each person by how many like them were missed. The more robust correction.",
    "full": "Models referral and progression together. The more precise correction.",
    "known": "The whole community, with those who never progress.",
    "with_deaths": "The share who really have the event, as some die first.",
    "life_table": "Counted directly, with no model of referral.",
}


def before(answer: Answer) -> Answer | None:
    """The answer for this file before the last change to a setting that shapes its risk."""
    shown, earlier = st.session_state.get("answers", (None, None))
    if shown is None or shown.source is not answer.source:
        earlier = None
    elif _settings(shown) != _settings(answer):
        earlier = shown
    st.session_state.answers = (answer, earlier)
    return earlier


def was(answer: Answer) -> str:
    """Such as "Before: 12% (8–17)". Empty until something changes."""
    if (earlier := before(answer)) is None:
        return ""
    when = "" if earlier.horizon == answer.horizon else f" at {answer.unit.words(earlier.horizon)}"
    return f"Before: {Share(earlier.risk) if earlier.risk else 'no figure'}{when}"


def draw(answer: Answer, curves: Iterable[Progression], with_truth: bool = False) -> None:
    cards, truth = [_card(answer, curve) for curve in curves], answer.source.truth
    if with_truth and truth is not None and not math.isnan(risk := truth.progression(answer.horizon).iloc[0]):
        why = (
            "this data is simulated" if answer.source.simulated else "everyone was followed, referred or not"
        )
        cards.append(widgets.Card(truth.label, Share(risk).point, about=f"Known only because {why}."))
    widgets.cards(cards)


def _card(answer: Answer, curve: Progression) -> widgets.Card:
    leads, trusted = bool(answer.headline and answer.headline.key == curve.key), answer.trusts(curve.key)
    remark = was(answer) if leads else ""
    if not trusted:
        remark = "Not to be relied on"
    elif curve.time < answer.horizon:
        remark = f"At {answer.unit.words(curve.time)}, where it ends"
    elif curve.key in answer.fits and answer.unaccounted:
        remark = "Without the known size"
    series = SERIES[curve.key]
    risk = cell(Share, curve.risk)
    return widgets.Card.of(series.name, risk, _MEANINGS[curve.key], series.colour, leads and trusted, remark)


def _settings(answer: Answer) -> tuple[object, ...]:
    analysis = answer.analysis
    return analysis.data, analysis.model, analysis.outside, answer.horizon

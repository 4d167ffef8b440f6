"""How a verdict looks. Its word and its mark say it as well as its colour does."""

from collections.abc import Mapping
from pathlib import Path

import streamlit as st

from referral_core.checks.finding import Finding, Verdict
from referral_core.report.charts.style import BLUE, GREEN, GREY, ORANGE
from referral_core.report.markup import render
from referral_core.report.words.numbers import p_phrase

_LOOKS: dict[Verdict, tuple[str, str]] = {
    "passed": ("✓", GREEN),
    "failed": ("✕", "#d1364a"),
    "caution": ("!", ORANGE),
    "information": ("i", BLUE),
    "not applicable": ("–", GREY),
}
_TEMPLATE = Path(__file__).parent / "verdicts.html"


def styles() -> None:
    st.html(render(_TEMPLATE, "styles"))


def summary(findings: Mapping[str, Finding]) -> None:
    """Every verdict at a glance, each a link to its section."""
    st.html(render(_TEMPLATE, "tiles", findings, _LOOKS))


def heading(number: int, name: str, found: Finding, horizon: float) -> None:
    p = p_phrase(found.p) if found.p >= 0 else ""
    st.html(render(_TEMPLATE, "heading", number, name, found.verdict, p, found.message(horizon), _LOOKS))

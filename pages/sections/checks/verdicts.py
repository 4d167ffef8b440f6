"""How a verdict looks. Its word and its mark say it as well as its colour does."""

from collections.abc import Mapping
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared import widgets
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
_FOLDED_ICONS: Mapping[Verdict, str] = {
    "passed": ":material/check_circle:",
    "information": ":material/info:",
    "not applicable": ":material/do_not_disturb_on:",
}
_TEMPLATE = Path(__file__).parent / "verdicts.html"


def styles() -> None:
    st.html(render(_TEMPLATE, "styles"))


def is_folded(found: Finding) -> bool:
    return found.verdict in _FOLDED_ICONS


def section(names: list[str], found: Finding, horizon: float, folded: bool) -> DeltaGenerator:
    """The finding of one check, or of several that say the same, with room beneath for more."""
    title = names[0] if len(names) == 1 else f"{len(names)} checks"
    p = p_phrase(found.own_p) if found.own_p >= 0 else ""
    box: DeltaGenerator
    if folded:
        box = st.expander(f"**{title}** {found.verdict.capitalize()}", icon=_FOLDED_ICONS[found.verdict])
        if p:
            box.caption(widgets.plain(p))
    else:
        box = st.container(border=True)
        box.html(render(_TEMPLATE, "heading", title, found.verdict, p, _LOOKS))
    box.html(render(_TEMPLATE, "message", found.message(horizon), names if len(names) > 1 else []))
    return box

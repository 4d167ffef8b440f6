"""A check's verdict, the button for its remedy, the headline before and after that, and the way back."""

from collections.abc import Mapping
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared import cached, risk_cards, state, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.checking import with_remedy
from referral_core.analysis.settings import Analysis
from referral_core.caveats import Remedy
from referral_core.checks.finding import Finding, Verdict
from referral_core.errors import DataError
from referral_core.report.charts.parts import BLUE, GREEN, GREY, ORANGE, SERIES
from referral_core.report.render.markup import render
from referral_core.report.tables.columns import cell
from referral_core.typeset.cells import P, Share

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


def section(names: list[str], found: Finding, answer: Answer, folded: bool) -> DeltaGenerator:
    """The finding of one check, or of several that say the same, with room beneath for more."""
    title = names[0] if len(names) == 1 else f"{len(names)} checks"
    p = P(found.own_p).phrase if found.own_p >= 0 else ""
    box: DeltaGenerator
    if folded:
        box = st.expander(f"**{title}** {found.verdict.capitalize()}", icon=_FOLDED_ICONS[found.verdict])
        if p:
            box.caption(widgets.plain(p))
    else:
        box = st.container(border=True)
        box.html(render(_TEMPLATE, "heading", title, found.verdict, p, _LOOKS))
    box.html(
        render(
            _TEMPLATE, "message", found.message(answer.horizon, answer.unit), names if len(names) > 1 else []
        )
    )
    return box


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
    state.load(now.source, changed, f"You tried: {label}.")
    st.rerun()


def before_and_after(answer: Answer) -> None:
    """The headline as it was before the last change, such as a remedy, and as it is."""
    if (before := risk_cards.before(answer)) is not None:
        widgets.cards([_card("Before", before, main=False), _card("Now", answer, main=True)])


def _card(name: str, answer: Answer, main: bool) -> widgets.Card:
    if not (curve := answer.headline):
        return widgets.Card.of(name, curve, "", GREY)
    remark = f"Within {answer.unit.words(curve.time)}" if answer.trusts(curve.key) else "Not to be relied on"
    colour = SERIES[curve.key].colour if main else GREY
    return widgets.Card.of(name, cell(Share, curve.risk), str(curve.label), colour, main, remark)

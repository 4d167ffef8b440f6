"""How a verdict looks. Its word and its mark say it as well as its colour does."""

from collections.abc import Mapping
from html import escape

import streamlit as st

from referral_core.checks.finding import Finding, Verdict
from referral_core.report.charts.style import BLUE, GREEN, GREY, ORANGE
from referral_core.report.words.numbers import p_phrase

_LOOKS: dict[Verdict, tuple[str, str]] = {
    "passed": ("✓", GREEN),
    "failed": ("✕", "#d1364a"),
    "caution": ("!", ORANGE),
    "information": ("i", BLUE),
    "not applicable": ("–", GREY),
}
_CSS = """
.verdicts { display: grid; gap: 0.6rem; grid-template-columns: repeat(auto-fit, minmax(14.5rem, 1fr)); }
@media (min-width: 1000px) { .verdicts { grid-template-columns: repeat(3, 1fr); } }
.verdicts a {
  background: color-mix(in srgb, var(--accent) 9%, transparent); border-left: 4px solid var(--accent);
  border-radius: 0.4rem; color: inherit; line-height: 1.3; padding: 0.55rem 0.8rem; text-decoration: none;
}
.verdicts a:hover { background: color-mix(in srgb, var(--accent) 20%, transparent); }
.verdicts .verdict { display: block; margin-bottom: 0.2rem; }
.verdict { font-size: 0.92rem; font-weight: 600; white-space: nowrap; }
.verdict .mark {
  border: 2px solid var(--accent); border-radius: 50%; display: inline-block; font-size: 0.75rem;
  height: 1.3rem; line-height: 1.05rem; margin-right: 0.35rem; text-align: center; width: 1.3rem;
}
.check-head {
  align-items: baseline; display: flex; flex-wrap: wrap; gap: 0.2rem 1rem; scroll-margin-top: 6rem;
}
.check-head h2 { flex: auto; font-family: "Source Serif", serif; font-size: 1.45rem; margin: 0; padding: 0; }
.check-head .verdict {
  background: color-mix(in srgb, var(--accent) 14%, transparent); border-radius: 1rem;
  padding: 0.25rem 0.7rem 0.25rem 0.35rem;
}
.check-message { margin: 0.4rem 0 0; max-width: 62rem; overflow-wrap: anywhere; }
"""


def summary(findings: Mapping[str, Finding]) -> None:
    """Every verdict at a glance, each a link to its section."""
    links = (
        f'<a href="#check-{number}" style="{_accent(found)}">{_verdict(found)}{escape(name)}</a>'
        for number, (name, found) in enumerate(findings.items())
    )
    st.html(f'<style>{_CSS}</style><nav class="verdicts" aria-label="Checks">{"".join(links)}</nav>')


def heading(number: int, name: str, found: Finding, horizon: float) -> None:
    p = f" · {escape(p_phrase(found.p))}" if found.p >= 0 else ""
    st.html(
        f'<div class="check-head" id="check-{number}" style="{_accent(found)}"><h2>{escape(name)}</h2>'
        f'{_verdict(found, p)}</div><p class="check-message">{escape(found.message(horizon))}</p>'
    )


def _accent(found: Finding) -> str:
    return f"--accent:{_LOOKS[found.verdict][1]}"


def _verdict(found: Finding, extra: str = "") -> str:
    mark = f'<span class="mark" aria-hidden="true">{_LOOKS[found.verdict][0]}</span>'
    return f'<span class="verdict">{mark}{found.verdict.capitalize()}{extra}</span>'

"""The Briefing page's documents and images. Each is made only when clicked."""

from functools import partial

import streamlit as st

from pages.sections.briefing import board
from pages.shared import cached, download, widgets
from referral_core.report.charts.images.drawing import chart_image
from referral_core.report.charts.images.files import Kind
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibits import exhibits
from referral_core.report.documents.formats import FIGURES, FORMATS, Format

_IMAGES: dict[Kind, str] = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}


def for_a_board(briefing: Briefing) -> None:
    _documents(briefing, "board", [FORMATS["html"], FORMATS["pptx"], FORMATS["xlsx"]])


def for_a_journal(briefing: Briefing) -> None:
    _documents(briefing, "journal", [FORMATS["docx"], FIGURES, FORMATS["xlsx"]])


def one_chart(briefing: Briefing) -> None:
    if briefing.refusal:
        st.write("The charts will be here once the choice above has been corrected.")
        return
    name = ("charts", repr(briefing.analysis), tuple(briefing.outcomes), briefing.source.truth)
    found = cached.job(name, "Preparing the charts", lambda _: exhibits(briefing))
    shown = {exhibit.name: exhibit for exhibit in found if exhibit.chart is not None}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox(
            "A chart to pass on, with its title and caveats",
            list(shown),
            format_func=lambda name: shown[name].heading,
        )
        chart, stem = shown[chosen].chart, "_".join(chosen.lower().replace("(", "").replace(")", "").split())
        assert chart is not None
        for kind, media_type in _IMAGES.items():
            image = partial(chart_image, chart, kind, briefing.small_print)
            download.button(kind.upper(), image, f"{stem}.{kind}", media_type, board.threshold_refused())
    widgets.chart(chart, "chosen_chart")


def _documents(briefing: Briefing, audience: str, formats: list[Format]) -> None:
    for place, one in zip(st.columns(len(formats)), formats, strict=True):
        with place, st.container(gap="xsmall"):
            download.button(
                one.label,
                partial(one.write, briefing),
                one.file_name,
                one.media_type,
                key=f"download:{audience}:{one.file_name}",
                type="primary" if one is formats[0] else "secondary",
                disabled=bool(briefing.refusal) or board.threshold_refused(),
                width="stretch",
            )
            st.caption(one.holds)

"""The Briefing page's downloads. The slow ones are made only when clicked."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.shared import cached
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.saved.file import write_analysis
from referral_core.analysis.settings import Source
from referral_core.report.charts.images.drawing import chart_image
from referral_core.report.charts.images.files import Kind
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.document import briefing_html
from referral_core.report.documents.exhibits import exhibits
from referral_core.report.documents.workbook import briefing_workbook

_EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_IMAGES: dict[Kind, str] = {"png": "image/png", "svg": "image/svg+xml"}
_button = partial(st.download_button, on_click="ignore", icon=":material/download:")


def documents(briefing: Briefing) -> None:
    extras = tuple(dict.fromkeys([*briefing.analysis.extras, *briefing.outcomes]))
    saved = write_analysis(briefing.source, replace(briefing.analysis, extras=extras))
    document, workbook, analysis = st.columns(3)
    with document:
        _button(
            "Briefing (HTML)",
            partial(briefing_html, briefing),
            "briefing.html",
            "text/html",
            type="primary",
            width="stretch",
        )
        st.caption("The summary, figures, tables, checks and methods. It opens offline and prints on A4.")
    with workbook:
        _button(
            "Tables (Excel)", partial(briefing_workbook, briefing), "tables.xlsx", _EXCEL, width="stretch"
        )
        st.caption("Every table, with its intervals and caveats. No download here holds patients' rows.")
    with analysis:
        _button("Saved analysis (JSON)", saved, "analysis.json", "application/json", width="stretch")
        st.caption("Every setting, and none of the data. Open it at the top of this page, now or next year.")


def example_data(source: Source) -> None:
    """A built-in example's file, without which its code cannot be run."""
    if any(source.digest == example.source.digest for example in EXAMPLES.values()):
        _button("This example's data file (CSV)", source.content, source.name, "text/csv")


def charts(briefing: Briefing) -> None:
    name = ("charts", repr(briefing.analysis), tuple(briefing.outcomes), briefing.source.truth)
    found = cached.job(name, "Preparing the charts", lambda _: exhibits(briefing))
    shown = {exhibit.name: exhibit.chart for exhibit in found if exhibit.chart is not None}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox(
            "One chart, with its title and caveats",
            list(shown),
            format_func=lambda name: f"{name}: {shown[name].title}",
        )
        stem = "_".join(chosen.lower().replace("(", "").replace(")", "").split())
        for kind, mime in _IMAGES.items():
            image = partial(chart_image, shown[chosen], kind, briefing.small_print)
            _button(kind.upper(), image, f"{stem}.{kind}", mime)

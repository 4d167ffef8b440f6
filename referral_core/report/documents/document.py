"""The briefing as one HTML file, with no scripts and nothing to fetch."""

import base64

from referral_core.report.charts.images.drawing import bare_image
from referral_core.report.charts.style import Chart
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.exhibits import exhibits
from referral_core.report.documents.methods import CITATION, methods
from referral_core.report.documents.record import record
from referral_core.report.documents.summary_html import summary_page
from referral_core.report.markup import TEMPLATES, render
from referral_core.report.words.tables import WrittenTable, written


def briefing_html(briefing: Briefing) -> bytes:
    shown = exhibits(briefing)
    charts = [exhibit.chart for exhibit in shown if exhibit.chart is not None]
    return render(
        TEMPLATES / "briefing.html",
        "briefing",
        page=summary_page(briefing),
        warning=briefing.warning,
        figures=[(chart, base64.b64encode(bare_image(chart)).decode()) for chart in charts],
        results=[_sheet(exhibit, charts) for exhibit in shown],
        record=[_sheet(exhibit, charts) for exhibit in record(briefing)],
        methods=methods(briefing),
        citation=CITATION,
    ).encode()


def _sheet(exhibit: Exhibit, charts: list[Chart]) -> tuple[str, WrittenTable, str]:
    behind = "" if exhibit.chart is None else f" (Figure {charts.index(exhibit.chart) + 1})"
    return exhibit.name + behind, written(exhibit.table), exhibit.note

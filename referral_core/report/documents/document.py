"""The briefing as one HTML file, with no scripts and nothing to fetch."""

import base64
from html import escape

from referral_core.report.charts.images.drawing import bare_image
from referral_core.report.charts.style import Chart
from referral_core.report.documents import summary
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.exhibits import exhibits
from referral_core.report.documents.record import CITATION, methods, record
from referral_core.report.documents.summary_html import element, style_sheet, summary_html
from referral_core.report.words.tables import as_html

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def briefing_html(briefing: Briefing) -> bytes:
    shown = exhibits(briefing)
    charts = [exhibit.chart for exhibit in shown if exhibit.chart is not None]
    reminder = element("p", f"{briefing.warning} See the summary." if briefing.warning else "", "reminder")
    body = [
        summary_html(briefing, level=1),
        f"<h2>Figures</h2>{reminder}",
        *(_figure(chart, number) for number, chart in enumerate(charts, start=1)),
        f"<h2>Tables</h2>{reminder}",
        *(_table(exhibit, charts) for exhibit in shown),
        "<h2>How these numbers were made</h2>",
        *(_table(exhibit, charts) for exhibit in record(briefing)),
        f'<div class="sheet"><h3>Methods</h3>{element("p", methods(briefing))}',
        f"{element('p', CITATION, 'note')}</div>",
    ]
    head = [
        '<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        element("title", f"Briefing. {summary.subject(briefing)}"),
        f"<style>{style_sheet('document.css')}{style_sheet('summary.css')}{_footer(briefing)}</style>",
    ]
    lines = [
        '<!DOCTYPE html>\n<html lang="en"><head>',
        *head,
        "</head><body><main>",
        *body,
        "</main></body></html>",
    ]
    return "\n".join(lines).encode()


def _footer(briefing: Briefing) -> str:
    """Printed pages get separated, so each one carries the warnings. None of this is the user's text."""
    words = f"{'Simulated data. ' * briefing.source.simulated}{briefing.warning}"
    return f'@page {{ @bottom-left {{ content: "{words}"; font: bold 8pt sans-serif; color: #55626e; }} }}'


def _figure(chart: Chart, number: int) -> str:
    image = base64.b64encode(bare_image(chart)).decode()
    return (
        f"<figure>{element('h3', f'Figure {number}. {chart.title}')}"
        f'<img alt="{escape(chart.title)}" src="data:image/svg+xml;base64,{image}">'
        f"{element('figcaption', chart.note, 'note')}</figure>"
    )


def _table(exhibit: Exhibit, charts: list[Chart]) -> str:
    behind = "" if exhibit.chart is None else f" (Figure {charts.index(exhibit.chart) + 1})"
    heading, note = element("h3", exhibit.name + behind), element("p", exhibit.note, "note")
    return f'<div class="sheet">{heading}{as_html(exhibit.table)}{note}</div>'

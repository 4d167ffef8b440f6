"""The briefing as one HTML file, with no scripts and nothing to fetch."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from referral_core.report.charts.images.drawing import bare_image
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.exhibits import exhibits
from referral_core.report.documents.methods import CITATION, methods
from referral_core.report.documents.record import record
from referral_core.report.documents.summary_html import summary_page
from referral_core.report.markup import TEMPLATES, render
from referral_core.report.words.tables import WrittenTable, written


@dataclass(frozen=True, eq=False)
class Part:
    """One entry of the contents. `finding` is the title of its chart, and `image` the chart in base 64."""

    number: int
    heading: str
    note: str
    table: WrittenTable | None = None
    finding: str = ""
    image: str = ""
    paragraphs: Sequence[str] = ()


def briefing_html(briefing: Briefing) -> bytes:
    briefing.require_usable()
    parts = {} if briefing.analysis.report.summary_only else _parts(briefing)
    return render(
        TEMPLATES / "briefing.html", "briefing", summary_page(briefing), briefing.warning, parts
    ).encode()


def _parts(briefing: Briefing) -> dict[str, list[Part]]:
    numbers = count(1)
    results = [_part(next(numbers), exhibit) for exhibit in exhibits(briefing)]
    how = [_part(next(numbers), exhibit) for exhibit in record(briefing)]
    how.append(Part(next(numbers), "Methods", CITATION, paragraphs=[methods(briefing)]))
    return {"Results": results, "How these numbers were made": how}


def _part(number: int, exhibit: Exhibit) -> Part:
    chart = exhibit.chart
    figure = ("", "") if chart is None else (chart.title, base64.b64encode(bare_image(chart)).decode())
    return Part(number, exhibit.heading, exhibit.full_note, written(exhibit.table), *figure)

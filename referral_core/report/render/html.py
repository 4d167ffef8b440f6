"""The briefing as one HTML file, with no scripts and nothing to fetch. The page shows the same summary."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from referral_core.analysis.answer import Answer
from referral_core.report.exhibits import Exhibit, exhibits
from referral_core.report.render.images.drawing import bare_image
from referral_core.report.render.markup import TEMPLATES, render
from referral_core.report.words import methods, progression, summary
from referral_core.typeset import small_counts
from referral_core.typeset.cells import joined, one_line
from referral_core.typeset.table import Grid

SUMMARY_STYLE = TEMPLATES / "summary.css"
_FULL_SIZE, _SMALLEST_SIZE = 9.5, 8.5
# The estimate is cautious. Below this, two pages are certain, so nothing is gained by shortening.
_HOPELESS, _LINES_IN_A_ROW = 8.1, 1.5
_LETTERS_IN_A_LINE, _LINES_AT_FULL_SIZE = 100, 37


@dataclass(frozen=True)
class SummaryPage:
    """The whole summary, as plain text.

    `warnings` are the serious caveats, `doubts` those about the file, and `reminders` the rest.
    """

    subject: str
    title: str
    own_title: str
    byline: str
    recommendation: list[str]
    simulated: str
    warnings: list[str]
    doubts: list[str]
    opening: str
    allows_for: str
    crowds: list[summary.Crowd]
    sections: list[summary.Section]
    reminders: list[str]
    source: str

    @property
    def print_size(self) -> float:
        """In points. A summary that is too long even so runs on to a second page."""
        if self.size_that_fits < _HOPELESS:
            return _FULL_SIZE
        return round(min(max(self.size_that_fits, _SMALLEST_SIZE), _FULL_SIZE), 1)

    @property
    def size_that_fits(self) -> float:
        texts = [self.opening, self.allows_for, self.source, self.own_title * 2, self.byline]
        texts += [*self.warnings, *self.doubts, *self.reminders, *self.recommendation]
        texts += [section.text + section.footnote for section in self.sections]
        lines = sum(len(text) / _LETTERS_IN_A_LINE + 1 for text in texts if text) + len(self.sections)
        # The allowance has room for one table, the forecast's.
        lines += _LINES_IN_A_ROW * max(
            sum(len(one.table.rows) + 1 for one in self.sections if one.table) - 4, 0
        )
        return _FULL_SIZE * (_LINES_AT_FULL_SIZE / lines) ** 0.5


@dataclass(frozen=True, eq=False)
class Part:
    """One entry of the contents. `finding` is the title of its chart, and `image` the chart in base 64."""

    number: int
    heading: str
    note: str
    grid: Grid | None = None
    finding: str = ""
    image: str = ""
    paragraphs: Sequence[str] = ()


def write(answer: Answer) -> bytes:
    parts = {} if answer.analysis.report.summary_only else _parts(answer)
    reminder = summary.reminder(answer, "on the first page")
    return render(TEMPLATES / "briefing.html", "briefing", _summary_page(answer), reminder, parts).encode()


def summary_html(answer: Answer, level: int) -> str:
    """Styled by `SUMMARY_STYLE`. `level` is that of its title, 1 for a document of its own."""
    with answer.protected():
        return render(TEMPLATES / "summary.html", "summary", _summary_page(answer), level)


def _summary_page(answer: Answer) -> SummaryPage:
    if (whole := _page(answer, short=False)).size_that_fits >= _SMALLEST_SIZE:
        return whole
    return short if (short := _page(answer, short=True)).size_that_fits >= _HOPELESS else whole


def _page(answer: Answer, short: bool) -> SummaryPage:
    doubts = answer.about_the_file
    return SummaryPage(
        subject=summary.subject(answer),
        title=summary.title(answer),
        own_title=one_line(answer.analysis.report.title),
        byline=summary.byline(answer),
        recommendation=summary.recommendation(answer),
        simulated=summary.SIMULATED if answer.source.simulated else "",
        warnings=list(
            filter(None, [summary.warning(answer), *(one.text for one in answer.caveats if one.serious)])
        ),
        doubts=[one.text for one in doubts],
        opening=summary.opening(answer, short),
        allows_for=progression.allows_for(answer),
        crowds=summary.crowds(answer),
        sections=summary.sections(answer, short),
        reminders=[one.text for one in answer.caveats if not one.serious and one not in doubts],
        source=joined(summary.provenance(answer), small_counts.statement()),
    )


def _parts(answer: Answer) -> dict[str, list[Part]]:
    numbers, found = count(1), exhibits(answer, "main", "supplement", "record")
    results = [_part(next(numbers), exhibit) for exhibit in found if exhibit.rank != "record"]
    how = [_part(next(numbers), exhibit) for exhibit in found if exhibit.rank == "record"]
    how.append(Part(next(numbers), "Methods", methods.CITATION, paragraphs=methods.paragraphs(answer)))
    return {"Results": results, "How these numbers were made": how}


def _part(number: int, exhibit: Exhibit) -> Part:
    table, chart = exhibit.table, exhibit.chart
    if chart is None:
        return Part(number, table.title, table.note, table.grid())
    image = base64.b64encode(bare_image(chart)).decode()
    return Part(number, table.title, joined(chart.marks_note, table.note), table.grid(), chart.title, image)

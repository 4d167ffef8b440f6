"""The files that a briefing can be written as, for the command and the Briefing page alike."""

from collections.abc import Callable
from dataclasses import dataclass

from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.document import briefing_html
from referral_core.report.documents.paper.figure_files import figures_zip
from referral_core.report.documents.workbook import briefing_workbook

_OFFICE = "application/vnd.openxmlformats-officedocument"


@dataclass(frozen=True)
class Format:
    file_name: str
    write: Callable[[Briefing], bytes]
    media_type: str
    label: str
    holds: str


# These two import their writers when called, so that the dashboard starts without them.
def _word(briefing: Briefing) -> bytes:
    from referral_core.report.documents.paper.word.document import briefing_docx

    return briefing_docx(briefing)


def _slides(briefing: Briefing) -> bytes:
    from referral_core.report.documents.slides.deck import briefing_slides

    return briefing_slides(briefing)


FORMATS = {
    "html": Format(
        "briefing.html",
        briefing_html,
        "text/html",
        "Briefing (HTML)",
        "To read or print. It opens offline, in any browser.",
    ),
    "xlsx": Format(
        "tables.xlsx",
        briefing_workbook,
        f"{_OFFICE}.spreadsheetml.sheet",
        "Tables (Excel)",
        "Every table, with its intervals and caveats.",
    ),
    "docx": Format(
        "briefing.docx",
        _word,
        f"{_OFFICE}.wordprocessingml.document",
        "Paper (Word)",
        "The text and tables below, with figures and a supplement.",
    ),
    "pptx": Format(
        "slides.pptx",
        _slides,
        f"{_OFFICE}.presentationml.presentation",
        "Slides (PowerPoint)",
        "A few slides, with text that you can edit.",
    ),
}
FIGURES = Format(
    "figures.zip",
    figures_zip,
    "application/zip",
    "Figures (ZIP)",
    "PNG at 300 dpi, SVG and PDF, with the captions apart.",
)

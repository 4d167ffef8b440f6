"""The files that an answer can be written as, for the command and the Briefing page alike."""

from dataclasses import dataclass
from importlib import import_module

from referral_core.analysis.answer import Answer
from referral_core.errors import DataError
from referral_core.report.words.forecast import population_refused
from referral_core.typeset.small_counts import is_small, threshold

_OFFICE = "application/vnd.openxmlformats-officedocument"


@dataclass(frozen=True)
class Format:
    """`renderer` is a module beside this one, with a function `write` from an `Answer` to bytes."""

    file_name: str
    renderer: str
    media_type: str
    label: str
    holds: str

    def write(self, answer: Answer) -> bytes:
        """Raises `DataError` where the user's choices for the documents cannot be honoured."""
        if reason := refusal(answer):
            raise DataError(reason)
        # Imported only now, so that the dashboard starts without every format's library.
        renderer = import_module(f"{__package__}.{self.renderer}")
        with answer.protected():
            return renderer.write(answer)


FORMATS = {
    "html": Format(
        "briefing.html",
        "html",
        "text/html",
        "Briefing (HTML)",
        "To read or print. It opens offline, in any browser.",
    ),
    "xlsx": Format(
        "tables.xlsx",
        "excel",
        f"{_OFFICE}.spreadsheetml.sheet",
        "Tables (Excel)",
        "Every table, with its 95% CIs and caveats.",
    ),
    "docx": Format(
        "briefing.docx",
        "word.document",
        f"{_OFFICE}.wordprocessingml.document",
        "Paper (Word)",
        "The text and tables below, with figures and a supplement.",
    ),
    "pptx": Format(
        "slides.pptx",
        "slides.deck",
        f"{_OFFICE}.presentationml.presentation",
        "Slides (PowerPoint)",
        "A few slides, with text that you can edit.",
    ),
}
FIGURES = Format(
    "figures.zip",
    "figure_files",
    "application/zip",
    "Figures (ZIP)",
    "PNG at 300 dpi, SVG and PDF, with the captions apart.",
)
CONSOLE = Format("briefing.txt", "console", "text/plain", "Text", "The summary and the main tables.")


def refusal(answer: Answer) -> str:
    """Why no document can be written with the user's choices for them, and the remedy. Usually empty."""
    try:
        answer.analysis.report.check()
    except DataError as error:
        return str(error)
    with answer.protected():
        return population_refused(answer) or _threshold_refused(answer)


def _threshold_refused(answer: Answer) -> str:
    """The figures that count events open every document, and would tell how few they rest on."""
    curves = (answer.naive, answer.headline, answer.life_table)
    counted = [curve for curve in curves if curve and curve.steps is not None]
    if not any(is_small(one.events_by(time).item()) for one in counted for time in (one.time, one.end)):
        return ""
    return (
        f"Counts below {threshold():,} cannot be hidden: the clinic's own figure at "
        f"{answer.unit.words(answer.horizon)} itself rests on fewer events than that. Choose a later "
        "horizon, or a lower threshold."
    )

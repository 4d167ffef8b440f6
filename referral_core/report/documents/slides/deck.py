"""The briefing as slides."""

from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.own_words import one_line
from referral_core.report.documents.slides import content


def briefing_slides(briefing: Briefing) -> bytes:
    # Imported here, so that only those who ask for slides wait for python-pptx.
    from referral_core.report.documents.slides.writing import deck_file

    briefing.require_usable()
    return deck_file(
        content.cover(briefing),
        content.slides(briefing),
        content.footer(briefing),
        is_warning=bool(briefing.warning),
        author=one_line(briefing.analysis.report.author),
    )

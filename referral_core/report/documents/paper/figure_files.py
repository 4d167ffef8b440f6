"""The paper's figures as files for a journal: no words above or below, and the captions beside them."""

import io
import zipfile
from typing import get_args

from referral_core.report.charts.images.artists import printable
from referral_core.report.charts.images.drawing import journal_image
from referral_core.report.charts.images.files import Kind
from referral_core.report.charts.images.flow import Flow, flow_image
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.paper.manuscript import manuscript
from referral_core.report.documents.paper.records import Figure
from referral_core.report.documents.paper.supplement import supplement


def figure_file(figure: Figure, kind: Kind) -> bytes:
    drawing = figure.drawing
    return flow_image(drawing, kind) if isinstance(drawing, Flow) else journal_image(drawing, kind)


def figures_zip(briefing: Briefing) -> bytes:
    """Each figure in every kind of file, numbered as in the Word file."""
    paper, file = manuscript(briefing), io.BytesIO()
    captions = [paper.title, "\n".join(["Caveats, for every figure", *briefing.small_print])]
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for displays in (paper.displays, supplement(briefing)):
            for figure in displays.figures:
                label = displays.label(figure)
                for kind in get_args(Kind):
                    archive.writestr(f"{label.replace(' ', '_')}.{kind}", figure_file(figure, kind))
                captions.append(f"{label}. {figure.title}. {figure.note}\nAlt text: {figure.shows}")
        archive.writestr("Captions_and_caveats.txt", printable("\n\n".join(captions) + "\n"))
    return file.getvalue()

"""Charts as files: the paper's, with their captions beside them, or one that can be passed on alone."""

import io
import zipfile
from typing import get_args

from referral_core.analysis.answer import Answer
from referral_core.errors import DataError
from referral_core.report.charts.description import Flow
from referral_core.report.exhibits import exhibits
from referral_core.report.render.formats import refusal
from referral_core.report.render.images.drawing import chart_image, journal_image
from referral_core.report.render.images.files import Kind
from referral_core.report.render.images.flow import flow_image
from referral_core.report.words import summary
from referral_core.report.words.paper import Picture, manuscript
from referral_core.typeset.cells import printable


def write(answer: Answer) -> bytes:
    """Each figure in every kind of file, numbered as in the Word file."""
    paper, file = manuscript(answer), io.BytesIO()
    captions = [paper.title, "\n".join(["Caveats, for every figure", *summary.small_print(answer)])]
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for displays in (paper.displays, paper.supplement):
            for name, figure in displays.figures.items():
                label = displays.figure_label(name)
                for kind in get_args(Kind):
                    archive.writestr(f"{label.replace(' ', '_')}.{kind}", figure_file(figure, kind))
                captions.append(f"{label}. {figure.title}. {figure.note}\nAlt text: {figure.shows}")
        archive.writestr("Captions_and_caveats.txt", printable("\n\n".join(captions) + "\n"))
    return file.getvalue()


def figure_file(figure: Picture, kind: Kind) -> bytes:
    drawing = figure.drawing
    return flow_image(drawing, kind) if isinstance(drawing, Flow) else journal_image(drawing, kind)


def one_chart(answer: Answer, name: str, kind: Kind) -> bytes:
    """The exhibit of that name, with its title and every caveat. Raises `DataError` as a document does."""
    if reason := refusal(answer):
        raise DataError(reason)
    with answer.protected():
        (chart,) = (one.chart for one in exhibits(answer) if one.name == name and one.chart)
        return chart_image(chart, kind, summary.small_print(answer))

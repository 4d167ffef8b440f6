"""The Word file: the manuscript, then its supplement."""

import io
from datetime import UTC, datetime

from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Mm
from docx.text.paragraph import Paragraph

from referral_core.analysis.answer import Answer
from referral_core.report.render.figure_files import figure_file
from referral_core.report.render.word.styles import TEXT_WIDTH, styled_document
from referral_core.report.render.word.tables import add_table
from referral_core.report.words.paper import Displays, Manuscript, Picture, manuscript
from referral_core.typeset.cells import printable

_TALLEST_FIGURE = Mm(205)
_LONGEST_PROPERTY = 255
_OF_THE_TEMPLATE = (RELATIONSHIP_TYPE.THUMBNAIL, RELATIONSHIP_TYPE.EXTENDED_PROPERTIES)


def write(answer: Answer) -> bytes:
    paper, document = manuscript(answer), styled_document()
    _set_properties(document, paper)
    footer = document.sections[0].footer.paragraphs[0]
    footer.add_run(f"{paper.reminder}\n".lstrip())
    _add_field(footer, "PAGE", "1")
    for text, style in ((paper.title, "Title"), (paper.author, "Author"), (paper.date, "Date")):
        _add(document, text, style)
    for alert in paper.alerts:
        _add(document, alert, "Alert")
    for section in paper.sections:
        _add(document, section.heading, "Heading 1")
        for text in section.paragraphs:
            _add(document, text, "Body Text")
        for text in section.bullets:
            _add(document, text, "List Bullet")
    _add_displays(document, paper.displays, "Tables", "Figures")
    _add_displays(document, paper.supplement, "Supplementary tables", "Supplementary figures")
    document.save(file := io.BytesIO())
    return file.getvalue()


def _set_properties(document: Document, paper: Manuscript) -> None:
    """Only what the user typed, with nothing left of the template's own author, dates and thumbnail."""
    properties = document.core_properties
    properties.title = printable(paper.title)[:_LONGEST_PROPERTY]
    properties.author = properties.last_modified_by = printable(paper.author)[:_LONGEST_PROPERTY]
    properties.comments, properties.language = "", "en-GB"
    properties.created = properties.modified = datetime.now(UTC)
    related = document.part.package.rels
    for key in [key for key, one in related.items() if one.reltype in _OF_THE_TEMPLATE]:
        del related[key]


def _add(document: Document, text: str, style: str) -> None:
    if text:
        document.add_paragraph(printable(text), style)


def _add_displays(document: Document, displays: Displays, tables_heading: str, figures_heading: str) -> None:
    if displays.tables:
        _start_page(document, tables_heading)
    for number, table in enumerate(displays.tables.values(), start=1):
        _add_caption(document, "Table", displays.prefix, number, table.title)
        add_table(document, table)
        # Even an empty note is added: it keeps the next table apart.
        document.add_paragraph(printable(table.note), "Note")
    if displays.figures:
        _start_page(document, figures_heading)
    for number, figure in enumerate(displays.figures.values(), start=1):
        _add_picture(document, figure)
        _add_caption(document, "Figure", displays.prefix, number, figure.title)
        document.add_paragraph(printable(figure.note), "Note")


def _start_page(document: Document, heading: str) -> None:
    document.add_paragraph(heading, "Heading 1").paragraph_format.page_break_before = True


def _add_caption(document: Document, kind: str, prefix: str, number: int, title: str) -> None:
    """The number is Word's own kind, so it can be cross-referenced, and follows a table that is moved."""
    caption = document.add_paragraph(f"{kind} {prefix}", "Caption")
    _add_field(caption, f"SEQ {kind}{prefix} \\* ARABIC", str(number))
    caption.add_run(printable(f". {title}"))


def _add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    def mark(place: str) -> None:
        paragraph.add_run()._r.append(OxmlElement("w:fldChar", {qn("w:fldCharType"): place}))

    mark("begin")
    code = OxmlElement("w:instrText")
    code.text = instruction
    paragraph.add_run()._r.append(code)
    mark("separate")
    paragraph.add_run(shown)
    mark("end")


def _add_picture(document: Document, figure: Picture) -> None:
    run = document.add_paragraph(style="Figure").add_run()
    picture = run.add_picture(io.BytesIO(figure_file(figure, "png")), width=TEXT_WIDTH)
    if picture.height > _TALLEST_FIGURE:
        picture.width = Emu(picture.width * _TALLEST_FIGURE // picture.height)
        picture.height = _TALLEST_FIGURE
    described = picture._inline.docPr
    described.set("title", printable(figure.title))
    described.set("descr", printable(f"{figure.title}. {figure.shows}"))

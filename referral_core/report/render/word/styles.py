"""An empty A4 document, with a named style for everything that the paper puts in it."""

from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

TEXT_WIDTH = Mm(170)
TABLE_POINTS = 9
TABLE_STYLE = "Journal Table"
_FONT = "Arial"
_BLACK, _RED = RGBColor(0, 0, 0), RGBColor(0x8F, 0x1D, 0x1D)

# Each style's size, then the space before and after it, in points.
_SIZES = {
    "Body Text": (10.5, 0, 8),
    "Title": (18, 0, 8),
    "Author": (11, 0, 2),
    "Date": (11, 0, 2),
    "Alert": (10.5, 8, 4),
    "Heading 1": (14, 16, 6),
    "Heading 2": (11.5, 10, 4),
    "List Bullet": (10.5, 0, 4),
    "Caption": (10, 12, 4),
    "Figure": (10, 12, 0),
    "Note": (8.5, 4, 14),
    "Footer": (8.5, 0, 0),
    "Table Text": (TABLE_POINTS, 1.5, 1.5),
}
_BOLD = ("Title", "Alert", "Heading 1", "Heading 2", "Caption")
_RULE = 'w:val="single" w:sz="8" w:space="0" w:color="000000"'
_TABLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="JournalTable">
  <w:name w:val="{TABLE_STYLE}"/>
  <w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders><w:top {_RULE}/><w:bottom {_RULE}/></w:tblBorders>
    <w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:rPr><w:b/></w:rPr>
    <w:tcPr><w:tcBorders><w:bottom {_RULE}/></w:tcBorders><w:vAlign w:val="bottom"/></w:tcPr>
  </w:tblStylePr>
</w:style>
"""


def styled_document() -> Document:
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(20)
    page.top_margin = page.bottom_margin = Mm(22)
    _set_defaults(document)
    _set_text_styles(document.styles)
    _set_table_styles(document.styles)
    return document


def _set_defaults(document: Document) -> None:
    """One font, British English, and today's Word: the template would open in compatibility mode."""
    styles = document.styles
    for fonts in styles.element.xpath("w:style//w:rFonts"):
        fonts.getparent().remove(fonts)
    styles["Normal"].font.name = _FONT
    for language in styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), "en-GB")
    for mode in document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")


def _set_text_styles(styles: Any) -> None:
    for name, (size, before, after) in _SIZES.items():
        style = styles[name] if name in styles else _new_style(styles, name, "Normal")
        style.font.size, style.font.bold = Pt(size), True if name in _BOLD else None
        style.font.color.rgb = _RED if name == "Alert" else _BLACK
        layout = style.paragraph_format
        layout.space_before, layout.space_after = Pt(before), Pt(after)
        layout.line_spacing = 1.2 if name in ("Body Text", "List Bullet") else 1.0
    for name in ("Caption", "Figure"):
        styles[name].paragraph_format.keep_with_next = True
    styles["Note"].paragraph_format.keep_together = True
    styles["Footer"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    unwanted = [*styles["Title"].element.xpath(".//w:pBdr")]
    unwanted += styles["List Bullet"].element.xpath(".//w:contextualSpacing")
    for element in unwanted:
        element.getparent().remove(element)


def _set_table_styles(styles: Any) -> None:
    styles.element.append(parse_xml(_TABLE))
    _new_style(styles, "Table Group", "Table Text").font.bold = True
    _new_style(styles, "Table Member", "Table Text").paragraph_format.left_indent = Mm(3)
    _new_style(styles, "Table Number", "Table Text").paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER


def _new_style(styles: Any, name: str, base: str) -> Any:
    style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    style.base_style, style.quick_style = styles[base], True
    return style

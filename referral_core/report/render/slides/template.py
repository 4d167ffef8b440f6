"""An empty 16:9 presentation, whose master holds the look, so that slides added later match."""

from datetime import UTC, datetime
from typing import Any

from pptx import Presentation
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.util import Pt

from referral_core.report.render.slides import layout
from referral_core.report.render.slides.layout import Box

COVER, WITH_TEXT, TITLE_ONLY = "Title Slide", "Title and Content", "Title Only"
TITLE_SIZE = 30
_BOXES = {
    PP_PLACEHOLDER.TITLE: layout.TITLE,
    PP_PLACEHOLDER.BODY: layout.BODY,
    PP_PLACEHOLDER.FOOTER: layout.FOOTER,
    PP_PLACEHOLDER.SLIDE_NUMBER: layout.NUMBER,
    PP_PLACEHOLDER.CENTER_TITLE: layout.COVER_TITLE,
    PP_PLACEHOLDER.SUBTITLE: layout.COVER_TEXT,
}
# python-pptx's own template brings a picture of itself, a printer's settings and its maker's statistics.
_LEFT_OVER = ("thumbnail", "printerSettings", "extended-properties")


def empty_deck(title: str, author: str) -> Any:
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = Pt(layout.WIDTH), Pt(layout.HEIGHT)
    del deck.element.sldSz.attrib["type"]
    for unused in [one for one in deck.slide_layouts if one.name not in (COVER, WITH_TEXT, TITLE_ONLY)]:
        deck.slide_layouts.remove(unused)
    for holder in (deck.slide_master, *deck.slide_layouts):
        _arrange(holder)
    _style(deck.slide_master.element)
    for relations in (deck.part.package._rels, deck.part.rels):
        for key in [key for key, one in relations.items() if one.reltype.endswith(_LEFT_OVER)]:
            relations.pop(key)

    properties, now = deck.core_properties, datetime.now(UTC)
    properties.title, properties.author = title[:255], author
    properties.last_modified_by = properties.comments = ""
    properties.created = properties.modified = now
    return deck


def place(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = map(Pt, box)


def without_margins(frame: Any) -> None:
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.word_wrap = True


def _arrange(holder: Any) -> None:
    for shape in list(holder.placeholders):
        kind = shape.placeholder_format.type
        if kind == PP_PLACEHOLDER.DATE:
            shape.element.getparent().remove(shape.element)
        elif kind in _BOXES:
            place(shape, _BOXES[kind])
            without_margins(shape.text_frame)
            for level in shape.element.xpath(".//a:lvl1pPr[@algn='ctr']"):
                level.set("algn", "l")
            # The template's pale grey is too faint to read.
            for tint in shape.element.xpath(".//a:tint"):
                tint.getparent().set("val", "tx2")
                tint.getparent().remove(tint)


def _style(master: Any) -> None:
    (title,) = master.xpath(".//p:titleStyle/a:lvl1pPr")
    title.set("algn", "l")
    (font,) = master.xpath(".//p:titleStyle/a:lvl1pPr/a:defRPr")
    font.attrib.update({"sz": f"{100 * TITLE_SIZE}", "b": "1"})
    master.xpath(".//p:titleStyle//a:schemeClr")[0].set("val", "tx2")
    (body,) = master.xpath(".//p:bodyStyle/a:lvl1pPr")
    body.attrib.update({"marL": str(Pt(layout.INDENT)), "indent": str(-Pt(layout.INDENT))})
    for level, size in enumerate((2200, 2000, 1800, 1600, 1600), start=1):
        master.xpath(f".//p:bodyStyle/a:lvl{level}pPr/a:defRPr")[0].set("sz", str(size))

"""Slides as a PowerPoint file, made in memory."""

import io
from copy import deepcopy
from typing import Any

from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR

from referral_core.analysis.answer import Answer
from referral_core.report.render.slides import layout, shapes, template
from referral_core.report.render.slides.layout import Placed
from referral_core.report.words import slides as content
from referral_core.report.words.slides import Graph, Slide
from referral_core.typeset.cells import one_line
from referral_core.typeset.table import Grid

_TITLE_SIZES = (template.TITLE_SIZE, 27, 24, 20)


def write(answer: Answer) -> bytes:
    cover, footer = content.cover(answer), content.footer(answer)
    deck = template.empty_deck(one_line(cover.title), one_line(answer.analysis.report.author))
    _add_cover(deck, cover)
    for slide in content.slides(answer):
        for placed in layout.laid_out(slide):
            _add_slide(deck, placed)
    for page in list(deck.slides)[1:]:
        _add_footer(page, footer, is_warning=answer.standing() != "note")
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()


def _add_cover(deck: Any, cover: Slide) -> None:
    page = deck.slides.add_slide(deck.slide_layouts.get_by_name(template.COVER))
    page.background.fill.solid()
    page.background.fill.fore_color.rgb = shapes.rgb(shapes.NAVY)
    title, subtitle = page.placeholders
    title.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM
    text, size = layout.fitted(cover.title, layout.COVER_TITLE, (44, 38, 32, 26), bold=True)
    shapes.say(title.text_frame.paragraphs[0], text, size, shapes.WHITE)
    room = layout.COVER_TEXT._replace(height=layout.COVER_TEXT.height / len(cover.text) - 6)
    for number, one in enumerate(cover.text):
        paragraph = subtitle.text_frame.add_paragraph() if number else subtitle.text_frame.paragraphs[0]
        sizes = (18, 14) if number else (24, 20, 16)
        shapes.say(paragraph, *layout.fitted(one.text, room, sizes), shapes.WHITE)
    note, _ = layout.fitted(cover.footnote, layout.COVER_NOTE, (layout.FINE,))
    shapes.add_note(page.shapes, note, layout.COVER_NOTE, shapes.WHITE)


def _add_slide(deck: Any, placed: Placed) -> None:
    slide = placed.slide
    design = deck.slide_layouts.get_by_name(template.WITH_TEXT if slide.text else template.TITLE_ONLY)
    page = deck.slides.add_slide(design)
    title, size = layout.fitted(slide.title, layout.TITLE, _TITLE_SIZES, bold=True)
    shapes.say(page.shapes.title.text_frame.paragraphs[0], title, size)
    if slide.text:
        body, box = page.placeholders[1], placed.text
        # Text with nothing under it gets the rest of the slide, for whatever the user adds.
        stands_alone = not isinstance(slide.exhibit, Grid)
        template.place(body, box._replace(height=placed.footnote.top - box.top) if stands_alone else box)
        shapes.write_text(body.text_frame, slide.text, placed.size)
    match slide.exhibit:
        case Grid() as table:
            shapes.add_table(page.shapes, layout.grid_of(table, placed.size), table, placed.exhibit)
        case Graph() as graph:
            shapes.add_graph(page.shapes, graph, placed.exhibit)
        case tuple() as cards:
            shapes.add_cards(page.shapes, cards, placed.exhibit)
    if slide.footnote:
        shapes.add_note(page.shapes, slide.footnote, placed.footnote)


def _add_footer(page: Any, text: str, is_warning: bool) -> None:
    """A new slide does not take its layout's footer and number by itself."""
    for shape in page.slide_layout.placeholders:
        kind = shape.placeholder_format.type
        if kind == PP_PLACEHOLDER.SLIDE_NUMBER or (kind == PP_PLACEHOLDER.FOOTER and text):
            copy = deepcopy(shape.element)
            copy.xpath(".//p:cNvPr")[0].set("id", str(max(one.shape_id for one in page.shapes) + 1))
            page.shapes._spTree.append(copy)
            if kind == PP_PLACEHOLDER.FOOTER:
                paragraph = page.shapes[-1].text_frame.paragraphs[0]
                shapes.say(paragraph, text, 11, shapes.WARNING if is_warning else shapes.MUTED, is_warning)

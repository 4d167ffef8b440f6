"""The Word file and the figures' files."""

import io
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

import docx
import pytest
from PIL import Image

from referral_core.analysis.examples.catalogue import MYELOMA
from referral_core.analysis.settings import Wording
from referral_core.report.render.formats import FIGURES, FORMATS
from referral_core.report.words import summary
from referral_core.report.words.paper import manuscript
from tests.report.made import answer_of, checks_with, reporting
from tests.report.papers import TABLE, answer_with

pytestmark = pytest.mark.slow

MARKUP = '</w:t><w:br/> & {0} $\\frac$ "x"'
CONTROLS = "bell\x07 nul\x00 tab\x0b half\ud800"
CLEANED = "bell nul tab half"


@cache
def awkward():
    """With IDs, a bad row, and markup or control characters wherever a user can put text."""
    table = TABLE.assign(patient=[f"NHS{7_000_001 + 13 * row}" for row in TABLE.index])
    table[MARKUP] = table.alcohol.replace({"heavy": "=1+1 \x07<b>"})
    table.loc[77, "first_seen"] = "secret-cell"
    answer = answer_with(table, covariates=(MARKUP,), reference=(), id="patient", invalid="exclude")
    answer = replace(answer, analysis=replace(answer.analysis, wording=Wording(CONTROLS, MARKUP, "<i>")))
    return reporting(answer, title=f"{MARKUP} {CONTROLS}", author=CONTROLS, date="<May>")


@cache
def word_file():
    return FORMATS["docx"].write(awkward())


@cache
def document():
    return docx.Document(io.BytesIO(word_file()))


def styled(name):
    return [paragraph.text for paragraph in document().paragraphs if paragraph.style.name == name]


def visible(text):
    return "".join(letter for letter in text if letter.isprintable() and letter != " ")


def test_its_tables_and_words_are_the_records_that_the_page_shows():
    paper = manuscript(awkward())
    expected = [*paper.displays.tables.values(), *paper.supplement.tables.values()]
    for made, table in zip(document().tables, expected, strict=True):
        rows = [table.grid().headings, *(row.cells for row in table.grid().rows)]
        assert [[visible(cell.text) for cell in row.cells] for row in made.rows] == [
            list(map(visible, row)) for row in rows
        ]
    paragraphs = [text for section in paper.sections for text in section.paragraphs]
    assert list(map(visible, styled("Body Text"))) == list(map(visible, paragraphs))
    assert all(visible(caveat.text) in map(visible, styled("List Bullet")) for caveat in awkward().caveats)


def test_it_is_built_of_styles_with_repeated_headers_and_alt_text():
    assert styled("Heading 1")[:6] == ["Methods", "Results", "Caveats", "Sources", "Tables", "Figures"]
    assert not styled("Normal") and not document().element.xpath("//w:r/w:rPr")
    labels = [caption.partition(".")[0] for caption in styled("Caption")]
    assert labels[:9] == [
        *(f"Table {n}" for n in range(1, 6)),
        *(f"Figure {n}" for n in range(1, 4)),
        "Table S1",
    ]
    assert set(re.findall(r"(?:Table|Figure) \d", " ".join(styled("Body Text")))) == set(labels[:8])
    for table in document().tables:
        assert table.style.name == "Journal Table"
        assert table._tbl.xpath("w:tr[w:trPr/w:tblHeader]") == [table.rows[0]._tr]
    descriptions = document().element.xpath("//wp:docPr/@descr")
    assert len(descriptions) == sum(label.startswith("Figure") for label in labels)
    assert all(len(text) > 60 for text in descriptions)


def test_users_text_stays_text():
    assert styled("Title") == [f"{MARKUP} {CLEANED}"]
    assert (styled("Author"), styled("Date")) == ([CLEANED], ["<May>"])
    assert any(visible(cell.text) == "=1+1<b>" for cell in document().tables[0].columns[0].cells)
    assert not document().element.xpath("//w:br | //w:hyperlink")
    assert all(code.startswith("SEQ ") for code in document().element.xpath("//w:instrText/text()"))


def test_it_holds_no_patient_and_nothing_of_its_template():
    archive = zipfile.ZipFile(io.BytesIO(word_file()))
    text = "".join(archive.read(name).decode() for name in archive.namelist() if not name.endswith(".png"))
    dates = {*TABLE.infected, *TABLE.first_seen, *TABLE.last_seen} - {"1999-12-31"}
    assert not re.search(r"NHS\d|secret-cell|\b[Rr]ows? \d|python-docx|TargetMode", text)
    assert not dates & set(re.findall(r"\d{4}-\d\d-\d\d", text))
    assert not any("thumbnail" in name for name in archive.namelist())
    properties = document().core_properties
    assert (properties.title, properties.author, properties.comments) == (styled("Title")[0], CLEANED, "")


def test_figures_come_bare_in_three_kinds_with_their_caveats_beside_them():
    answer = answer_of(MYELOMA.source, MYELOMA.analysis, checks_with("failed"))
    archive = zipfile.ZipFile(io.BytesIO(FIGURES.write(answer)))
    images = [f"Figure_{number}.{kind}" for number in (1, 2) for kind in ("png", "svg", "pdf")]
    assert archive.namelist() == [*images, "Captions_and_caveats.txt"]
    picture = Image.open(archive.open("Figure_2.png"))
    assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert picture.width / 300 * 25.4 == pytest.approx(170, abs=0.5)
    assert archive.read("Figure_2.pdf").startswith(b"%PDF") and b"/Subtype /Image" not in archive.read(
        "Figure_2.pdf"
    )

    figure, captions = (
        manuscript(answer).displays.figures["Progression"],
        archive.read("Captions_and_caveats.txt").decode(),
    )
    drawn = " ".join(
        text.text for text in ElementTree.parse(archive.open("Figure_2.svg")).iterfind(".//{*}text")
    )
    assert "Years since diagnosis" in drawn
    for words in (figure.title, figure.shows, summary.warning(answer), *summary.small_print(answer)):
        assert words in captions and words[:25] not in drawn


def test_the_dashboard_starts_without_the_office_libraries():
    loaded = "'docx' in sys.modules or 'pptx' in sys.modules"
    code = f"import sys, referral_core.report.render.formats; sys.exit({loaded})"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

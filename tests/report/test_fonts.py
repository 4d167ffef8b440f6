"""Labels in any script, in exported pictures."""

import shutil
import subprocess
import warnings

import pytest
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Text

from referral_core.report.charts.description import Axis, Box, Curve, Flow, Panel, Plot, Series
from referral_core.report.charts.parts import Chart
from referral_core.report.render.images.drawing import chart_image, journal_image
from referral_core.report.render.images.flow import flow_image
from referral_core.typeset.table import Table

LABELS = {"hi": "शराब की स्थिति", "th": "ผู้ป่วยโรคตับ", "zh-cn": "肝硬化", "ja": "かんこうへん", "ko": "간경변"}
NOTICE = "Some letters show as boxes"
# Letters of four rare scripts: a computer is most unlikely to have them all.
NO_FONT = "\U00017000\U0001b170\U00018b00\U0001e4d0"


def plot(label):
    curve = Curve(series=Series(label, "#14609c"), x=[0, 1], y=[0, 1])
    return Plot([Panel(Axis("Years"), Axis("Risk"), [curve])], 200)


PICTURES = {
    "chart": lambda label, kind: chart_image(Chart(label, plot("Clinic"), Table("", [], [])), kind),
    "journal": lambda label, kind: journal_image(plot(label), kind),
    "flow": lambda label, kind: flow_image(Flow([Box("Everyone", [label]), Box(label)]), kind),
}


@pytest.fixture
def drawn(monkeypatch):
    """Gives a picture's words, and whether matplotlib met a letter that it had no font for."""
    words, save = [], Figure.savefig

    def noting_the_words(figure, *arguments, **options):
        words[:] = [text.get_text() for text in figure.findobj(Text)]
        save(figure, *arguments, **options)

    def draw(picture, label, kind):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            PICTURES[picture](label, kind)
        return " ".join(words), any("missing from font" in str(one.message) for one in caught)

    monkeypatch.setattr(Figure, "savefig", noting_the_words)
    return draw


def needs_a_font_for(language):
    if not (shutil.which("fc-list") and subprocess.check_output(["fc-list", f":lang={language}"])):
        pytest.skip(f"fontconfig knows of no font for {language}. Debian's Noto fonts have it.")


@pytest.mark.parametrize(
    ("language", "picture", "kind"),
    [*((language, "journal", "pdf") for language in LABELS), ("hi", "chart", "png"), ("ko", "flow", "png")],
)
def test_an_installed_font_is_used(drawn, language, picture, kind):
    needs_a_font_for(language)
    words, boxes = drawn(picture, LABELS[language], kind)
    assert LABELS[language] in words
    assert not boxes and NOTICE not in words


def test_a_font_installed_after_matplotlib_listed_them_is_used(drawn, monkeypatch):
    from referral_core.report.render.images import fonts

    needs_a_font_for("th")
    monkeypatch.setattr(fontManager, "ttflist", [one for one in fontManager.ttflist if "DejaVu" in one.name])
    for name in ("_installed", "_letters_of"):
        monkeypatch.setattr(fonts, name, getattr(fonts, name).__wrapped__)
    assert not drawn("journal", LABELS["th"], "png")[1]


@pytest.mark.parametrize("picture", PICTURES)
def test_a_picture_says_so_when_a_letter_has_no_font_and_only_then(drawn, picture):
    for kind in ("png", "pdf"):
        words, boxes = drawn(picture, NO_FONT, kind)
        assert boxes and NOTICE in words
    assert NOTICE not in drawn(picture, NO_FONT, "svg")[0]
    assert NOTICE not in drawn(picture, "Âge ≥ 65, Возраст", "png")[0]

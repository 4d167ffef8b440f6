"""The slides say what the dashboard says, keep every caveat, fit, and hold nothing of any one patient."""

import io
import re
import zipfile
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pptx.util import Pt

from referral_core.analysis.settings import ReportSettings, Wording
from referral_core.report.render.slides import layout
from referral_core.report.render.slides.layout import lines_in
from referral_core.report.words import progression
from referral_core.report.words.slides import Paragraph, Slide
from referral_core.typeset.cells import Count
from referral_core.typeset.table import Table
from tests.report.decks import all_text, curves_in, deck_of, tables_on, text_on
from tests.report.made import (
    FORMULA,
    MARKUP,
    awkward,
    checks_with,
    count,
    hepatitis,
    myeloma,
    reporting,
    unfitted,
    written,
)

OWN = ReportSettings(
    f"{MARKUP}\x00\x1b\ud800 plan", "A.\x0b Author\x07", FORMULA, "First\x01 this.\n\n<b>Then</b> that."
)


@pytest.fixture(scope="module")
def deck():
    return deck_of(written("pptx", hepatitis()))


@pytest.fixture(scope="module")
def awkward_file():
    return written("pptx", replace(awkward(), analysis=replace(awkward().analysis, report=OWN)))


def test_a_deck_is_short_and_wide_with_real_titles(deck):
    assert deck.slide_width * 9 == deck.slide_height * 16
    titles = [slide.shapes.title.text for slide in deck.slides]
    assert titles[1] == "The clinic's data makes progression look faster than it is"
    assert len(set(filter(None, titles[:7]))) == 7
    assert [title.startswith("Appendix: ") for title in titles] == [n >= 7 for n in range(len(titles))]
    assert all(shape.text_frame.text for slide in deck.slides for shape in slide.placeholders)
    assert all("simulated" in text_on(slide).lower() for slide in deck.slides)


def test_the_numbers_are_the_dashboards(deck):
    fit, text = hepatitis().fits["hybrid"], all_text(deck)
    assert progression.headline(hepatitis()) in text
    assert hepatitis().about_size in text
    rate = fit.progression(30).iloc[0]
    assert f"about {100 * rate.estimate:.0f} in 100\nwithin 30 years" in text
    assert f"\n95% CI {100 * rate.lower:.0f}–{100 * rate.upper:.0f}" in text

    (forecast,), (ratios,) = tables_on(deck.slides[4]), tables_on(deck.slides[5])
    everyone = fit.projected_events().xs("everyone", level="group")
    assert [row[0] for row in forecast[1:]] == [f"By the end of {year}" for year in (2004, 2009, 2019)]
    for row, expected in zip(forecast[1:], everyone.itertuples(), strict=True):
        assert row[1] == f"{count(expected.estimate)} ({count(expected.lower)}–{count(expected.upper)})"
        total, *parts = (int(cell.split()[0].replace(",", "")) for cell in row[1:])
        assert abs(total - sum(parts)) <= 1
    expected = [fit.time_ratios().loc["age"] ** 10, fit.time_ratios().loc["alcohol: heavy"]]
    assert [row[2] for row in ratios[1:]] == [
        f"{r.estimate:.2f} ({r.lower:.2f}–{r.upper:.2f})" for r in expected
    ]


def test_the_graph_is_the_fit_and_the_clinics_curve_on_an_even_grid(deck):
    results, curves = hepatitis().results, curves_in(deck)
    for name, curve in (
        ("Corrected for referral", results.main_fit),
        ("The clinic's own figure", results.fitted.kaplan_meier),
    ):
        years, percents = curves[name]
        assert np.ptp(np.diff(years)) < 1e-3 and years[-1] == 30
        np.testing.assert_allclose(percents, 100 * curve.progression(years).estimate, atol=0.006)


def test_users_text_stays_text_and_their_recommendation_is_marked(awkward_file):
    deck = deck_of(awkward_file)
    text = all_text(deck)
    (last,) = (text_on(slide) for slide in deck.slides if slide.shapes.title.text == "Recommendation")
    assert deck.slides[0].shapes.title.text == f"{MARKUP} plan"
    assert f"A. Author · {FORMULA}" in text
    assert f"From </style><script> to {MARKUP}, at {FORMULA}" in text
    assert "<r>north</r>" in text and "_x00" not in text
    assert "First this.\n<b>Then</b> that.\nThese are the words of A. Author, and not a result" in last
    properties = deck.core_properties
    assert (properties.title, properties.author) == (f"{MARKUP} plan", "A. Author")
    assert not (properties.comments or properties.last_modified_by)


def test_no_part_of_the_file_holds_a_patients_id_date_or_row(awkward_file):
    def unpacked(content):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        assert not [name for name in parts if not name.endswith((".xml", ".rels", ".xlsx"))]
        return " ".join(
            unpacked(part) if name.endswith(".xlsx") else part.decode() for name, part in parts.items()
        )

    everything, table = unpacked(awkward_file), pd.read_csv(io.BytesIO(awkward().source.content))
    private = set(table[["id", "infected", "first_seen", "last_seen"]].stack()) - {"1999-12-31"}
    assert len(private) > 1000 and "<worksheet" in everything
    assert not [value for value in private if value in everything]
    assert not re.search(r"\brows? \d", all_text(deck_of(awkward_file)))
    assert 'TargetMode="External"' not in everything and "python-pptx" not in everything


def test_every_caveat_is_given_and_every_slide_warns(awkward_file):
    deck = deck_of(awkward_file)
    assert len(awkward().caveats) > 1
    assert all(caveat.text in all_text(deck) for caveat in awkward().caveats)
    assert all("† Read with the caveats" in text_on(slide) for slide in list(deck.slides)[1:])
    assert "Treat the figures marked † with caution." in all_text(deck)


def test_without_an_estimate_the_slides_give_no_corrected_number():
    deck = deck_of(written("pptx", unfitted(hepatitis(), "It ran away.")))
    main = [text_on(slide) for slide in deck.slides if not slide.shapes.title.text.startswith("Appendix")]
    assert len(main) == 3 and "It ran away." in main[-1] and "95% CI" not in " ".join(main)
    assert "Corrected" not in all_text(deck)


def test_delayed_entry_has_its_curve_and_says_why_there_is_no_forecast():
    deck = deck_of(written("pptx", reporting(myeloma(), population=1e6)))
    years, percents = curves_in(deck)["With delayed entry"]
    np.testing.assert_allclose(
        percents[-1], 100 * myeloma().results.fitted.delayed_entry.progression(5).estimate, atol=0.006
    )
    assert years[-1] == 5
    assert "So there is no forecast or rate per 100,000 either." in all_text(deck)


def test_long_names_and_warnings_stay_on_their_slides_and_overlap_nothing():
    long, notice = "Wide Words MMM " * 5, " ".join(f"caveat{number}" for number in range(400))
    answer = reporting(hepatitis(), title=long, author=long, recommendation="Go.\n" * 40, population=1e6)
    analysis = replace(answer.analysis, wording=Wording(long, "界" * 80, long))
    deck = deck_of(
        written("pptx", replace(answer, analysis=analysis, notice=notice, findings=checks_with("failed")))
    )
    assert re.findall(r"caveat\d+", all_text(deck)) == notice.split()
    assert all_text(deck).count("Go.") == 40
    for slide in deck.slides:
        boxes = [(one.left, one.top, one.left + one.width, one.top + one.height) for one in slide.shapes]
        assert all(right <= deck.slide_width and bottom <= deck.slide_height for *_, right, bottom in boxes)
        for a, b in combinations(boxes, 2):
            assert min(min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])) < Pt(0.1)


def test_a_long_table_runs_on_with_its_headings_and_footnote():
    rows = [["x" * 300 if n == 3 else f"Region {n}", Count(1)] for n in range(30)]
    table = Table("", ["Region", "People"], rows).grid()
    pages = layout.laid_out(Slide("Regions", [Paragraph("Above.")], table, "Below."))
    assert len(pages) > 2 and all(page.fits and page.slide.footnote == "Below." for page in pages)
    assert [row for page in pages for row in page.slide.exhibit.rows] == table.rows
    assert {page.slide.title for page in pages[1:]} == {"Regions (continued)"}


@pytest.mark.parametrize(("text", "lines"), [("one two", 1), ("word " * 9, 3), ("W" * 30, 3), ("界" * 20, 3)])
def test_lines_are_counted_by_words_and_by_the_width_of_letters(text, lines):
    assert lines_in(text, 10, 100) == lines

"""The HTML briefing, the workbook, the images and the Python snippet."""

import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from referral_core.reading.notes import Note
from referral_core.report.render.figure_files import one_chart
from referral_core.report.render.images.drawing import chart_image
from referral_core.report.render.plotly import plotly_figure
from referral_core.report.tables import record
from referral_core.report.words.snippet import python_snippet
from tests.report.made import (
    FORMULA,
    MARKUP,
    Document,
    awkward,
    by_name,
    cells,
    frame,
    hepatitis,
    methods_of,
    noting,
    sheet,
    written,
)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def document():
    return Document(written("html", awkward()))


@pytest.fixture(scope="module")
def workbook():
    return written("xlsx", awkward())


def svg_text(image):
    return " ".join(ElementTree.fromstring(image).itertext()).split()


def test_the_document_has_every_part_in_order(document):
    parts = [
        "What to plan for\u00a0†",
        "Contents",
        by_name(awkward())["Key figures"].table.title,
        "Checks of the analysis",
        "People left out",
        "Every choice that was made",
        "The software that was used",
        "Methods",
    ]
    places = [document.text.rindex(f"{part}\n") for part in parts]
    assert places == sorted(places)
    assert "doi:10.1214/14-AOAS725" in document.text
    assert awkward().source.digest in document.text
    assert 'Left out: "first_seen" is missing\n2\n' in document.text


def test_the_document_fetches_nothing_and_keeps_text_as_text(document):
    assert not {tag for tag, _ in document.tags} & {"script", "link", "b", "r", "iframe"}
    links = [attributes["href"] for tag, attributes in document.tags if tag == "a"]
    assert links == [f"#{found['id']}" for tag, found in document.tags if tag == "section" and "id" in found]
    assert len(links) > 20
    sources = [attributes["src"] for _, attributes in document.tags if "src" in attributes]
    assert len(sources) == len(document.images) > 5
    assert all(source.startswith("data:image/svg+xml") for source in sources)
    assert f"From </style><script> to {MARKUP}, at {FORMULA}" in document.text
    for image in document.images:
        tags = {node.tag.rpartition("}")[2] for node in ElementTree.fromstring(image).iter()}
        assert not tags & {"script", "img", "image", "a"}
    assert "$\\frac$" in svg_text(document.images[0])
    assert any("_older" in svg_text(image) for image in document.images)


def test_no_export_holds_a_patients_id_or_dates(document, workbook):
    table = pd.read_csv(io.BytesIO(awkward().source.content))
    private = set(table[["id", "infected", "first_seen", "last_seen"]].stack()) - {"1999-12-31"}
    in_cells = [str(cell.value) for found in cells(workbook).values() for cell in found]
    everything = " ".join([document.text, *document.images, *in_cells])
    assert not [value for value in private if value in everything]
    assert not re.search(r"\brows? \d", everything)


def test_curves_lie_on_an_even_grid_and_not_at_patients_times():
    charts = [
        one.chart for one in by_name(awkward()).values() if one.chart and one.name != "Rate by community size"
    ]
    long_traces = [trace for chart in charts for trace in plotly_figure(chart.plot).data if len(trace.x) > 20]
    assert len(long_traces) > 20
    assert all(np.ptp(np.diff(trace.x)) < 1e-9 for trace in long_traces)


def test_notes_on_the_file_lose_their_lists_of_rows():
    early = Note.about_rows("early", "Onset is very early in", np.arange(7, 1200), ".")
    assert frame(record.notes(noting(hepatitis(), early))).Note[0] == "Onset is very early in some rows."


@pytest.mark.parametrize("changed_since", [False, True])
def test_downloads_say_when_the_search_chose_the_cut_points(changed_since):
    analysis = hepatitis().analysis
    searched = (0.0, 0.5, 1.0) if changed_since else analysis.model.nu
    answer = replace(hepatitis(), analysis=replace(analysis, searched_nu=searched))
    assert ("chosen by a search" in methods_of(answer)) != changed_since
    sheets = cells(written("xlsx", answer))
    assert any("ignore the search" in str(cell.value) for cell in sheets["Summary"]) != changed_since
    assert changed_since or all("Read with the caveats" in found[1].value for found in sheets.values())


def test_the_workbook_has_every_table_with_unrounded_numbers(workbook):
    shown = by_name(awkward()).values()
    optional = {
        "Bootstrap (full)",
        "Family comparison",
        "Groups (hybrid)",
        "Draws (hybrid)",
        "Hypothetical communities",
    }
    assert optional <= {exhibit.name for exhibit in shown}
    for exhibit in shown:
        numbers = frame(exhibit.table).select_dtypes("number")
        stored = sheet(workbook, exhibit.name)[list(numbers)].replace("no limit", np.inf)
        np.testing.assert_allclose(
            stored.to_numpy(float), numbers.to_numpy(float, na_value=np.nan), rtol=1e-14
        )
    projected = sheet(workbook, "Projected events").query("Method == 'Hybrid'")
    np.testing.assert_allclose(
        projected.loc[:, "Estimate":], awkward().results.fits["hybrid"].projected_events()
    )


def test_the_workbook_keeps_text_as_text_and_warns_on_every_sheet(workbook):
    sheets = cells(workbook)
    everything = [cell for found in sheets.values() for cell in found]
    assert {cell.data_type for cell in everything} == {"s", "n"}
    assert {FORMULA, MARKUP, "{=2+2}", "<r>north</r>"} <= {cell.value for cell in everything}
    assert all(found[1].value.startswith("† Read with the caveats") for found in sheets.values())
    caveats = sheet(workbook, "Summary").set_index("Topic").Text["Caveats"]
    assert "Failed check: referral times do not fit." in caveats
    assert "Left out for problems in their rows: 2 of 386" in caveats
    assert "“gone” is not shown" in sheets["Hypothetical communities"][2].value


def test_images_carry_their_title_and_caveats():
    answer = hepatitis()
    chart = by_name(answer)["Progression"].chart
    words = " ".join(svg_text(one_chart(answer, "Progression", "svg")))
    for text in (
        chart.title,
        chart.note,
        "This data is simulated.",
        "Corrected: hybrid",
        "never progress",
        "Years since infection",
        "386",
    ):
        assert text in words
    plain, noted = (imread(io.BytesIO(chart_image(chart, "png", notes))) for notes in ([], ["word " * 200]))
    assert noted.shape[1] == plain.shape[1] > 1500
    assert noted.shape[0] > plain.shape[0] + 200


def test_the_snippet_runs_and_gives_the_same_numbers(tmp_path, monkeypatch):
    answer = awkward()
    answer = replace(answer, source=replace(answer.source, name="it's.csv"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / answer.source.name).write_bytes(answer.source.content)
    code, printed = python_snippet(answer), []
    names = {"print": lambda *values: printed.extend(values)}
    exec(code, names)

    assert re.findall(r"^.*\bimport\b.*$", code, re.MULTILINE) == ["import referral_core as rc"]
    fit, outcomes = answer.results.main_fit, answer.outcomes
    for expected in (
        fit.progression(30),
        fit.coefficients,
        fit.projected_events(),
        fit.hypothetical_community(answer.analysis.what_ifs[0].mix, seed=3).progression(30),
        outcomes["bootstrap:full"].progression,
        outcomes["draws:hybrid"].progression(30),
    ):
        assert any(expected.equals(table) for table in printed)
    assert names["fit"].community_size() == fit.community_size()
    assert names["groups"].equal_effects().equals(outcomes["groups:hybrid"].equal_effects())

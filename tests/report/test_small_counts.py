"""With a threshold, no output gives a small count of patients, or the means to work one out."""

import io
import re
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.saved.file import write_analysis
from referral_core.analysis.settings import ModelSettings, Outside, Source
from referral_core.cli import main
from referral_core.community.groups import REGION
from referral_core.errors import DataError, Message
from referral_core.reading.notes import Note
from referral_core.report.charts.description import Bars, Curve, Series
from referral_core.report.render.excel import HEADER_ROW
from referral_core.report.render.figure_files import one_chart
from referral_core.report.render.formats import FIGURES
from referral_core.typeset.cells import Count
from referral_core.typeset.small_counts import POOLED, small_counts_hidden
from tests.report.decks import curves_in, deck_of
from tests.report.made import (
    answer_about,
    answer_of,
    by_name,
    cells,
    choosing,
    noting,
    reporting,
    sheet,
    written,
)
from tests.report.reading import OUTPUTS, as_excel_shows, readable

pytestmark = pytest.mark.slow

BELOW = 10
# Simulated. 386 on file, less 3 left out. Of the 383, 7 are of genotype "scarce" and 6 live on "Isle".
TELLING = {
    "an unrounded count": r"(?<![\d.,])(\d*[1-46-9]|5) (people|person|patients?|events?|deaths?)\b",
    "the number on file": r"(?<![\d.,])386(?!\d|[.,]\d)",
    "the number analysed": r"(?<![\d.,])383(?!\d|[.,]\d)",
    "the number left out": r"\b3 of 3",
    "a small group's name": r"Isle|[Ss]carce",
}
COUNTS = re.compile(
    r"People|Events|Observed|Expected|Analysed|In the community|New events|Community size|Size"
)


@cache
def clinic():
    """Also with 4 deaths, and 5 people referred at the event."""
    table = pd.read_csv(io.BytesIO(HEPATITIS.source.content))
    events, others = table.index[table.cirrhosis == 1], table.index[table.cirrhosis == 0]
    table["genotype"] = np.where(table.index % 3, "common", "less common")
    table.loc[[*events[:3], *others[:4]], "genotype"] = "scarce"
    table["region"] = np.where(table.index % 4, "Mainland", "Coast")
    table["board"] = [f"Board {letter}" for letter in np.resize(list("ABCDEFGHIJKL"), len(table))]
    table.loc[[*events[10:12], *others[10:14]], ["region", "board"]] = "Isle"
    table.loc[others[40:43], "board"] = "Isle, outer"
    table.loc[events[20:25], "first_seen"] = table.last_seen
    table.loc[others[20:23], "first_seen"] = None
    table["died"] = table.last_seen.where(table.index.isin(others[30:34]))
    return Source("clinic.csv", table.to_csv(index=False).encode())


@cache
def unprotected(case):
    data = replace(
        HEPATITIS.analysis.data,
        covariates=("genotype",),
        reference=(),
        group="board" if case == "many regions" else "region",
        invalid="exclude",
        death="died",
        point_masses=True,
    )
    analysis = replace(HEPATITIS.analysis, data=data)
    if case == "corrected":
        outside = Outside(onsets=(("1940", "1979", 3000.0), ("1980", "1999", 1200.0)))
        return answer_of(clinic(), replace(analysis, outside=outside, extras=("groups:full",)))
    return answer_of(clinic(), replace(analysis, model=replace(analysis.model, event_first_is_lost=True)))


@cache
def hiding(case="corrected"):
    return reporting(unprotected(case), hide_counts_below=BELOW, population=1e6)


CASES = ("corrected", "delayed entry", "many regions")
every_case = pytest.mark.parametrize("case", CASES)


def told_by(text):
    found = {what: re.search(pattern, text) for what, pattern in TELLING.items()}
    return {what: text[max(at.start() - 80, 0) : at.end() + 40] for what, at in found.items() if at}


def table_of(name, case="corrected"):
    return sheet(written("xlsx", hiding(case)), name)


def test_without_a_threshold_the_sweep_finds_everything():
    assert set(told_by(readable(".xlsx", written("xlsx", unprotected("corrected"))))) == set(TELLING)


@pytest.mark.parametrize(("case", "kind"), [*product(CASES, OUTPUTS), ("many regions", "figures")])
def test_no_output_tells_a_small_count_and_each_says_so(case, kind, blank_pictures_but_svg):
    output = (OUTPUTS | {"figures": FIGURES})[kind]
    content = written(kind, hiding(case)) if kind == "xlsx" else output.write(hiding(case))
    text = readable(output.file_name, content)
    assert not told_by(text)
    assert "rounded to the nearest 5, and those under 10 read “<10”" in text and "385 people" in text
    assert "only on the dashboard" not in text


def test_a_single_chart_tells_none_either():
    text = readable(".svg", one_chart(hiding(), "Risk by region", "svg"))
    assert "Mainland" in text and "385" in text and not told_by(text)


def test_the_command_tells_none_as_it_works(tmp_path, capsys):
    answer = hiding("delayed entry")
    (saved := tmp_path / "saved.json").write_bytes(write_analysis(answer.source, answer.analysis))
    (data := tmp_path / "clinic.csv").write_bytes(answer.source.content)
    assert main(["run", str(saved), str(data), "--out", str(tmp_path), "--formats", "xlsx"]) == 0
    said = capsys.readouterr()
    assert "to 385 people" in said.err and not told_by(said.err.replace(str(tmp_path), "") + said.out)


@every_case
def test_no_cell_holds_an_unrounded_count_or_more_digits_than_it_shows(case):
    counts = []
    for found in cells(written("xlsx", hiding(case))).values():
        headings = {cell.column: cell.value for cell in found if cell.row == HEADER_ROW + 1}
        for cell in (cell for cell in found if cell.data_type == "n"):
            assert float(as_excel_shows(cell).replace(",", "")) == cell.value
            if COUNTS.match(headings[cell.column]):
                counts.append(cell.value)
    assert len(counts) > 8 and all(count % 5 == 0 and count != 5 for count in counts)


@every_case
def test_no_chart_holds_one_in_its_marks_or_its_tips(case):
    charts = {name: one.chart for name, one in by_name(hiding(case)).items() if one.chart}
    assert len(charts) > 2
    for name, chart in charts.items():
        for panel in chart.plot.panels:
            for mark in panel.marks:
                words = [*getattr(mark, "tips", ()), *getattr(mark, "texts", ())]
                assert not told_by(" | ".join([*words, getattr(mark, "series", Series("", "")).name])), name
                if name in ("Referrals by year", "Projected events"):
                    heights = np.ravel(mark.lengths if isinstance(mark, Bars) else mark.y)
                    assert not (heights % 5).any() and 5 not in heights
    at_risk = [text for row in charts["Progression"].plot.panels[1].marks for text in row.texts]
    assert at_risk[0] == "385" and "<10" in at_risk
    assert all(text == "<10" or int(text) % 5 == 0 for text in at_risk)


def test_counts_are_rounded_and_harmless_reasons_stay():
    left_out = table_of("People left out")
    assert list(left_out.People) == [385, "<10", "<10", 385, "<10"]
    assert left_out.Who[2] == 'Left out: "first_seen" is missing'
    assert list(table_of("Community mix").Category) == ["common", "less common"]
    pool = table_of("Regions").set_index("Region").loc[POOLED]
    assert pool.iloc[0] == "<10" and pool.iloc[1:].isna().all()

    truth = sheet(written("xlsx", unprotected("corrected")), "Referrals by year").Observed
    expected = ["<10" if 0 < people < BELOW else 5 * round(people / 5) for people in truth]
    assert list(table_of("Referrals by year").Observed) == expected and "<10" in expected


def test_a_rate_or_a_share_that_would_give_its_count_is_left_out():
    for answer, is_shown in ((unprotected("corrected"), True), (hiding(), False)):
        book = written("xlsx", answer)
        assert sheet(book, "Parameters").Parameter.str.contains("death", case=False).any() == is_shown
        assert ("at the event" in set(sheet(book, "Referral timing").Referred)) == is_shown
        assert f"rests on very few deaths ({4 if is_shown else '<10'})" in readable(".xlsx", book)


def test_regions_are_in_the_order_of_their_rounded_counts_and_then_their_names():
    exact = list(unprotected("many regions").regions.seen.index)
    *named, pool, _ = table_of("Regions", "many regions").iloc[:, :2].to_numpy().tolist()
    assert named == sorted(named, key=lambda row: (-row[1], row[0])) and pool == [POOLED, "<10"]
    assert len(named) == 12 and [name for name, _ in named] != exact[:12]


def test_the_clinics_curve_is_given_only_at_points_many_events_apart():
    cohort, curve = hiding().cohort, rc.kaplan_meier(hiding().cohort)
    with hiding().protected():
        points = hiding().naive.times_to_show()
    so_far = {int((cohort.event & (cohort.exit <= time)).sum()) for time in points}
    assert 30 in points and len(so_far) > 4 and np.diff(sorted(so_far)).min() >= BELOW
    risks = (100 * curve.progression(points).estimate).round()
    marks = by_name(hiding())["Progression"].chart.plot.panels[0].marks
    drawn = next(mark for mark in marks if isinstance(mark, Curve))
    np.testing.assert_allclose(drawn.y, np.interp(drawn.x, points, risks))
    years, percents = curves_in(deck_of(written("pptx", hiding())))["The clinic's own figure"]
    np.testing.assert_allclose(percents, np.interp(years, points, risks), atol=0.006)

    rows = table_of("Progression").query("Method == 'Kaplan–Meier'")
    shown = rows.dropna(subset="Estimate (%)")
    assert 1 < len(shown) < len(rows)
    assert {int((cohort.event & (cohort.exit <= time)).sum()) for time in shown.Years} <= so_far
    assert list(shown["Estimate (%)"]) == list((100 * curve.progression(shown.Years).estimate).round())
    assert table_of("Life table")["Estimate (%)"].notna().all()


def test_under_delayed_entry_a_small_group_has_no_curve():
    assert set(table_of("By risk factor 1", "delayed entry").Group) == {"common", "less common"}
    marks = by_name(hiding("delayed entry"))["By group"].chart.plot.panels[0].marks
    assert {mark.series.name for mark in marks if isinstance(mark, Curve)} == {"Mainland", "Coast"}


def test_hiding_does_not_leave_only_the_groups_with_no_events():
    cohort = unprotected("many regions").cohort
    spared = replace(cohort, event=cohort.event & (np.asarray(cohort.group) != "Board A"))
    answer = answer_about(spared, ModelSettings(event_first_is_lost=True), 30.0)
    assert answer.by_group(REGION)["Board A"].risk.estimate == 0
    with small_counts_hidden(BELOW):
        curves = answer.by_group(REGION)
        assert POOLED in curves and all(curve.risk.estimate > 0 for curve in curves.values())


@pytest.mark.parametrize(
    "write", [*(one.write for one in OUTPUTS.values()), lambda one: one_chart(one, "Progression", "svg")]
)
def test_a_headline_that_rests_on_few_events_is_refused(write):
    with pytest.raises(DataError, match=r"Counts below 10 cannot be hidden: .* at 10 years"):
        write(choosing(hiding(), horizon=10.0))


@pytest.mark.parametrize("doubt", [False, True])
def test_a_note_loses_its_count_and_keeps_its_doubt(doubt):
    """The library's notes hold a count as a cell. One that a caller added is a bare string."""
    for note, said in (
        (Note("odd", Message("It is so for ", Count(3).people, "."), doubt), "so for <10 people"),
        (Note("added", "It is so for 3 people.", doubt), "only on the dashboard"),
    ):
        answer = noting(hiding("delayed entry"), note)
        text = readable(".xlsx", written("xlsx", answer))
        assert not told_by(text) and said in text
        assert any(one.cause == note.kind for one in answer.caveats) == doubt

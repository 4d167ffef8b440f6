"""The user's own words, the population, calendar years, and the workbook's index and formats."""

import io
import json
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from referral_core.analysis.saved.file import read_analysis, write_analysis
from referral_core.checks.finding import Finding
from referral_core.cohort.settings import cohort_arguments, reading_arguments
from referral_core.errors import DataError
from referral_core.reading.notes import Note
from referral_core.report.charts.community import new_events
from referral_core.report.exhibits import exhibits
from referral_core.report.render.excel import HEADER_ROW, _sheet_names
from referral_core.report.words import summary
from referral_core.report.words.forecast import by_when, calendar_close
from referral_core.typeset.time_units import YEARS
from tests.report.made import (
    MARKUP,
    Document,
    count,
    frame,
    hepatitis,
    myeloma,
    noting,
    reporting,
    sheet,
    words,
    written,
)


@pytest.fixture(scope="module")
def workbook():
    return written("xlsx", reporting(hepatitis(), population=800_000.0, title="=Plan", recommendation="Act."))


def table_of(answer, name):
    return next(one.table for one in exhibits(answer, "record") if one.name == name)


def test_the_summary_alone_has_the_users_words_and_keeps_the_finding():
    own = {"title": MARKUP, "author": "Ann\x00", "date": "May", "recommendation": "<b>Act</b>\nnow."}
    document = Document(written("html", reporting(hepatitis(), summary_only=True, **own)))
    assert not {tag for tag, _ in document.tags} & {"img", "b", "nav"}
    for text in (MARKUP, "Ann · May", "<b>Act</b>", "the words of Ann, and not a result", "look faster than"):
        assert text in document.text
    assert "Recommendation" not in words(hepatitis())


@pytest.mark.parametrize(
    ("close", "expected"),
    [
        ("1999-12-31", "by the end of 2009"),
        ("2020-01-01", "by the end of 2029"),
        ("2019-06-30", "by June 2029"),
        ("2019-11-15", "by November 2029"),
    ],
)
def test_years_ahead_are_calendar_years(close, expected):
    cohort, day = hepatitis().cohort, pd.Timestamp(close)
    moved = replace(cohort, close=cohort.close + (day - pd.Timestamp("1999-12-31")).days / 365.25)
    assert by_when(calendar_close(moved), 10, YEARS) == expected


def test_without_one_close_on_the_calendar_years_count_from_the_close():
    cohort = hepatitis().cohort
    for other in (replace(cohort, onset_year=None), replace(cohort, close=cohort.close + cohort.event)):
        assert by_when(calendar_close(other), 10, YEARS) == "within 10 years"


def test_rates_per_100_000_are_the_counts_over_the_population(workbook):
    fit, table = hepatitis().results.main_fit, sheet(workbook, "Projected events").query("Method == 'Hybrid'")
    np.testing.assert_allclose(table.filter(like="Per 100,000"), fit.projected_events() / 8)
    assert list(table.Year.unique()) == [2004, 2009, 2019]
    text = words(reporting(hepatitis(), population=800_000.0))
    assert f"The community is {fit.community_size().estimate / 8:.0f} (" in text
    assert f"\n{fit.projected_events().estimate[10, 'everyone'] / 8:.1f} (" in text
    assert "100,000" not in words(hepatitis())


def test_the_projections_tips_add_up():
    bars = new_events(hepatitis()).plot.panels[0].marks
    total, referred, unseen = (np.array([int(tip.replace(",", "")) for tip in one.tips]) for one in bars)
    # Each is rounded to a whole person on its own.
    assert total.min() > 10 and np.abs(total - referred - unseen).max() <= 1


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("hide_counts_below", -5, "threshold for small counts must be 2 or more, not -5"),
        ("population", -1.0, "population must be from 1"),
        ("title", "x" * 121, "title may have 120 characters"),
    ],
)
def test_bad_values_are_refused_by_name_and_in_a_saved_file(name, value, said):
    with pytest.raises(DataError, match=said):
        written("html", reporting(hepatitis(), **{name: value}))
    saved = json.loads(write_analysis(hepatitis().source, hepatitis().analysis))
    saved["settings"]["report"][name] = value
    with pytest.raises(DataError, match=said):
        read_analysis(json.dumps(saved).encode())


def test_a_population_below_the_community_is_refused():
    answer = reporting(hepatitis(), population=900.0)
    size = count(answer.size.estimate)
    with pytest.raises(DataError, match=f"population of 900 is smaller than the community of about {size}"):
        written("xlsx", answer)
    assert "100,000" not in words(answer)


def test_the_index_links_to_every_sheet_that_shows(workbook):
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    index, *others = (page for page in book if page.sheet_state == "visible")
    links = [row[0] for row in index.iter_rows(min_row=HEADER_ROW + 2)]
    assert (index["A1"].value, index["A1"].data_type) == ("=Plan", "s")
    assert [(cell.value, cell.hyperlink.location) for cell in links] == [
        (page.title, f"'{page.title}'!A1") for page in others
    ]
    assert {"Progression by age", "Progression by alcohol"} <= {page.title for page in others}
    assert sheet(workbook, "By risk factor 1").equals(sheet(workbook, "Progression by age"))


def test_every_number_has_a_format(workbook):
    formats = {}
    for page in openpyxl.load_workbook(io.BytesIO(workbook)):
        for heading, *below in page.iter_cols(min_row=HEADER_ROW + 1):
            formats[page.title, heading.value] = {
                cell.number_format for cell in below if cell.data_type == "n" and cell.value is not None
            }
    assert all("General" not in found for found in formats.values())
    assert formats["Key figures", "Estimate (%)"] == formats["Key figures", "95% upper (%)"] == {"#,##0"}
    assert formats["Projected events", "Year"] == {"0"}


def test_sheet_names_suit_excel_whatever_a_covariate_is_called():
    names = _sheet_names(["By a/b: [c]?'\x00", "x" * 40, "X" * 41, "😀" * 31, "index"], taken=["Index"])
    assert names[0] == "By a b c" and names[-1] == "index 2"
    assert len({name.casefold() for name in names}) == 5
    assert all(len(name.encode("utf-16-le")) <= 62 for name in names)


def test_the_tallies_agree_with_the_checks_listed():
    checks = table_of(hepatitis(), "Checks")
    passed = (frame(checks).Verdict == "passed").sum()
    assert f"passes {passed} checks" in checks.note
    assert f"Of the checks, {passed} passed" in words(hepatitis())


def test_a_warning_that_two_checks_give_is_given_once():
    findings = dict.fromkeys(
        ["Is it so?", "And this?"], Finding("caution", "It could not be run.", flag="a check was not run")
    )
    answer = replace(hepatitis(), findings=findings)
    assert [caveat.text for caveat in answer.caveats] == ["A check was not run."]
    assert list(frame(table_of(answer, "Checks")).Finding) == ["It could not be run.", "As for “Is it so?”"]


def test_the_settings_name_no_argument():
    data = hepatitis().analysis.data
    arguments = {name.replace("_", " ") for name in reading_arguments(data) | cohort_arguments(data)}
    settings = frame(table_of(hepatitis(), "Settings"))
    plain_words = {"sheet", "encoding", "interactions", "covariates"}
    assert not set(settings.Setting.str.lower()) & arguments - plain_words
    assert "raise" not in set(settings.Value)


def test_delayed_entry_has_no_doubt_about_the_close():
    for answer, is_said in ((hepatitis(), True), (myeloma(), False)):
        noted = noting(answer, Note("one_close", "the close is the same.", doubt=True))
        said = " ".join([*summary.small_print(noted), *map(str, noted.notes)])
        assert ("the close is the same" in said) == is_said

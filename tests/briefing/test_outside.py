"""Briefings with a known size, with known onsets, with neither, and for ordinary delayed entry."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from referral_core.analysis.examples.catalogue import HEPATITIS, MYELOMA, ROTTERDAM
from referral_core.analysis.settings import Outside, WhatIf
from referral_core.checks.finding import Finding
from referral_core.inference.fitted_model import expected_events
from referral_core.report.documents import summary
from referral_core.report.documents.document import briefing_html
from referral_core.report.documents.exhibits import exhibits
from referral_core.report.documents.methods import methods
from referral_core.report.documents.snippet import python_snippet
from referral_core.report.documents.summary_html import summary_page
from referral_core.report.documents.workbook import briefing_workbook
from referral_core.report.words.numbers import count, percent
from tests.briefing.made import Document, awkward, briefing_of, hepatitis, sheet, words

SIZE, ONSETS = ROTTERDAM.source.known.size, ROTTERDAM.source.known.onsets


def knowing(briefing, outside):
    analysis = replace(briefing.analysis, outside=outside)
    return replace(briefing, analysis=analysis, results=briefing.results.knowing(outside))


@cache
def rotterdam():
    return briefing_of(ROTTERDAM.source, ROTTERDAM.analysis, checks={})


@cache
def delayed():
    """With covariates, and settings that delayed entry cannot use."""
    analysis = replace(
        HEPATITIS.analysis,
        model=replace(HEPATITIS.analysis.model, event_first_is_lost=True, delayed_entry_start=10.0),
        outside=Outside(5000.0),
        what_ifs=(WhatIf("older", {"age": 40.0}),),
        extras=("families",),
    )
    return briefing_of(HEPATITIS.source, analysis)


def by_name(briefing):
    return {exhibit.name: exhibit for exhibit in exhibits(briefing)}


def test_a_known_size_is_the_headline_beside_the_papers_figure():
    briefing = knowing(rotterdam(), Outside(SIZE))
    known, text = briefing.results.known, words(briefing)
    crowds = summary_page(briefing).crowds
    assert [(one.with_event, one.is_headline) for one in crowds] == [(72, False), (54, False), (37, True)]
    assert percent(known.unaccounted().estimate) in text
    assert "stated community size (2,982)" in methods(briefing)
    workbook = briefing_workbook(briefing)
    community = sheet(workbook, "Community").query("Method == 'With the known size'").set_index("Quantity")
    assert community.Estimate["Median years to the event"] == pytest.approx(known.median_time().estimate)
    assert ["Known community size", "2982"] in sheet(workbook, "Settings").iloc[:, :2].to_numpy().tolist()
    assert "Rate by community size" not in by_name(briefing)


def test_projections_use_the_known_size():
    briefing = knowing(hepatitis(), Outside(9000.0, reaching=0.5))
    expected = briefing.results.known.projected_events()
    assert expected.estimate.iloc[0] > 1.5 * briefing.results.main_fit.projected_events().estimate.iloc[0]
    for row in expected.itertuples():
        total = count(row.estimate) if row.Index[1] == "everyone" else ""
        assert f"{total} ({count(row.lower)} to {count(row.upper)})" in words(briefing)
    assert count(expected.estimate[10].iloc[0]) in by_name(briefing)["Projected events"].chart.title


def test_figures_that_ignore_the_known_size_say_so():
    shown = by_name(knowing(awkward(), Outside(9000.0)))
    names = ["By risk factor 1", "Community mix", "Hypothetical communities", "Progression by family"]
    for name in (*names, "Groups (hybrid)", "Draws (hybrid)", "Bootstrap (full)"):
        exhibit = shown[name]
        assert "not the whole community of 9,000" in exhibit.note
        assert exhibit.chart is None or exhibit.chart.note.count("not the whole community of 9,000") == 1


@pytest.mark.parametrize(("size", "warning"), [(1210.0, "conflicts"), (1000.0, "fewer than the 1,204")])
def test_a_conflicting_or_impossible_size_is_the_first_warning(size, warning):
    briefing = knowing(rotterdam(), Outside(size))
    assert warning in summary_page(briefing).warnings[0]
    assert briefing.warning
    assert any(warning in line for line in briefing.small_print)


def test_with_no_size_the_summary_says_whom_it_describes():
    briefing = rotterdam()
    text = words(briefing)
    assert "whole community" not in summary.opening(briefing)
    assert "never progress" in text
    assert count(expected_events(briefing.results.main_fit, 8).estimate) in text
    assert any("never progress" in line for line in briefing.small_print)
    assert by_name(briefing)["Rate by community size"].chart is not None


def test_the_life_table_is_quoted_and_stops_at_its_end():
    briefing = knowing(rotterdam(), Outside(onsets=ONSETS))
    table = briefing.results.life_table
    assert percent(table.progression(8).estimate.iloc[0]) in words(briefing)
    assert "The life table ends at" in by_name(briefing)["Life table"].note
    assert "disagrees with the corrected figure of 54%" in summary_page(briefing).warnings[0]
    assert not summary_page(knowing(briefing, Outside(SIZE, onsets=ONSETS))).warnings
    late = replace(briefing, analysis=replace(briefing.analysis, horizon=30.0))
    row = by_name(late)["Key figures"].table.set_index("Method").loc["From onsets by period"]
    assert row.Years == table.last_time
    assert np.isfinite(row).all()


def test_several_failed_checks_put_the_method_in_doubt():
    failed = {name: Finding("failed", "No.", 0.01, flag=name) for name in ("one", "two")}
    briefing = replace(hepatitis(), findings=failed)
    assert summary_page(briefing).warnings == [
        "The method may not suit this cohort. Failed checks: one; two."
    ]


def test_delayed_entry_is_the_headline_and_names_what_it_cannot_use():
    briefing = delayed()
    results, text = briefing.results, Document(briefing_html(briefing)).text
    rate = results.delayed_entry.progression(30).estimate.iloc[0]
    assert summary_page(briefing).crowds[-1].with_event == round(100 * rate)
    effect = results.uncorrected.delayed_entry_regression.estimate["alcohol: heavy"]
    assert f"{percent(1 - np.exp(effect))} shorter" in words(briefing)
    assert "still event-free at 10 years" in words(briefing)
    assert "size and onsets are not used" in words(briefing)
    assert text.count("It needs the paper's model") == 2
    assert "was not applied" in methods(briefing)
    assert "Everyone reaches the clinic" not in text


def test_a_horizon_before_the_delayed_entry_curve_starts_has_no_figure():
    page = summary_page(replace(delayed(), analysis=replace(delayed().analysis, horizon=5.0)))
    assert page.title == "There is no delayed-entry figure as early as 5 years"
    assert page.crowds == []


def printed_by_the_snippet(briefing, folder, monkeypatch):
    monkeypatch.chdir(folder)
    (folder / briefing.source.name).write_bytes(briefing.source.content)
    printed = []
    exec(python_snippet(briefing), {"print": lambda *values: printed.extend(values)})
    return printed


@pytest.mark.parametrize(
    "make",
    [
        lambda: knowing(rotterdam(), Outside(SIZE, onsets=ONSETS)),
        lambda: knowing(hepatitis(), Outside((8000.0, 9000.0), 0.9, (("1950", "1999", 8500.0),))),
        lambda: briefing_of(MYELOMA.source, MYELOMA.analysis),
        delayed,
    ],
    ids=["size and onsets", "range", "myeloma", "delayed entry"],
)
def test_the_snippet_gives_the_briefings_numbers(make, tmp_path, monkeypatch):
    briefing = make()
    results, printed = briefing.results, printed_by_the_snippet(briefing, tmp_path, monkeypatch)
    expected = [results.headline.curve.progression(briefing.horizon)]
    if briefing.is_delayed_entry:
        expected.append(results.uncorrected.delayed_entry_regression)
    else:
        expected += [results.life_table.progression(briefing.horizon), results.known.projected_events()]
    for table in expected:
        assert any(table.equals(one) for one in printed)

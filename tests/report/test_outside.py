"""Briefings with a known size, with known onsets, with neither, and for ordinary delayed entry."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import referral_core as rc
from referral_core.analysis.examples.catalogue import HEPATITIS, ROTTERDAM
from referral_core.analysis.settings import Outside, WhatIf
from referral_core.checks.finding import Finding
from referral_core.inference.fitted_model import expected_events
from referral_core.report.render.html import _summary_page
from referral_core.report.tables import figures
from referral_core.report.words import summary
from referral_core.report.words.snippet import python_snippet
from tests.report.made import (
    Document,
    answer_of,
    awkward,
    by_name,
    count,
    frame,
    hepatitis,
    knowing,
    methods_of,
    myeloma,
    percent,
    sheet,
    words,
    written,
)

SIZE, ONSETS = ROTTERDAM.source.known.size, ROTTERDAM.source.known.onsets


@cache
def rotterdam():
    return answer_of(ROTTERDAM.source, ROTTERDAM.analysis, checks={})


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
    return answer_of(HEPATITIS.source, analysis)


def test_a_known_size_is_the_headline_beside_the_papers_figure():
    answer = knowing(rotterdam(), Outside(SIZE))
    known, text = answer.results.known, words(answer)
    crowds = _summary_page(answer).crowds
    assert [(one.with_event, one.is_headline) for one in crowds] == [(72, False), (54, False), (37, True)]
    assert percent(known.unaccounted().estimate) in text
    assert "stated community size (2,982)" in methods_of(answer)
    workbook = written("xlsx", answer)
    community = sheet(workbook, "Community").query("Method == 'With the known size'").set_index("Quantity")
    assert community.Estimate["Median years to the event"] == pytest.approx(known.median_time().estimate)
    assert ["Known community size", "2,982"] in sheet(workbook, "Settings").iloc[:, :2].to_numpy().tolist()
    assert "Rate by community size" not in by_name(answer)


def test_projections_use_the_known_size():
    answer = knowing(hepatitis(), Outside(9000.0, reaching=0.5))
    expected, text = answer.results.known.projected_events(), words(answer)
    assert expected.estimate.iloc[0] > 1.5 * answer.results.main_fit.projected_events().estimate.iloc[0]
    for row in expected.itertuples():
        assert f"{count(row.estimate)} ({count(row.lower)}–{count(row.upper)})" in text
    assert count(expected.estimate[10].iloc[0]) in by_name(answer)["Projected events"].chart.title


@pytest.mark.slow
def test_figures_that_ignore_the_known_size_say_so():
    shown = by_name(knowing(awkward(), Outside(9000.0)))
    names = ["By risk factor 1", "Community mix", "Hypothetical communities", "Progression by family"]
    for name in (*names, "Groups (hybrid)", "Draws (hybrid)", "Bootstrap (full)"):
        exhibit = shown[name]
        assert "not the whole community of 9,000" in exhibit.table.note
        assert exhibit.chart is None or exhibit.chart.note.count("not the whole community of 9,000") == 1


@pytest.mark.parametrize(("size", "warning"), [(1210.0, "conflicts"), (1000.0, "fewer than the 1,204")])
def test_a_conflicting_or_impossible_size_is_the_first_warning(size, warning):
    answer = knowing(rotterdam(), Outside(size))
    marks, first, *_ = _summary_page(answer).warnings
    assert warning in first and marks == summary.warning(answer) != ""
    assert any(warning in line for line in summary.small_print(answer))


def test_with_no_size_the_summary_says_whom_it_describes():
    answer = rotterdam()
    text = words(answer)
    assert "whole community" not in summary.opening(answer)
    assert "never progress" in text
    assert count(expected_events(answer.results.main_fit, 8).estimate) in text
    assert any("never progress" in line for line in summary.small_print(answer))
    assert by_name(answer)["Rate by community size"].chart is not None


def test_the_life_table_is_quoted_and_stops_at_its_end():
    answer = knowing(rotterdam(), Outside(onsets=ONSETS))
    table = answer.results.life_table
    assert percent(table.progression(8).estimate.iloc[0]) in words(answer)
    assert frame(by_name(answer)["Life table"].table).Years.max() == table.last_time
    assert f"It ends at {table.last_time:.3g} years" in methods_of(answer)
    assert "disagrees with the corrected figure of 54%" in _summary_page(answer).warnings[1]
    assert not _summary_page(knowing(answer, Outside(SIZE, onsets=ONSETS))).warnings
    late = replace(answer, analysis=replace(answer.analysis, horizon=30.0))
    row = frame(figures.key_figures(late)).set_index("Method").loc["From onsets by period"]
    assert row.Years == table.last_time
    assert np.isfinite(row).all()


def test_several_failed_checks_put_the_method_in_doubt():
    failed = {name: Finding("failed", f"Not {name}.", 0.01, flag=name) for name in ("one", "two")}
    answer = replace(hepatitis(), findings=failed)
    assert _summary_page(answer).warnings == [
        "Treat the figures marked † with caution.",
        "The method may not suit this cohort. Failed checks: one; two.",
    ]


@pytest.mark.slow
def test_delayed_entry_is_the_headline_and_names_what_it_cannot_use():
    answer = delayed()
    results, text = answer.results, Document(written("html", answer)).text
    rate = results.fitted.delayed_entry.progression(30).estimate.iloc[0]
    assert _summary_page(answer).crowds[-1].with_event == round(100 * rate)
    effect = rc.naive_regression(answer.cohort, delayed_entry=True).estimate["alcohol: heavy"]
    assert f"{percent(1 - np.exp(effect))} shorter" in words(answer)
    assert "still event-free at 10 years" in words(answer)
    assert "not used: the community's size and onsets" in words(answer)
    for name in ("Families (full)", "Not available"):
        assert "It needs the paper's model" in frame(by_name(answer)[name].table).iloc[0, 1]
    assert "hypothetical communities" in text and "It needs the paper's model" in text
    assert "was not applied" in methods_of(answer)
    assert "Everyone reaches the clinic" not in text


def test_a_horizon_before_the_delayed_entry_curve_starts_has_no_figure():
    page = _summary_page(replace(delayed(), analysis=replace(delayed().analysis, horizon=5.0)))
    assert page.title == "There is no delayed-entry figure as early as 5 years"
    assert page.crowds == []


def printed_by_the_snippet(answer, folder, monkeypatch):
    monkeypatch.chdir(folder)
    (folder / answer.source.name).write_bytes(answer.source.content)
    printed = []
    # The checks are most of the time, and another test runs that line.
    monkeypatch.setattr(rc, "check", lambda *_: None)
    exec(python_snippet(answer), {"print": lambda *values: printed.extend(values)})
    return printed


@pytest.mark.parametrize(
    "make",
    [
        lambda: knowing(rotterdam(), Outside(SIZE, onsets=ONSETS)),
        lambda: knowing(hepatitis(), Outside((8000.0, 9000.0), 0.9, (("1950", "1999", 8500.0),))),
        myeloma,
        delayed,
    ],
    ids=["size and onsets", "range", "myeloma", "delayed entry"],
)
def test_the_snippet_gives_the_briefings_numbers(make, tmp_path, monkeypatch):
    answer = make()
    results, printed = answer.results, printed_by_the_snippet(answer, tmp_path, monkeypatch)
    expected = [answer.headline.rates([answer.horizon])]
    if answer.model.event_first_is_lost:
        expected.append(rc.naive_regression(answer.cohort, delayed_entry=True))
    else:
        expected += [results.life_table.progression(answer.horizon), results.known.projected_events()]
    for table in expected:
        assert any(table.equals(one) for one in printed)

"""One simulated clinic, whose numbers are read as years, months, weeks or days."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis.settings import Analysis, ModelSettings, Source
from referral_core.checks.basis import Basis
from referral_core.checks.event_times import clinic_curve
from referral_core.checks.scale_profile import scale_profile
from referral_core.cohort.settings import DataSettings
from referral_core.inference.options import default_horizon, forecast_times
from referral_core.report.charts import checks, progression, timeline
from referral_core.report.charts.description import Curve
from referral_core.report.words.forecast import by_when, calendar_close
from referral_core.typeset.time_units import DAYS, MONTHS, WEEKS, YEARS
from tests.report.made import answer_of, by_name, choosing, frame
from tests.report.reading import OUTPUTS, readable

TIMES = {"referral": "referral", "exit": "exit", "close": "close"}
TIME_IN_YEARS = re.compile(
    r"\d[ -]years?\b|Years (since|before|from|to)|Years, median|Median years|\(years\)"
)


@cache
def clinic():
    """Four in five have left by about 16."""
    table = rc.simulate(rc.Scenario(size=5000), seed=1).community.query("in_clinic")
    table = table[[*TIMES, "event", "alcohol"]].assign(**{name: 0.55 * table[name] for name in TIMES})
    return table.assign(region=np.resize(["North", "South"], len(table)))


def cohort_in(unit, **options):
    return rc.Cohort.from_durations(clinic(), **TIMES, event="event", unit=unit.name, **options)


@cache
def answer_in(unit, **model):
    data = DataSettings(
        times="durations", **TIMES, event="event", unit=unit.name, covariates=("alcohol",), group="region"
    )
    extras = () if model else ("bootstrap:full", "draws:hybrid")
    analysis = Analysis(
        data, ModelSettings(nu=(0.0, 0.5, 0.75, 1.0), **model), resamples=3, draws=10, extras=extras
    )
    return answer_of(Source("simulated.csv", clinic().to_csv(index=False).encode()), analysis)


@pytest.mark.parametrize(
    ("unit", "horizon", "ahead"),
    [(YEARS, 10, (5, 10, 20)), (MONTHS, 12, (6, 12, 24)), (WEEKS, 10, (5, 10, 20)), (DAYS, 10, (5, 10, 20))],
)
def test_defaults_are_round_in_the_unit_of_the_data(unit, horizon, ahead):
    cohort = cohort_in(unit)
    assert 15 < np.quantile(clinic().exit, 0.8) < 18
    assert cohort.time_unit == unit
    assert default_horizon(cohort) == pytest.approx(horizon / unit.per_year)
    assert tuple(map(unit.count, forecast_times(cohort))) == ahead


def test_a_tenth_followed_for_two_years_keep_the_years():
    table = clinic().assign(**{name: clinic()[name] / 8.5 for name in TIMES})
    assert table.exit.quantile(0.8) < 2 < table.exit.quantile(0.9)
    assert rc.Cohort.from_durations(table, **TIMES, event="event").time_unit == YEARS


def test_the_unit_follows_the_times_and_not_the_file_and_a_subset_keeps_it():
    in_days = clinic().assign(**{name: 365.25 * clinic()[name] for name in TIMES})
    cohort = rc.Cohort.from_durations(in_days, **TIMES, event="event", unit="days")
    assert cohort.time_unit == YEARS
    months = cohort_in(MONTHS)
    assert months.take(np.argsort(months.exit)[:3]).time_unit == MONTHS


@pytest.mark.parametrize("unit", [DAYS, MONTHS])
def test_no_table_axis_or_hover_gives_a_time_in_years(unit):
    exhibits = by_name(answer_in(unit)).values()
    said = [(one.table.title, one.table.grid(), one.table.note) for one in exhibits]
    for chart in (one.chart for one in exhibits if one.chart and hasattr(one.chart.plot, "panels")):
        for panel in chart.plot.panels:
            tips = [list(getattr(mark, "tips", ())) for mark in panel.marks]
            said.append((chart.title, chart.note, panel.x, panel.y, tips))
    assert not TIME_IN_YEARS.findall(str(said))
    assert "'Years'" not in str(said)
    assert f"{unit.heading} since onset" in str(said)


@pytest.mark.parametrize(
    ("kind", "unit", "horizon"),
    [
        *((kind, DAYS, "10 days") for kind in OUTPUTS),
        *((kind, MONTHS, "12 months") for kind in ("pptx", "console")),
    ],
)
def test_no_document_gives_a_time_in_years(kind, unit, horizon):
    text = readable(OUTPUTS[kind].file_name, OUTPUTS[kind].write(answer_in(unit)))
    # The workbook keeps its columns of years for scripts, which another test reads.
    assert not TIME_IN_YEARS.findall(text.replace("\nMedian years\n", "") if kind == "xlsx" else text)
    assert f"within {horizon}" in text


def test_delayed_entry_names_its_start_in_the_unit():
    answer = answer_in(DAYS, event_first_is_lost=True, delayed_entry_start=7 / 365.25)
    text = readable(".txt", OUTPUTS["console"].write(answer))
    assert "event-free at 7 days" in text
    assert not TIME_IN_YEARS.findall(text)
    assert ["Delayed entry starts at (days)", "7"] in by_name(answer)["Settings"].table.rows


@pytest.mark.parametrize("unit", [DAYS, MONTHS])
def test_tables_and_curves_hold_the_numbers_of_the_same_clinic_in_years(unit):
    short, long = (choosing(answer_in(one), horizon=15 / one.per_year) for one in (unit, YEARS))
    found, expected = progression.comparison(short), progression.comparison(long)
    assert found.table.grid().rows == expected.table.grid().rows
    assert found.table.grid().headings[0] == unit.heading
    for ours, theirs in zip(found.plot.panels[0].marks, expected.plot.panels[0].marks, strict=True):
        if isinstance(ours, Curve):
            np.testing.assert_allclose(ours.x, theirs.x, atol=1e-5)
            np.testing.assert_allclose(ours.y, theirs.y, atol=0.01)
    found, expected = (frame(progression.by_group(one, "alcohol").table) for one in (short, long))
    np.testing.assert_allclose(found[f"Median {unit.name}"], expected["Median years"], rtol=1e-3)
    for key in ("Years", "Median years", "Median, 95% upper"):
        np.testing.assert_allclose(found[key], expected[key] / unit.per_year, rtol=1e-3)


def test_draws_follow_an_illness_of_days(monkeypatch):
    """Every community is given known times, whose risk by day d is (d / 10)², so that no luck is involved."""
    known = 10 * np.sqrt(np.linspace(0, 1, 100_000)) / 365.25
    monkeypatch.setattr("referral_core.community.hypothetical._event_times", lambda *_: known)
    draws = answer_in.__wrapped__(DAYS).outcomes["draws:hybrid"]
    days = np.array([0.5, 2.0, 3.0, 8.0])
    np.testing.assert_allclose(draws.progression(days / 365.25)["mean"], (days / 10) ** 2, rtol=0.01)


def test_a_life_table_of_days_is_that_of_the_same_clinic_in_years():
    table = clinic().assign(begin=clinic().close - 8).query("referral >= begin")
    tables = []
    for unit in (DAYS, YEARS):
        cohort = rc.Cohort.from_durations(
            table, **TIMES, event="event", records_begin="begin", unit=unit.name
        )
        onsets = pd.DataFrame({"start": [26 / unit.per_year], "end": [0.0], "people": [5000]})
        life = rc.life_table(cohort, onsets, visit_gap=0)
        tables.append(life.progression(np.array([7, 12, 27]) / unit.per_year).to_numpy())
        dated = rc.life_table(replace(cohort, onset_year=2020 - cohort.close), onsets, visit_gap=0)
        np.testing.assert_allclose(dated.progression(np.array([7, 12]) / unit.per_year), tables[-1][:2])
    assert tables[1][1, 0] > 0
    np.testing.assert_allclose(*tables, rtol=1e-6)


def test_charts_that_only_the_pages_show():
    answer = answer_in(DAYS)
    charts = [
        checks.clinic_curve_chart(clinic_curve(Basis(answer.fit)), answer.wording, answer.unit),
        checks.profile_chart(scale_profile(answer.likelihood), answer.unit),
        timeline.timeline_chart(answer.cohort, answer.wording),
        progression.one_patient(answer, {"alcohol": 1}),
    ]
    for chart in charts:
        axis, grid = chart.plot.panels[0].x.title, chart.table.grid()
        assert "days" in axis.lower()
        assert "year" not in " ".join([chart.title, chart.note, axis, *grid.headings]).lower()
    assert all(tick == round(tick) for tick in charts[0].plot.panels[0].x.ticks)
    assert "10 days" in str(answer.fit.summary())


def test_a_horizon_on_the_last_day_of_follow_up_is_no_extrapolation():
    # In years, one of these rounds down and the other up.
    for last in (3, 10):
        table = (
            clinic().assign(**{name: last / 10 * clinic()[name] for name in TIMES}).query("referral < @last")
        )
        table = table.assign(event=table.event & (table.exit <= last), exit=table.exit.clip(upper=last))
        cohort = rc.Cohort.from_durations(table, **TIMES, event="event", unit="days")
        assert default_horizon(cohort) == rc.kaplan_meier(cohort).last_time == pytest.approx(last / 365.25)


def test_a_forecast_names_a_month_only_where_that_tells_its_times_apart():
    for unit, expected in ((MONTHS, "by June 2020"), (DAYS, "within 6 days")):
        cohort = cohort_in(unit)
        dated = replace(cohort, onset_year=2020 - cohort.close)
        assert by_when(calendar_close(dated), unit.years(6.0), unit) == expected

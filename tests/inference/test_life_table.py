"""Progression from onsets by period: on paper, against a simulated truth, and however they are written."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import referral_core as rc
from benchmarks.departures import departing, onsets_by_period, true_rate
from referral_core.parallel import stream


def periods(*rows):
    return pd.DataFrame(rows, columns=["start", "end", "people"])


def test_five_people_solved_on_paper(cohort_of):
    # One of four drops out a year after referral, so the two later events each count 4/3.
    cohort = cohort_of(r=[1, 2, 1, 3, 4], x=[1.5, 3, 4, 6, 9], d=[1, 0, 1, 1, 0], u=[8, 7, 6, 9, 9])
    table = rc.life_table(cohort, periods((10, 0, 100)))
    expected = np.cumsum([0, 1 / 85, 4 / 3 / 60, 4 / 3 / 40])
    assert_allclose(table.progression([1, 1.5, 5, 10]).estimate, expected)
    assert table.last_time == 10 and table.progression(11).isna().all(axis=None)
    assert "ends at 10 years" in table.warnings[0]
    halved = rc.life_table(cohort, periods((10, 0, 200)), reaching=0.5)
    assert_allclose(halved.progression(5), table.progression(5))


def test_with_one_date_of_onset_it_is_a_binomial_proportion(cohort_of):
    times = np.linspace(1, 5, 200)
    rate = rc.life_table(cohort_of(r=times / 2, x=times, d=1, u=5), periods((5, 5, 500))).progression(5)
    logit = np.log(rate / (1 - rate)).iloc[0]
    assert rate.estimate[5] == pytest.approx(0.4)
    assert logit.upper - logit.estimate == pytest.approx(1.96 / np.sqrt(500 * 0.4 * 0.6), rel=1e-3)


@pytest.mark.parametrize("design", ["never", "lead time"])
@pytest.mark.parametrize("drop_out", [None, 10])
def test_it_needs_no_model_of_referral(design, drop_out):
    scenario = rc.Scenario(size=300_000, drop_out_years=drop_out)
    simulation = departing(design, scenario, stream(0))
    rate = rc.life_table(simulation.cohort, onsets_by_period(simulation, 1)).progression(30).iloc[0]
    assert abs(rate.estimate - true_rate(design, scenario, 30)) < 0.8 * (rate.upper - rate.lower) < 0.015


def test_late_records_are_allowed_for_and_what_they_cannot_see_is_left_open():
    # Nobody is referred more than a quarter of the way before the event, so 10 years of records miss no kind.
    scenario = rc.Scenario(size=300_000, years_of_records=10, shares=(0, 0, 0, 0, 0.4, 0.6), intercept=3.8)
    simulation = rc.simulate(scenario)
    table = rc.life_table(simulation.cohort, onsets_by_period(simulation, 1))
    rates = table.progression([10, 25])
    assert rates.estimate[25] == pytest.approx(scenario.progression(25)[25], rel=0.02)
    assert rates.upper[10] < 0.05 and rates.upper[25] == 1 and "records cover 10 years" in table.warnings[1]


@pytest.mark.parametrize(
    "write",
    [
        lambda year: (year, year + 10),
        lambda year: (year, year + 9),
        lambda year: (str(year), str(year + 9)),
        lambda year: (f"{year}-01-01", f"{year + 9}-12-31"),
        lambda year: (f"01/01/{year}", f"31/12/{year + 9}"),
        lambda year: (pd.Timestamp(year, 1, 1), pd.Timestamp(year + 10, 1, 1)),
    ],
)
def test_periods_may_be_years_or_dates(hepatitis, write):
    counts = {1950: 30, 1960: 300, 1970: 1200, 1980: 1800, 1990: 900}
    expected = rc.life_table(hepatitis, periods(*((2000 - y, 1990 - y, n) for y, n in counts.items())))
    table = rc.life_table(hepatitis, periods(*((*write(year), n) for year, n in counts.items())))
    assert_allclose(table.progression([20, 30]), expected.progression([20, 30]), rtol=2e-3)


def test_people_outside_the_periods_are_left_out_with_a_warning(hepatitis):
    table = rc.life_table(hepatitis, periods((1975, 2000, 3500)))
    assert f"leaves out {(hepatitis.onset_year < 1975).sum()} people" in table.warnings[1]


@pytest.mark.parametrize(
    ("onsets", "message"),
    [
        (periods((1950, 1980, 2000), (1975, 2000, 2000)), "row 2: the period overlaps"),
        (periods((1950, 2000, 100)), "fewer people than the clinic"),
        (periods((1950, 2000, -1)), "number of people"),
        (periods((1950, 2000, "some")), "number of people"),
        (periods((2000, 1950, 4000)), "ends before it starts"),
        (periods((1950, None, 4000)), "is not a date"),
        (periods((2001, 2005, 4000)), "nobody whose onset came before"),
        (periods((1900, 1910, 4000)), "Nobody in the clinic's file"),
        (periods(), "a row for each period"),
        (pd.DataFrame({"start": [1950], "end": [2000]}), "no column"),
    ],
)
def test_a_table_that_cannot_be_right_is_refused(hepatitis, onsets, message):
    with pytest.raises(rc.DataError, match=message):
        rc.life_table(hepatitis, onsets)


def test_calendar_periods_need_a_calendar(myeloma):
    with pytest.raises(rc.DataError, match="years before the close"):
        rc.life_table(myeloma, periods((1940, 1997, 9000)))

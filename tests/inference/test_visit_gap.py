"""A patient between two routine visits has not dropped out of the life table."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import referral_core as rc
from benchmarks.departures import onsets_by_period
from benchmarks.visit_gaps import CLINIC, GAPS, HORIZON, at_visits
from referral_core.parallel import stream

LARGE = replace(CLINIC, size=60_000)
TRUTH = CLINIC.progression(HORIZON).item()


def table_of(simulation, **options):
    return rc.life_table(simulation.cohort, onsets_by_period(simulation, 1), **options)


def assert_true(table):
    assert table.progression(HORIZON).estimate.item() == pytest.approx(TRUTH, abs=0.015)


@pytest.mark.parametrize("gap", GAPS)
@pytest.mark.parametrize("drop_out", [None, 10])
def test_the_gap_is_found_and_the_estimate_is_true(gap, drop_out):
    table = table_of(at_visits(rc.simulate(replace(LARGE, drop_out_years=drop_out)), gap, stream(1)))
    assert_true(table)
    assert gap <= table.visit_gap < 1.4 * gap + 0.05


@pytest.mark.parametrize(
    "clinic",
    [{"treated_share": 0.3}, {"further_follow_up": 1.0}, {"years_between_visits": 2.0}, {}],
    ids=["treatment", "follow-up past the close", "events found at visits", "the day of leaving is known"],
)
def test_so_it_is_in_other_kinds_of_clinic(clinic):
    simulation = rc.simulate(replace(LARGE, drop_out_years=10, **clinic))
    if "years_between_visits" not in clinic:
        simulation = at_visits(simulation, 2.0, stream(1), exact_leaving=not clinic)
    assert_true(table_of(simulation))


def test_drop_out_alone_is_not_taken_for_a_gap():
    scenario = replace(CLINIC, drop_out_years=5)
    assert [table_of(rc.simulate(scenario, seed)).visit_gap for seed in range(10)] == [0] * 10


def test_a_stated_gap_solved_on_paper(cohort_of):
    # The last two are half a year unseen at the close, so the second left 1.5 years after referral, when
    # four were followed. Only the event after that counts 4/3.
    cohort = cohort_of(r=1, x=[2.25, 2, 5, 8.5, 8.5], d=[1, 0, 1, 0, 0], u=9)
    onsets = pd.DataFrame({"start": [9], "end": [9], "people": [100]})
    table = rc.life_table(cohort, onsets, visit_gap=1)
    assert table.visit_gap == 1
    assert_allclose(table.progression([3, 6]).estimate, np.cumsum([1, 4 / 3]) / 100)
    assert_allclose(rc.life_table(cohort, onsets, visit_gap=0).progression(6).estimate, 2 * 5 / 4 / 100)


@pytest.mark.parametrize("gap", [-1, 180, np.nan, "6 months", True])
def test_a_gap_that_cannot_be_right_is_refused(gap):
    with pytest.raises(rc.DataError, match="gap between visits must be from 0 to 10 years"):
        table_of(rc.simulate(CLINIC), visit_gap=gap)

"""What `rc.check` says of right and wrong models. benchmarks/check_power.py runs these at length."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from benchmarks import check_power
from benchmarks.family_level import Design, comparisons
from referral_core.checks import report
from referral_core.inference.comparisons import family_p
from referral_core.simulation import designs


def failures(design, cohorts):
    return pd.DataFrame([check_power.verdicts(design, 0, 0, number) for number in range(cohorts)])


@pytest.mark.slow
def test_a_correct_model_rarely_fails():
    # At a true 5%, more than 2 of 10 has a chance of 1.2%.
    assert failures(check_power.CORRECT["Example, drop-out and point masses"], 10)["any"].sum() <= 2


@pytest.mark.slow
def test_the_family_test_keeps_its_level_with_few_events():
    found = comparisons(Design(rc.Scenario(drop_out_years=10), 47), range(100))
    rejected, by_plain_ratio = (
        sum(family_p(*one) < 0.05 for one in found),
        sum(one[0] > 3.841 for one in found),
    )
    # At a true 5%, more than 9 of 100 has a chance of 2.8%.
    assert len(found) >= 95 and rejected <= 9 and by_plain_ratio >= 2 * rejected


@pytest.mark.slow
def test_cut_points_that_are_too_coarse_are_caught():
    assert failures(check_power.WRONG["Table 3: cut points too coarse"], 3)["any"].all()


@pytest.mark.slow
def test_the_search_removes_most_of_their_bias():
    bias = pd.DataFrame([check_power.intercepts(0, n) for n in range(8)]).mean() - designs.TABLE_3.intercept
    assert abs(bias["suggested by the search"]) < abs(bias["the paper's"]) / 3


def test_records_that_begin_late_are_named_as_the_cause_until_the_date_is_given():
    cohort = rc.simulate(rc.Scenario(years_of_records=10)).cohort
    unstated = rc.check(rc.fit(replace(cohort, records_begin=None), "full")).loc[report.REFERRAL_TIMES]
    assert not unstated.passed and "records seem to begin on a date" in unstated.message
    stated = rc.check(rc.fit(cohort, "full"))
    assert stated.passed[report.REFERRAL_TIMES] and stated.verdict[report.AGREEMENT] == "not applicable"


def test_a_wrong_family_is_caught_in_a_large_cohort():
    truth = rc.Scenario(size=40_000, family="lognormal", intercept=4.27, ancillaries=(0.244,))
    assert not rc.check(rc.fit(rc.simulate(truth).cohort)).passed[report.FAMILY]


def test_the_myeloma_referral_pattern_changes_over_the_years(myeloma):
    table = rc.check(rc.fit(myeloma, nu=(0, 0.25, 0.5, 0.75, 1)))
    assert not table.passed[report.PATTERN] and "period of onset" in table.message[report.PATTERN]
    entry = table.loc[report.ENTRY]
    assert entry.p > 0.05 and entry.verdict == "information" and "no reason to trust" in entry.message


def test_cautions_leave_passed_true():
    # In this cohort one heavy drinker stands for 460 people, and lifts the 30-year rate by half.
    table = rc.check(rc.fit(rc.simulate(seed=0).cohort), horizon=60).loc[
        [report.INFLUENCE, report.EXTRAPOLATION]
    ]
    assert list(table.verdict) == ["caution", "caution"] and table.passed.all()


def test_the_effective_sample_size_is_that_of_the_weights(hepatitis):
    fit = rc.fit(hepatitis)
    effective = fit.weights.sum() ** 2 / np.square(fit.weights).sum()
    assert f"worth about {effective:.0f} of equal weight" in rc.check(fit).message[report.INFLUENCE]


def test_checks_that_need_known_onsets_say_that_they_do_not_apply_to_windows():
    cohort = rc.simulate(rc.Scenario(size=400, intercept=3.0, factors=(), onset_window=10)).cohort
    table = rc.check(rc.fit(cohort, "full")).loc[[report.ENTRY, report.REFERRAL_TIMES, report.EVENT_TIMES]]
    assert (table.verdict == "not applicable").all() and table.message.str.contains("windows").all()


def test_only_a_fit_can_be_checked(hepatitis):
    with pytest.raises(rc.DataError, match="Fit a cohort first"):
        rc.check(hepatitis)

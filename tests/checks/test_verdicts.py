"""What `rc.check` says of right and wrong models. benchmarks/check_power.py runs these at length."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import referral_core as rc
from benchmarks import check_power
from referral_core.checks import report
from referral_core.checks.basis import Basis
from referral_core.inference.comparisons import family_p


def failures(design, cohorts):
    return pd.DataFrame([check_power.verdicts(design, 0, 0, number) for number in range(cohorts)])


@pytest.mark.slow
def test_a_correct_model_rarely_fails():
    # At a true 5%, more than 1 of 3 has a chance of 0.7%.
    assert failures(check_power.CORRECT["Example, drop-out and point masses"], 3)["any"].sum() <= 1


def test_the_family_test_allows_for_few_events():
    """benchmarks/family_level.py measures the level that this gives."""
    cohort = rc.simulate(rc.Scenario(drop_out_years=10)).cohort
    simpler, wider = (rc.fit(cohort, "full", family) for family in ("weibull", "gengamma"))
    ratio, q = 2 * (wider.log_likelihood - simpler.log_likelihood), wider.coefficients.estimate["Q"]
    expected = family_p(ratio, q, cohort.event.sum(), len(simpler.coefficients))
    found = report.CHECKS[report.FAMILY](Basis(simpler)).p
    assert abs(found - expected) < (expected - stats.chi2.sf(ratio, 1)) / 10


@pytest.mark.slow
def test_cut_points_that_are_too_coarse_are_caught():
    assert failures(check_power.WRONG["Table 3: cut points too coarse"], 1)["any"].all()


@pytest.mark.slow
def test_the_search_removes_most_of_their_bias():
    # Set against the true cut points' fit to the same cohort, so that the cohort's own luck cancels.
    intercepts = pd.Series(check_power.intercepts(0, 0))
    bias = intercepts - intercepts["the true ones"]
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

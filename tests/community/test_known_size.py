"""A community of known size: the formulas, their shape, and what is refused."""

import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special

import referral_core as rc
from benchmarks.departures import departing, true_rate
from referral_core.inference.fitted_model import expected_events
from referral_core.intervals import Z
from referral_core.parallel import stream


@cache
def fitted(seed, method="hybrid", family="weibull"):
    return rc.fit(rc.simulate(rc.Scenario(drop_out_years=[None, 10][seed % 2]), seed).cohort, method, family)


@settings(max_examples=10, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 3),
    method=st.sampled_from(["full", "hybrid"]),
    family=st.sampled_from(["weibull", "lognormal"]),
    log_ratio=st.floats(-2.5, 2.5),
    spread=st.sampled_from([1.0, 1.2, 3.0]),
    others=st.lists(st.floats(0, 500), max_size=20),
)
def test_every_curve_rises_and_stays_within_0_and_1(seed, method, family, log_ratio, spread, others):
    fit = fitted(seed, method, family)
    least = max(fit.community_size().estimate * math.exp(log_ratio), len(fit.cohort))
    times = np.union1d([0, *np.geomspace(0.01, 3000, 200)], others)
    table = fit.with_community((least, least * spread)).progression(times)
    assert (table.diff().iloc[1:] >= -1e-12).all(axis=None) and (table.iloc[0] == 0).all()
    assert ((table.lower <= table.estimate) & (table.estimate <= table.upper) & (table.upper <= 1)).all()
    assert table.estimate.iloc[-1] > 0.04


def test_one_heavy_weight_widens_the_interval_no_more_than_a_single_poisson_count_would():
    fit = fitted(0)
    assert fit.weights.max() > 3 * fit.weights.nlargest(2).iloc[-1]
    rate = fit.with_community(rc.Scenario().size).progression(30).iloc[0]
    least, most = special.gammaincinv([1, 2], [0.025, 0.975])
    assert rate.lower < rc.Scenario().progression(30).iloc[0] < rate.upper < 1
    assert rate.upper / rate.lower < most / least


def test_a_larger_community_has_the_same_events_and_the_two_cases_meet():
    fit = fitted(0)
    size, times = fit.community_size().estimate, [10, 30, 60]
    alone, known = fit.progression(times).estimate, fit.with_community(2 * size)
    assert_allclose(known.progression(times).estimate, alone / 2)
    assert known.unaccounted().estimate == pytest.approx(0.5)
    assert expected_events(fit, 30).estimate == pytest.approx(size * alone[30])
    assert_allclose(fit.with_community(size * (1 - 1e-9)).progression(times).estimate, alone, rtol=1e-6)
    assert_allclose(known.projected_events(), fit.projected_events())
    assert fit.with_community(3 * size).median_time().estimate == math.inf


def test_a_smaller_community_follows_the_regression_of_events_on_size():
    fit = fitted(2, "full")
    size, events, rate = fit.community_size(), expected_events(fit, 45), fit.progression(45).iloc[0]
    of_size, of_events = ((math.log(one.upper / one.estimate) / Z) ** 2 for one in (size, events))
    of_rate = ((special.logit(rate.upper) - special.logit(rate.estimate)) * (1 - rate.estimate) / Z) ** 2
    # log rate = log E − log N, so the three intervals give the covariance.
    slope = (of_events + of_size - of_rate) / 2 / of_size
    known = fit.with_community(0.8 * size.estimate).progression(45).estimate[45]
    assert known == pytest.approx(rate.estimate * 0.8 ** (slope - 1), rel=1e-6) and 0.2 < slope < 0.9


def test_a_range_adds_its_variance_and_a_share_reaching_scales_the_size():
    fit = fitted(2)
    exact, ranged = (fit.with_community(size).progression(30).iloc[0] for size in (12_000, (9000, 16_000)))
    margins = [math.log(one.upper / one.estimate) for one in (exact, ranged)]
    assert ranged.estimate == pytest.approx(exact.estimate)
    assert margins[1] == pytest.approx(math.hypot(margins[0], math.log(16 / 12)))
    half = fit.with_community(24_000, reaching=0.5)
    assert_allclose(half.progression(30).iloc[0], exact)
    ours, theirs = half.projected_events(10).estimate[10], fit.projected_events(10).estimate[10]
    assert_allclose(ours[["everyone", "already referred"]], theirs[["everyone", "already referred"]] * [2, 1])


def test_one_very_heavy_weight_widens_the_interval(hepatitis):
    heavy, ordinary = fitted(0), rc.fit(hepatitis)
    # In the first, one heavy drinker stands for 460 people, and carries nearly all the variance.
    rates = [fit.with_community(12_000).progression(30).iloc[0] for fit in (heavy, ordinary)]
    assert rates[0].estimate / rates[0].lower > 2 * rates[1].estimate / rates[1].lower


def test_the_median_is_where_the_curves_reach_a_half():
    known = fitted(0).with_community(4196)
    median = known.median_time()
    rates = known.progression([median.estimate, median.upper, median.lower])
    assert_allclose(np.diag(rates), 0.5)


def test_people_who_never_progress_are_allowed_for():
    scenario = rc.Scenario(size=60_000)
    fit, truth = rc.fit(departing("never", scenario, stream(0)).cohort), true_rate("never", scenario, 30)
    rate = fit.with_community(scenario.size).progression(30).iloc[0]
    assert fit.progression(30).lower[30] > max(truth, rate.upper)
    assert abs(math.log(rate.estimate / truth)) < 3 * math.log(rate.upper / rate.estimate) / Z


def test_a_size_that_the_model_rules_out_is_a_warning():
    fit = fitted(0)
    assert "conflicts with the model" in fit.with_community(600).warnings[0]
    assert fit.with_community(fit.community_size().lower + 1).warnings == fit.warnings


@pytest.mark.parametrize(
    ("size", "reaching", "message"),
    [
        (100, 1, "fewer than the .* people counted at the clinic"),
        ((100, 5000), 1, "fewer than the .* people counted at the clinic"),
        (2000, 0.1, "10% reaching this clinic, gives 200"),
        ((5000, 4000), 1, "lower end first"),
        *((size, 1, "must be a number of people") for size in ("many", None, True, math.nan, -5, (1, 2, 3))),
        *((5000, share, "share of events") for share in (0, 1.2, 80, math.nan, "all")),
    ],
)
def test_an_impossible_size_is_refused(size, reaching, message):
    with pytest.raises(rc.DataError, match=message):
        fitted(0).with_community(size, reaching)

"""The family check's p-value. benchmarks/family_level.py measures its level and power at length."""

import math

import pytest
from scipy import stats

from referral_core.inference.comparisons import family_p


@pytest.mark.parametrize(("q", "degrees"), [(0.3, 1), (-1.9, 1), (4.0, 5), (-2.1, 5)])
def test_with_many_events_the_ratio_is_chi_squared_and_a_sharp_edge_adds_degrees(q, degrees):
    assert family_p(stats.chi2.isf(0.05, degrees), q, 10**7, 5) == pytest.approx(0.05, rel=1e-4)


@pytest.mark.parametrize(("events", "parameters"), [(30, 2), (30, 7), (100, 4)])
def test_the_small_sample_correction_matches_a_normal_regressions_exact_test(events, parameters):
    # The simpler regression has parameters − 1 coefficients, and the wider has one more.
    residual = events - parameters
    critical = events * math.log1p(stats.f.isf(0.05, 1, residual) / residual)
    assert family_p(critical, 0.0, events, parameters) == pytest.approx(0.05, abs=2e-4)


def test_no_gain_or_too_few_events_is_no_evidence():
    assert family_p(-1e-6, 1.0, 100, 3) == family_p(50.0, 1.0, 30, 31) == family_p(-5.0, 1.0, 30, 31) == 1

"""With a growing intake, the size's upper limit reaches the larger communities that fit about as well."""

import math

import pytest

import referral_core as rc
from referral_core.community import totals
from referral_core.community.totals import with_upper_limit_raised
from referral_core.estimation.profile import INTERVAL_DROP, with_scale_shifted
from referral_core.inference.fitted_model import solution_of
from referral_core.intervals import Estimate
from referral_core.parallel import stream
from referral_core.simulation.simulate import simulate_with

GREW = rc.Scenario(intake_growth=0.1)


def test_a_low_estimate_does_not_rule_out_a_size_that_the_likelihood_allows():
    # One of the simulated clinics whose estimate is half the truth, and whose usual interval misses it.
    fit = rc.fit(simulate_with(GREW, stream(0, 22)).cohort, "full", intake_trend=True)
    solution, size = solution_of(fit), fit.community_size()
    usual, slower = totals.community_size(solution), with_scale_shifted(solution.estimator, solution.at, 0.15)

    assert fit.log_likelihood - slower.log_likelihood < INTERVAL_DROP
    assert usual.upper < slower.weights.sum() < size.upper < math.inf
    assert (size.estimate, size.lower) == (usual.estimate, usual.lower)
    assert fit.alive_at_close().upper > usual.upper


@pytest.mark.parametrize(("steepening", "upper"), [(1, 200), (3, 800), (40, math.inf), (math.inf, math.inf)])
def test_the_upper_margin_is_stretched_on_the_log_scale(steepening, upper):
    raised = with_upper_limit_raised(Estimate(100, 50, 200), steepening)
    assert vars(raised) == pytest.approx({"estimate": 100, "lower": 50, "upper": upper})

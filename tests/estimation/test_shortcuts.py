"""The solver's shortcuts change how long it takes, and not where it ends."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import referral_core as rc
from referral_core.estimation import solvers
from referral_core.estimation.search import likelihood_of, pilot_of, rough_start, solve
from referral_core.inference.fit import estimator_for
from referral_core.inference.options import FitOptions

NU = (0, 0.3, 0.7, 1)
CLINIC = rc.Scenario(size=2500, nu=NU, shares=(0.2, 0.3, 0.5))
RARE_EVENTS = replace(CLINIC, size=60_000, intercept=4.9)


def by_plain_newton(estimator):
    """With everyone, every derivative, and only Newton's own steps."""
    start = estimator.model.blocks.join(rough_start(estimator.model, estimator.people))
    top = solvers.maximise(likelihood_of(estimator), start)
    return top if estimator.maximises_likelihood else solvers.find_root(estimator, top.theta)


@pytest.mark.parametrize("method", ["full", "hybrid"])
@pytest.mark.parametrize(
    "scenario",
    [
        replace(CLINIC, death_rate=0.02, death_ratio_per_decade=2.0),
        replace(CLINIC, death_rate=0.02, routine_rate=0.01, years_between_visits=3),
        RARE_EVENTS,
    ],
    ids=["deaths held", "careful steps", "a pilot with every event"],
)
def test_the_estimates_and_their_information_are_those_of_plain_newton(scenario, method):
    estimator = estimator_for(rc.simulate(scenario).cohort, method, FitOptions(nu=NU, **scenario.fit_options))
    found, expected = solve(estimator), by_plain_newton(estimator)
    assert_allclose(found.theta, expected.theta, atol=1e-5)
    assert_allclose(found.jacobian, expected.jacobian, atol=1e-4 * np.abs(expected.jacobian).max())


def test_with_rare_events_a_pilot_keeps_them_all_and_in_proportion():
    estimator = estimator_for(rc.simulate(RARE_EVENTS).cohort, "full", FitOptions(nu=NU))
    everyone, pilot = estimator.people, pilot_of(estimator).people
    assert len(pilot) < len(everyone) / 4
    assert pilot.event.sum() == everyone.event.sum()
    assert np.average(pilot.event, weights=pilot.counts) == pytest.approx(everyone.event.mean(), rel=0.01)

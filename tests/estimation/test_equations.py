"""The estimating equations: against a case solved on paper, against quadrature, and against differences."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import referral_core as rc
from referral_core.estimation.parameter_tables import as_reported
from referral_core.inference.fit import estimator_for
from referral_core.inference.options import FitOptions
from referral_core.model.people import People
from tests import reference

NU = (0, 0.3, 0.7, 1)
SMALL = rc.Scenario(size=260, intercept=3.6, ancillaries=(2.0,), nu=NU, shares=(0.2, 0.3, 0.5))
DESIGNS = {
    "plain": SMALL,
    "masses and drop-out": replace(SMALL, at_onset=0.1, at_event=0.2, drop_out_years=6),
    "longer follow-up": replace(SMALL, at_event=0.2, drop_out_years=6, further_follow_up=8),
    "late records": replace(SMALL, years_of_records=12),
    "windows": replace(SMALL, onset_window=8, at_event=0.2, years_of_records=20, onset_weighting="early"),
}
ANCILLARIES = [
    ("weibull", [0.7]),
    ("weibull", [0.0]),
    ("gamma", [1.0]),
    ("lognormal", [-0.3]),
    ("gengamma", [-0.4, -0.5]),
    ("gengamma", [-0.4, 0.0]),
]
CASES = [
    *((design, "full") for design in ("masses and drop-out", "late records", "windows")),
    *((design, "hybrid") for design in ("plain", "masses and drop-out", "longer follow-up")),
    ("longer follow-up", "hybrid with the paper's weights"),
]


@cache
def simulated(design):
    return rc.simulate(DESIGNS[design]).cohort


def arranged(design, method, family="weibull", free=(0.7,)):
    cohort = simulated(design)
    estimator = estimator_for(cohort, method.split()[0], FitOptions(family, NU, "paper" in method))
    shares = np.linspace(1, 2, len(estimator.model.mixture))
    return estimator, np.concatenate([[3.0, -0.15, -0.1], free, shares / shares.sum()])


def test_three_people_solved_on_paper(cohort_of):
    """Exponential times with mean 1 and uniform referral, so H is the exponential integral E₁."""
    cohort = cohort_of(r=[0.5, 0.25, 1.0], x=[1.0, 0.5, 2.0], d=[1, 1, 0], u=[1.5, 1.0, 2.0])
    theta, e1 = np.array([0, 0, 1.0]), special.exp1
    numerators = [math.exp(-1) / 1, math.exp(-0.5) / 0.5, e1(2)]
    inclusion = [1 - math.exp(-u) + u * e1(u) for u in (1.5, 1.0, 2.0)]

    full = estimator_for(cohort, "full", FitOptions(nu=(0, 1))).evaluate(theta)
    assert full.log_likelihood == pytest.approx(np.log(numerators).sum() - np.log(inclusion).sum(), abs=1e-9)
    assert_allclose(full.weights, 1 / np.array(inclusion), rtol=1e-9)
    hybrid = estimator_for(cohort, "hybrid", FitOptions(nu=(0, 1))).evaluate(theta)
    weight = math.exp(-2) / (2 * e1(2))
    assert_allclose(hybrid.weights, [1, 1, weight], rtol=1e-9)
    # The ordinary score for log scale is x − δ.
    assert_allclose(hybrid.scores[0], [0, -0.5, 2 * weight], atol=1e-8)


@pytest.mark.parametrize(("family", "free"), ANCILLARIES)
@pytest.mark.parametrize(("design", "method"), CASES)
def test_derivatives_agree_with_finite_differences(design, method, family, free):
    estimator, theta = arranged(design, method, family, free)
    at, shares = estimator.evaluate(theta), estimator.model.blocks.shares
    directions = np.eye(len(theta))[:-1]
    directions[shares.start :, -1] = -1
    for direction in directions:
        up, down = (estimator.evaluate(theta + step * direction) for step in (1e-4, -1e-4))
        scale = np.abs(at.jacobian @ direction).max()
        assert_allclose(at.jacobian @ direction, (up.total - down.total) / 2e-4, atol=1e-5 * scale)
        slopes = direction @ at.weight_slopes
        assert_allclose(slopes, (up.weights - down.weights) / 2e-4, atol=1e-5 * at.weights.max())
        if method == "full":
            rise = (up.log_likelihood - down.log_likelihood) / 2e-4
            assert at.total @ direction == pytest.approx(rise, rel=1e-5, abs=1e-4)
    assert_allclose(estimator.weights_at(theta), at.weights, rtol=1e-12)


@pytest.mark.parametrize(("family", "free"), ANCILLARIES[::2])
@pytest.mark.parametrize(("design", "method"), CASES)
def test_each_persons_terms_agree_with_the_reference(design, method, family, free):
    estimator, theta = arranged(design, method, family, free)
    model, some = estimator.model, np.arange(len(estimator.people)) % 9 == 0
    estimator = replace(estimator, people=estimator.people.resampled(some))
    people = reference.People.of(simulated(design))[estimator.people.position]
    reported, mixture = as_reported(model, theta), model.mixture
    referral = reference.Referral(mixture.nu, mixture.at_onset, mixture.at_event)
    truth = reference.Model(family, reported[model.blocks.psi], referral, reported[model.blocks.shares])

    at = estimator.evaluate(theta)
    A, J = truth.numerator(people), truth.inclusion(people)
    assert at.log_likelihood == pytest.approx(np.log(truth.mixed(A) / truth.mixed(J)).sum(), abs=1e-5)
    assert_allclose(at.scores[model.blocks.shares], A / truth.mixed(A) - J / truth.mixed(J), atol=1e-5)
    if method != "full":
        paper = estimator.paper_weights
        assert_allclose(at.weights, reference.estimators.hybrid_weights(truth, people, paper), rtol=1e-6)
        by_intercept = reference.estimators.u1(truth, people, paper)[0]
        assert_allclose(at.scores[0], by_intercept, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_with_a_pattern_for_each_group_everyone_uses_their_own(method):
    shared, theta = arranged("masses and drop-out", method)
    cohort, psi = simulated("masses and drop-out"), shared.model.blocks.psi
    model, group = (
        replace(shared.model, referral=replace(shared.model.referral, groups=("a", "b"))),
        cohort.rows % 2,
    )
    people = People.of(cohort, model.covariates.standardised(cohort.design), group)
    shares = [theta[psi.stop :], theta[psi.stop :][::-1]]
    both = replace(shared, model=model, people=people).evaluate(np.concatenate([theta[psi], *shares]))

    jacobian = np.zeros_like(both.jacobian)
    for number, own in enumerate(model.blocks.patterns):
        members = shared.people.resampled(group[shared.people.position] == number)
        alone = replace(shared, people=members).evaluate(np.concatenate([theta[psi], shares[number]]))
        assert_allclose(both.weights[people.pattern == number], alone.weights)
        assert_allclose(both.total[own], alone.total[psi.stop :])
        jacobian[np.ix_(np.r_[psi, own], np.r_[psi, own])] += alone.jacobian
    assert_allclose(both.jacobian, jacobian, atol=1e-9)

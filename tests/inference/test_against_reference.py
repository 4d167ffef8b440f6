"""Fits against the plain reference in tests/reference, through the public results alone."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import referral_core as rc
from tests.reference import Model, People, estimators, myeloma, solving

PLAIN = rc.Scenario(
    size=220,
    intercept=3.2,
    ancillaries=(2.0,),
    factors=(rc.RiskFactor("z", -0.4, 0.4),),
    nu=(0, 0.3, 0.7, 1),
    shares=(0.2, 0.3, 0.5),
)
UNTIDY = replace(PLAIN, at_onset=0.1, at_event=0.2, drop_out_years=8, further_follow_up=6)
FAMILIES = ["weibull", "gamma", "lognormal", "gengamma", "loglogistic"]


def fitted(scenario, method, family="weibull", **options):
    cohort = rc.simulate(scenario).cohort
    fit = rc.fit(cohort, method, family, scenario.nu, **options)
    return fit, Model.of(fit), People.of(cohort)


def assert_vanish(scores):
    """The totals are under a ten-thousandth of their own standard deviations."""
    assert (np.abs(scores.sum(axis=1)) < 1e-4 * np.linalg.norm(scores, axis=1)).all()


@pytest.mark.parametrize(
    ("scenario", "family"),
    [(PLAIN, "weibull"), (replace(UNTIDY, years_of_records=12), "weibull"), *((UNTIDY, f) for f in FAMILIES)],
)
def test_the_full_likelihood(scenario, family):
    fit, model, people = fitted(scenario, "full", family)
    assert fit.log_likelihood == pytest.approx(model.log_likelihoods(people).sum(), abs=1e-7)
    assert_allclose(fit.weights, estimators.full_weights(model, people), rtol=1e-7)
    assert_vanish(solving.equations(model, people, "full"))


@pytest.mark.parametrize("weighting", ["uniform", "early"])
@pytest.mark.slow
def test_onset_windows(weighting):
    scenario = replace(PLAIN, size=90, at_event=0.2, onset_window=8, onset_weighting=weighting)
    fit, model, people = fitted(replace(scenario, years_of_records=20), "full")
    assert fit.log_likelihood == pytest.approx(model.log_likelihoods(people).sum(), abs=1e-7)
    assert_allclose(fit.weights, estimators.full_weights(model, people), rtol=1e-7)


@pytest.mark.parametrize(
    ("scenario", "family", "paper_weights"),
    [(PLAIN, "weibull", False), (UNTIDY, "weibull", True), *((UNTIDY, f, False) for f in FAMILIES)],
)
def test_the_hybrid(scenario, family, paper_weights):
    fit, model, people = fitted(scenario, "hybrid", family, paper_weights=paper_weights)
    weights = estimators.hybrid_weights(model, people, paper_weights)
    assert_allclose(fit.weights, weights, rtol=1e-7)
    assert fit.progression(20).estimate[20] == pytest.approx(
        estimators.progression(model, people, weights, 20)
    )
    assert_vanish(estimators.u1(model, people, paper_weights))
    assert_vanish(estimators.u2(model, people))


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_standard_errors(method):
    fit, model, people = fitted(replace(UNTIDY, factors=()), method)
    assert_allclose(fit.coefficients.se, solving.solve(model, people, method)[1], rtol=1e-4)


@pytest.mark.parametrize("method", ["full", "hybrid"])
@pytest.mark.slow
def test_the_references_equations_vanish_at_the_myeloma_figures(method):
    expected, people = myeloma.FIGURES[method], myeloma.patients()
    model = Model("weibull", np.array(expected["estimates"]), myeloma.REFERRAL, np.array(expected["shares"]))
    step = solving.scoring_step(solving.equations(model, people, method))
    assert np.abs(step).max() < 1e-4
    for name, value in myeloma.figures_at(solving.moved(model, step), people, method).items():
        assert_allclose(value, expected[name], rtol=0, atol=myeloma.LAST_PLACE[name])

"""Fits against outside numbers: the plain reference, lifelines, and special cases fitted directly."""

import numpy as np
import pandas as pd
import pytest
from lifelines import LogLogisticAFTFitter, LogNormalAFTFitter, WeibullAFTFitter
from numpy.testing import assert_allclose
from scipy import optimize, stats

import referral_core as rc
from tests.reference.myeloma import FIGURES, LAST_PLACE

QUARTERS = [0, 0.25, 0.5, 0.75, 1]


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_myeloma_matches_the_reference(myeloma, method):
    """To within one unit in the last place. `python -m tests.reference.myeloma` derives the figures."""
    fit = rc.fit(myeloma, method, nu=QUARTERS)
    assert list(fit.coefficients.index) == ["Intercept", "shape"]
    assert list(fit.coefficients) == ["estimate", "se", "lower", "upper", "p"]
    assert list(fit.referral_mixture) == ["start", "end", "estimate", "se", "lower", "upper"]
    assert list(fit.referral_mixture.end) == QUARTERS
    found = {
        "estimates": fit.coefficients.estimate,
        "errors": fit.coefficients.se,
        "shares": fit.referral_mixture.estimate,
        "log_likelihood": fit.log_likelihood,
        "size": fit.community_size().estimate,
        "dead_by_5_years": fit.progression([5]).estimate[5],
    }
    for name, expected in FIGURES[method].items():
        assert_allclose(found[name], expected, rtol=0, atol=LAST_PLACE[name], err_msg=name)
    assert fit.warnings == ()


def test_myeloma_with_the_papers_weights(myeloma):
    fit = rc.fit(myeloma, nu=QUARTERS, paper_weights=True)
    assert fit.coefficients.estimate["Intercept"] == pytest.approx(1.394, abs=1e-3)
    assert "biased" in fit.warnings[0]


@pytest.fixture(scope="module")
def followed_from_onset():
    rng = np.random.default_rng(0)
    age, male, close = rng.normal(0, 1, 400), rng.integers(0, 2, 400), rng.uniform(2, 15, 400)
    time = np.exp(2 - 0.2 * age + 0.4 * male) * rng.weibull(1.5, 400)
    return pd.DataFrame(
        {"r": 0, "x": np.minimum(time, close), "d": time <= close, "u": close, "age": age, "male": male}
    )


@pytest.mark.parametrize("method", ["full", "hybrid"])
@pytest.mark.parametrize(
    ("family", "fitter"),
    [("weibull", WeibullAFTFitter), ("lognormal", LogNormalAFTFitter), ("loglogistic", LogLogisticAFTFitter)],
)
def test_with_every_referral_at_onset_it_is_lifelines_fit(
    followed_from_onset, cohort_of, method, family, fitter
):
    table = followed_from_onset[["x", "d", "age", "male"]]
    theirs = fitter().fit(table, "x", "d", formula="age + male", fit_options={"ftol": 1e-14})
    cohort = cohort_of(followed_from_onset)
    fit = rc.fit(cohort, method, family)
    ours, expected = fit.coefficients, theirs.params_.to_numpy().copy()
    expected[-1] = np.exp(expected[-1])
    assert_allclose(ours.estimate, expected, atol=1e-5)
    assert_allclose(rc.naive_regression(cohort, family).estimate, expected, atol=1e-5)
    assert fit.log_likelihood == pytest.approx(theirs.log_likelihood_, abs=1e-6)
    assert list(vars(fit.community_size()).values()) == pytest.approx([400] * 3)
    assert list(fit.referral_mixture.estimate) == [1] + [0] * 6
    assert fit.warnings == ()
    if method == "full":
        assert_allclose(ours.se / [1, 1, 1, expected[-1]], theirs.standard_errors_, rtol=1e-4)
        assert_allclose(ours.p, theirs.summary.p, rtol=1e-3)


def test_with_everyone_first_seen_at_the_event_it_is_a_right_truncated_fit(cohort_of):
    rng = np.random.default_rng(0)
    time, close = 10 * rng.weibull(2, 900), rng.uniform(3, 30, 900)
    x, u = time[time < close], close[time < close]

    def loss(point):
        weibull = stats.weibull_min(point[1], scale=np.exp(point[0]))
        return -np.sum(weibull.logpdf(x) - weibull.logcdf(u))

    direct = optimize.minimize(loss, [2, 1.5], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10})
    cohort = cohort_of(r=x, x=x, d=1, u=u)
    fit = rc.fit(cohort, "full")
    assert_allclose(fit.coefficients.estimate, direct.x, atol=1e-6)
    assert fit.log_likelihood == pytest.approx(-direct.fun, abs=1e-7)
    assert fit.referral_mixture.iloc[-1][["start", "end", "estimate"]].tolist() == [1, 1, 1]
    with pytest.raises(rc.FitError, match="event-free"):
        rc.fit(cohort, "hybrid")

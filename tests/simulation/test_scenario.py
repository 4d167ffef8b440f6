"""A scenario's true progression, and the times that may be asked of it or of a fit."""

import itertools
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import referral_core as rc
from tests import reference

FACTORS = tuple(rc.RiskFactor(f"z{k}", (-1) ** k * 0.05, 3.0 + k, 1.0 + k / 3) for k in range(8))
TIMES = [5, 20, 30, 60]


@pytest.mark.parametrize(
    ("family", "ancillaries"), [("weibull", (5.0,)), ("lognormal", (0.1,)), ("gengamma", (0.5, -2.0))]
)
def test_condensing_the_factors_keeps_the_rates_of_the_whole_grid(family, ancillaries):
    factors = (*FACTORS[:2], rc.RiskFactor("flag", -0.5, 0.2), FACTORS[7])
    scenario = rc.Scenario(family=family, ancillaries=ancillaries, intercept=3.8, factors=factors)
    eta, weights = np.array(3.8), np.array(1.0)
    for factor, (values, chances) in zip(factors, (f.quadrature() for f in factors), strict=True):
        eta, weights = np.add.outer(eta, factor.effect * values), np.multiply.outer(weights, chances)
    survival = reference.distribution(family, ancillaries, 0.0).sf
    with np.errstate(over="ignore"):
        expected = [1 - np.sum(survival(time * np.exp(-eta)) * weights) for time in TIMES]
    assert_allclose(scenario.progression(TIMES), expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("family", ["weibull", "loglogistic"])
def test_eight_continuous_factors_agree_with_simulation(family):
    rng, size = np.random.default_rng(0), 400_000
    noise = np.log(rng.standard_exponential(size)) if family == "weibull" else rng.logistic(size=size)
    times = np.exp(3.8 + sum(factor.effect * factor.draw(rng, size) for factor in FACTORS) + noise / 4)
    rates = rc.Scenario(family=family, intercept=3.8, ancillaries=(4.0,), factors=FACTORS).progression(TIMES)
    seen = [np.mean(times <= time) for time in TIMES]
    assert (np.abs(rates - seen) < 4 * np.sqrt(rates * (1 - rates) / size)).all()


@pytest.fixture(scope="module")
def curves(hepatitis):
    return rc.Scenario().progression, rc.fit(hepatitis).progression


def test_one_time_may_come_in_any_form(curves):
    forms = ["30", " 30.0", ["30"], np.str_("30"), np.array(30), [np.array(30.0)], np.int8(30), Decimal(30)]
    for curve, time in itertools.product(curves, [*forms, {30}, range(30, 31), pd.Series([30], [7])]):
        assert curve(time).equals(curve(30))


@pytest.mark.parametrize(
    "times",
    [
        *("", "thirty", "10,20", "nan", b"30", [b"30"], bytearray(b"30"), None, -1, np.inf, 10**400),
        *(True, [5, True], np.array([True]), {10: 20}, pd.DataFrame({10: [20]}), [[10, 20]], [5, [10]]),
        *(np.array([30], "timedelta64[D]"), np.datetime64("2020"), pd.Timedelta(days=30), np.array([3j])),
    ],
    ids=lambda times: type(times).__name__,
)
def test_anything_else_is_refused(curves, times):
    for curve in curves:
        with pytest.raises(rc.DataError, match="numbers of years"):
            curve(times)

"""The spline family's tables, against SciPy's natural cubic spline and plain quadrature."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from referral_core.model.families import FAMILIES
from referral_core.model.families.event_times import EventTimes
from referral_core.model.families.spline import SplineCurve, spline_family
from tests.model.families.plain_spline import PlainSpline

CASES = {
    "one knot": ((-1.2, -0.4, 0.1), (5.0, -0.5)),
    "steep": ((-0.5, -0.2, -0.1, 0.1), (10.0, 0.4, -0.3)),
    "bathtub": ((-5.0, -1.0, -0.3, 0.3), (0.5, 0.3, 2.0)),
    "two modes": ((-2.5, -1.6, -1.0, -0.1, 0.5), (4.0, -2.0, 0.2, 1.8)),
    "nearly exponential": ((-4.0, -0.5, 1.5), (1.001, -0.4)),
}
cases = pytest.mark.parametrize(("knots", "values"), CASES.values(), ids=CASES)


def family_at(knots):
    return spline_family(SplineCurve(knots, anchor=(knots[1], -1.5)))


def terms(family, free, order, t, eta):
    at = EventTimes(family, free, order).at(t, np.full(len(t), eta))
    return np.array([at.f, at.S.value, at.F, at.H.value])


def times_across(plain):
    tails = np.array([1e-12, 1e-5, 1e-2])
    return np.concatenate([plain.ppf(tails), plain.ppf(np.linspace(0.03, 0.97, 40)), plain.isf(tails)])


@cases
def test_the_tables_agree_with_quadrature(knots, values):
    family = family_at(knots)
    plain = PlainSpline(family.curve, values, 3.0)
    t, last = times_across(plain), np.log(plain.isf(1e-40))

    def harmonic(time):
        inside = [knot + 3 for knot in knots if np.log(time) < knot + 3 < last] or None
        options = {"points": inside, "epsabs": 0, "epsrel": 1e-10, "limit": 200}
        return integrate.quad(lambda v: plain.pdf(np.exp(v)), np.log(time), last, **options)[0]

    expected = [plain.pdf(t), plain.sf(t), plain.cdf(t), [harmonic(time) for time in t]]
    assert_allclose(terms(family, family.free(values), 0, t, 3.0)[:, 0], expected, rtol=1e-7)


@cases
def test_derivatives_agree_with_finite_differences(knots, values):
    family, step = family_at(knots), 1e-5
    t, point = times_across(PlainSpline(family.curve, values, 3.0))[2:-2], np.r_[3.0, family.free(values)]
    jet, layout = terms(family, point[1:], 2, t, 3.0), EventTimes(family, point[1:], 2).layout
    for variable, move in enumerate(step * np.eye(len(point))):
        after, before = (terms(family, p[1:], 1, t, p[0]) for p in (point + move, point - move))
        exact = jet[:, [1 + variable, *layout.second[variable]]]
        size = np.abs(exact).max(axis=1, keepdims=True) + jet[:, :1]
        assert_allclose((after - before) / (2 * step) / size, exact / size, atol=1e-4)


@pytest.mark.parametrize("shape", [0.5, 1.0, 1.3, 10.0])
def test_with_no_bends_it_is_the_weibull(shape):
    family, t = family_at(tuple(np.array([-4, -1.5, 0, 1]) / shape)), np.exp(np.linspace(-25, 3, 60) / shape)
    shift, values = family.near_weibull(shape)
    expected = terms(FAMILIES["weibull"], np.log([shape]), 0, t, 0.0)
    assert_allclose(terms(family, family.free(values), 0, t, shift), expected, rtol=1e-8)


@cases
def test_draws_follow_the_distribution(knots, values):
    family = family_at(knots)
    t = np.exp(family.draw(np.random.default_rng(0), values, 5000))
    chances = PlainSpline(family.curve, values, 0.0).cdf(t)
    assert stats.kstest(chances, "uniform").pvalue > 0.001


def test_it_survives_pickling_as_an_equal_key():
    family = family_at(CASES["steep"][0])
    assert pickle.loads(pickle.dumps(family)) in {family}
    assert family != family_at(CASES["bathtub"][0])

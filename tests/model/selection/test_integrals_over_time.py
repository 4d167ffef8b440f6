"""The integrals that deaths and a growing intake need, against SciPy's adaptive quadrature."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import referral_core as rc
from referral_core.inference.fit import estimator_for
from referral_core.inference.options import FitOptions
from referral_core.model.numerics.derivatives import Rates
from referral_core.model.numerics.quadrature import Stretch
from referral_core.model.selection.mortality import ClinicMortality, DeathTable
from referral_core.model.selection.referral_curve import AtAnyTimes, AtSharesOfEnd
from tests.reference import Deaths

NU, SHARES = (0, 0.3, 1), np.array([0.4, 0.6])
AGES = np.arange(100) + 0.5
# Uneven from year to year, and high in infancy, as a national table is.
LOG_RATES = np.log(1e-4 * np.exp(0.085 * AGES + 0.1 * np.sin(2 * AGES)) + 0.03 * (AGES < 1))


def growing_clinic(shape):
    scenario = rc.Scenario(
        size=400, intercept=3.0, ancillaries=(2.0,), factors=(), nu=NU, shares=tuple(SHARES)
    )
    estimator = estimator_for(rc.simulate(scenario).cohort, "full", FitOptions(nu=NU, intake_trend=True))
    parts = {"coefficients": [3.0], "ancillaries": [np.log(shape)], "trend": [2.0], "shares": SHARES}
    return estimator.model, estimator.people, estimator.model.blocks.join(parts)


def quad(function, start, end, points=()):
    inside = [point for point in points if start < point < end]
    return integrate.quad(function, start, end, points=inside or None, epsabs=0, epsrel=1e-11, limit=500)[0]


@pytest.mark.parametrize("shape", [0.8, 1.0, 5.0])
@pytest.mark.parametrize("longest", [31.0, 37.0, 44.0, 45.5])
def test_inclusion_under_growth_is_right_up_to_the_longest_time(shape, longest):
    model, people, theta = growing_clinic(shape)
    u = np.array([0.4, 9.0, longest])
    people = replace(people[np.arange(3)], close=u, follow_up_end=u)
    ((_, batch),) = model.batches(theta, people, order=0)
    weibull = stats.weibull_min(shape, scale=np.exp(3.0))

    def on_file_given(t, close):
        """The mean over V of e^(−τ(u − V·t)), for V·t < u, with τ = 0.1."""
        ends = np.exp(0.1 * (np.minimum(np.array(NU) * t, close) - close))
        return SHARES / np.diff(NU) @ np.diff(ends) / (0.1 * t)

    def on_file(close):
        bends = (close, close / NU[1])
        in_logs = np.log([1e-14, 1e4, *bends])

        def integrand(log_t):
            t = np.exp(log_t)
            return t * weibull.pdf(t) * (on_file_given(t, close) if t > 1e-5 else np.exp(-0.1 * close))

        return quad(integrand, *in_logs[:2], in_logs[2:])

    assert_allclose(batch.inclusion.value, [on_file(close) for close in u], rtol=1e-7)


def test_nodes_at_shares_of_the_end_give_what_any_nodes_give():
    model, people, theta = growing_clinic(shape=4.0)
    ((_, batch),) = model.batches(theta, people, order=2)
    shares, weights = np.array([1e-4, 0.2, 0.7, 1.0]), np.random.default_rng(0).random((2, 4, len(people)))
    quick = AtSharesOfEnd.of(batch.chances, people.close, shares)
    exact = [batch.chances.without_rates.referred_by(share * people.close) for share in shares]
    rows = np.stack([np.vstack([J.value, J.slope, *J.curvature]) for J in exact], axis=1)
    for curve in (quick, AtAnyTimes.of(batch.chances, np.outer(shares, people.close))):
        assert_allclose(curve.value(), rows[0], rtol=1e-8)
        assert_allclose(curve.summed(weights), np.einsum("rkn,akn->arn", rows, weights), atol=1e-6)


@pytest.mark.parametrize("size", [20, 40, 70])
def test_a_yearly_tables_weights_follow_its_bends(size):
    _, people, _ = growing_clinic(shape=2.0)
    age, start, end = np.array([[0.0, 0, 35], [20.3, 0, 50], [41.0, 12, 21], [80.0, 0, 30], [30.0, 7, 7]]).T
    people, stretch = replace(people[np.arange(5)], age=age), Stretch(start, end, size)
    _, alive, dying = DeathTable((AGES,), (LOG_RATES,)).weights_over(Rates({}, 0), people, stretch)
    plain = Deaths(lambda at: np.exp(np.interp(at, AGES, LOG_RATES)))

    def smooth(s):
        return 1.1 - np.exp(-((s / 25) ** 2))

    for i in range(len(age)):

        def integral(times_by, i=i):
            def integrand(s):
                return smooth(s) * plain.survival(age[i], s) * times_by(age[i] + s)

            return quad(integrand, start[i], end[i], AGES - age[i])

        at_nodes = smooth(stretch.times[:, i])
        assert at_nodes @ alive[:, i] == pytest.approx(integral(np.ones_like), rel=1e-8)
        assert at_nodes @ dying.value[:, i] == pytest.approx(integral(plain.rate), rel=1e-8)


def test_the_weights_that_a_fit_keeps_are_those_made_afresh():
    _, people, _ = growing_clinic(shape=2.0)
    people, start = replace(people, age=np.linspace(5, 60, len(people))), np.zeros(len(people))
    table = DeathTable((AGES,), (LOG_RATES,))
    for size in (20, 24, 40):
        # Only a stretch that ends at the people's own close is remembered.
        remembered, afresh = (
            table.weights_over(Rates({}, 0), people, Stretch(start, end, size))[1]
            for end in (people.close, people.close.copy())
        )
        assert_allclose(remembered, afresh, rtol=1e-13)


@pytest.mark.parametrize("rise", [-0.4, 0.0, 1e-7, 0.0099, 0.0101, 0.9])
def test_the_clinics_hazard_adds_up_rightly_however_level_it_is(rise):
    _, people, _ = growing_clinic(shape=2.0)
    age, years = np.array([10.0, 30.0, 55.0]), np.array([90.0, 0.01, 20.0])
    rates = Rates({"deaths": np.array([-4.0, rise])}, order=1)
    H = ClinicMortality(typical_age=40.0).cumulative_hazard(
        rates, replace(people[np.arange(3)], age=age), years
    )
    for power in (0, 1):
        expected = [
            10 * quad(lambda a, power=power: a**power * np.exp(-4 + rise * a), first, first + span)
            for first, span in zip((age - 40) / 10, years / 10, strict=True)
        ]
        assert_allclose(H.slope[power], expected, rtol=1e-10)
    assert_allclose(H.value, H.slope[0])

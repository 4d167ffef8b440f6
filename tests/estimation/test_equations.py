"""The estimating equations: against a case solved on paper, against quadrature, and against differences."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

import referral_core as rc
from referral_core.estimation.equations import evaluate, weights_at
from referral_core.inference.fit import problem_for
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


def arranged(design, estimator, family="weibull", free=(0.7,)):
    problem = problem_for(rc.simulate(DESIGNS[design]).cohort, estimator.split()[0], family, NU)
    shares = np.linspace(1, 2, len(problem.mixture))
    return problem, np.concatenate([[3.0, -0.15, -0.1], free, shares / shares.sum()])


def test_three_people_solved_on_paper(cohort_of):
    """Exponential times with mean 1 and uniform referral, so H is the exponential integral E₁."""
    cohort = cohort_of(r=[0.5, 0.25, 1.0], x=[1.0, 0.5, 2.0], d=[1, 1, 0], u=[1.5, 1.0, 2.0])
    problem, theta, e1 = problem_for(cohort, "full", "weibull", (0, 1)), np.array([0, 0, 1.0]), special.exp1
    numerators = [math.exp(-1) / 1, math.exp(-0.5) / 0.5, e1(2)]
    inclusion = [1 - math.exp(-u) + u * e1(u) for u in (1.5, 1.0, 2.0)]

    full = evaluate(problem, theta, "full")
    assert full.log_likelihood == pytest.approx(np.log(numerators).sum() - np.log(inclusion).sum(), abs=1e-9)
    assert_allclose(full.weights, 1 / np.array(inclusion), rtol=1e-9)
    hybrid, weight = evaluate(problem, theta, "hybrid"), math.exp(-2) / (2 * e1(2))
    assert_allclose(hybrid.weights, [1, 1, weight], rtol=1e-9)
    # The ordinary score for log scale is x − δ.
    assert_allclose(hybrid.scores[0], [0, -0.5, 2 * weight], atol=1e-8)


@pytest.mark.parametrize(("family", "free"), ANCILLARIES)
@pytest.mark.parametrize(
    ("design", "estimator"),
    [
        *((design, "full") for design in ("masses and drop-out", "late records", "windows")),
        *((design, "hybrid") for design in ("plain", "masses and drop-out", "longer follow-up")),
        ("longer follow-up", "hybrid with the paper's weights"),
    ],
)
def test_derivatives_agree_with_finite_differences(design, estimator, family, free):
    problem, theta = arranged(design, estimator, family, free)
    at, shares = evaluate(problem, theta, estimator), problem.shares
    directions = np.eye(len(theta))[:-1]
    directions[shares.start :, -1] = -1
    for direction in directions:
        up, down = (evaluate(problem, theta + step * direction, estimator) for step in (1e-4, -1e-4))
        scale = np.abs(at.jacobian @ direction).max()
        assert_allclose(at.jacobian @ direction, (up.total - down.total) / 2e-4, atol=1e-5 * scale)
        slopes = direction @ problem.expand(at.weight_slopes)
        assert_allclose(slopes, (up.weights - down.weights) / 2e-4, atol=1e-5 * at.weights.max())
        if estimator == "full":
            rise = (up.log_likelihood - down.log_likelihood) / 2e-4
            assert at.total @ direction == pytest.approx(rise, rel=1e-5, abs=1e-4)
    assert_allclose(weights_at(problem, theta, estimator), at.weights, rtol=1e-12)


class Person:
    """One person's terms by brute force, for a Weibull and a mixture with no mass at 0."""

    def __init__(self, problem, theta, position):
        self.eta, self.shape = problem.eta(theta)[position], math.exp(theta[3])
        self.times = reference.distribution("weibull", [self.shape], self.eta)
        self.parts = list(zip(theta[problem.shares], problem.mixture.start, problem.mixture.end, strict=True))

    def event(self, r, t):
        return sum(
            p * self.times.pdf(t) / (t * (b - a)) * (a < r / t) * (r / t <= b)
            for p, a, b in self.parts
            if b > a
        )

    def censored(self, r, x):
        return sum(p * reference.censored_term(self.times, a, b, r, x) for p, a, b in self.parts if b > a)

    def waiting(self, u, h):
        return (
            sum(p * reference.waiting_term(self.times, a, b, u, h) for p, a, b in self.parts)
            if u > 0
            else 0.0
        )

    def referred_by(self, fraction):
        return sum(
            p * (np.clip((fraction - a) / (b - a), 0, 1) if b > a else fraction >= 1)
            for p, a, b in self.parts
        )

    def weight_and_scores(self, t, event):
        w = self.shape * (np.log(t) - self.eta)
        return np.array([np.ones_like(w), self.shape * (np.exp(w) - event), event * (1 + w) - w * np.exp(w)])


def test_a_drop_out_counts_as_the_mean_of_their_possible_futures():
    problem, theta = arranged("longer follow-up", "hybrid")
    at = evaluate(problem, theta, "hybrid")
    dropped = np.flatnonzero(~problem.event & (problem.exit < problem.follow_up_end))[:8]
    assert (problem.exit < problem.close)[dropped].any() and (problem.exit > problem.close)[dropped].any()
    for i in dropped:
        person = Person(problem, theta, i)
        r, x, u, h = problem.referral[i], problem.exit[i], problem.close[i], problem.follow_up_end[i]

        def with_event(t, person=person, r=r, u=u):
            return person.event(r, t) / person.referred_by(u / t) * person.weight_and_scores(t, 1)

        events = reference.integral(with_event, x, h, [time / cut for time in (r, u) for cut in NU[1:]])
        weight = person.times.sf(h) / person.waiting(u, h)
        expected = (
            events + person.censored(r, h) * weight * person.weight_and_scores(h, 0)
        ) / person.censored(r, x)
        assert_allclose([at.weights[i], at.scores[0, i], at.scores[3, i]], expected, rtol=1e-6)


@pytest.mark.parametrize("weighting", ["uniform", "early"])
def test_a_window_is_integrated_above_and_below_the_line(weighting):
    scenario = replace(SMALL, onset_window=8, years_of_records=20, onset_weighting=weighting)
    whole = problem_for(rc.simulate(scenario).cohort, "full", "weibull", NU)
    theta = np.array([3.0, -0.15, -0.1, 0.7, 0.2, 0.3, 0.5])
    inside = whole.referral < whole.window.after
    for i in (0, len(whole) - 1, np.flatnonzero(inside)[0]):
        problem, person = whole.resampled(np.arange(len(whole)) == i), Person(whole, theta, i)
        r, x, u, o = whole.referral[i], whole.exit[i], whole.close[i], whole.records_begin[i]
        first, last = -whole.window.before[i], whole.window.after[i]
        term = person.event if whole.event[i] else person.censored

        def over_onset(function, end, first=first, last=last, r=r, x=x):
            cuts = [y for y in ((r - cut * x) / (1 - cut) for cut in NU[1:-1]) if first < y < end]

            def weighted(y):
                return function(y) * (1 if weighting == "uniform" else last - y)

            return integrate.quad(weighted, first, end, points=cuts or None, epsrel=1e-7)[0]

        top = over_onset(lambda y, term=term, r=r, x=x: term(r - y, x - y), min(r, last))
        bottom = over_onset(lambda y, p=person, u=u, o=o: p.waiting(u - y, 0) - p.waiting(o - y, 0), last)
        assert evaluate(problem, theta, "full").log_likelihood == pytest.approx(
            math.log(top / bottom), abs=1e-6
        )

"""Fitting the spline family."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import referral_core as rc
from referral_core.inference.fit import estimator_for, refit
from referral_core.inference.fitted_model import options_of, solution_of
from tests.model.families.plain_spline import PlainSpline
from tests.reference import estimators
from tests.reference.model import Model
from tests.reference.people import People

NU = (0, 0.5, 1)
PLAIN = rc.Scenario(
    size=700, intercept=3.0, ancillaries=(2.0,), factors=(rc.RiskFactor("z", -0.4, 0.4),), nu=NU,
    shares=(0.4, 0.6),
)  # fmt: skip
UNTIDY = replace(PLAIN, at_onset=0.1, at_event=0.2, drop_out_years=8, further_follow_up=6)
methods = pytest.mark.parametrize("method", ["full", "hybrid"])


@dataclass(frozen=True)
class SplineModel(Model):
    """The reference, whose `family` is the curve's knots and anchor, and whose integrals are cut there."""

    def event_time(self, people):
        intercept, effects, ancillaries = np.split(self.psi, [1, 1 + len(people.z)])
        return PlainSpline(self.family, ancillaries, intercept + effects @ people.z)

    def integral(self, people, function, low=0.0, high=np.inf, breaks=()):
        knots = [np.exp(knot + self.event_time(people).eta) for knot in self.family.knots]
        return super().integral(people, function, low, high, (*breaks, *knots))


def family_of(fit):
    return solution_of(fit).model.family


def reference(fit):
    return replace(SplineModel.of(fit), family=family_of(fit).curve), People.of(fit.cohort)


def clinic(t, rng, **covariates):
    """Those referred by the close, when referral comes at a uniform fraction of the way to the event."""
    close, referral = rng.uniform(5, 50, len(t)), t * rng.random(len(t))
    columns = {"referral": referral, "exit": np.minimum(t, close), "event": t <= close, "close": close}
    table = pd.DataFrame(columns | covariates)[referral < close]
    return rc.Cohort.from_durations(table, **{name: name for name in columns}, covariates=list(covariates))


def test_the_full_likelihood_is_the_references():
    fit = rc.fit(rc.simulate(replace(UNTIDY, years_of_records=20)).cohort, "full", "spline", NU)
    model, people = reference(fit)
    assert fit.log_likelihood == pytest.approx(model.log_likelihoods(people).sum(), abs=1e-7)
    assert_allclose(fit.weights, estimators.full_weights(model, people), rtol=1e-7)


@pytest.mark.parametrize(("further_follow_up", "tolerance"), [(0, 1e-7), (6, 1e-5)])
def test_the_hybrid_is_the_references(further_follow_up, tolerance):
    """The sum over a drop-out's events after the close has fixed nodes, which do not follow the knots."""
    cohort = rc.simulate(replace(UNTIDY, further_follow_up=further_follow_up)).cohort
    fit = rc.fit(cohort, "hybrid", "spline", NU)
    model, people = reference(fit)
    assert_allclose(fit.weights, estimators.hybrid_weights(model, people, False), rtol=tolerance)
    for scores in (estimators.u1(model, people, False), estimators.u2(model, people)):
        assert (np.abs(scores.sum(axis=1)) < 1e-4 * np.linalg.norm(scores, axis=1)).all()


TRUTHS = {
    "log-normal": [(1.0, stats.lognorm(0.9, scale=15))],
    "bathtub": [(0.25, stats.weibull_min(0.6, scale=5)), (0.75, stats.weibull_min(5, scale=30))],
}


@methods
@pytest.mark.parametrize("truth", TRUTHS.values(), ids=TRUTHS)
def test_it_recovers_a_truth_that_the_weibull_misses(truth, method):
    rng, times = np.random.default_rng(0), np.array([2.0, 5, 10, 15, 20, 30, 40])
    cohort = clinic(np.concatenate([part.rvs(round(4000 * share), rng) for share, part in truth]), rng)
    rates = sum(share * part.cdf(times) for share, part in truth)
    spline, weibull = (
        np.abs(rc.fit(cohort, method, family, NU).progression(times).estimate - rates).max()
        for family in ("spline", "weibull")
    )
    assert spline < min(0.04, weibull / 2)


def test_two_peaks_with_an_empty_gap_are_too_much_for_it_and_it_says_so():
    rng = np.random.default_rng(0)
    cohort = clinic(np.append(5 * rng.lognormal(0, 0.4, 800), 28 * rng.lognormal(0, 0.3, 1200)), rng)
    spline, weibull = (rc.fit(cohort, "full", family, NU) for family in ("spline", "weibull"))
    assert spline.log_likelihood > weibull.log_likelihood + 100
    assert "ran to its limit" in spline.warnings[0]


def test_the_comparison_tests_the_weibull_against_it_and_gives_its_knots():
    bent = replace(PLAIN, family="lognormal", ancillaries=(0.9,), size=3000)
    wrong, right = (rc.compare_families(rc.simulate(s).cohort, NU) for s in (bent, PLAIN))
    assert wrong.p["spline"] < 0.001 < right.p["spline"]
    gain = right.log_likelihood["spline"] - right.log_likelihood["weibull"]
    bends = right.parameters["spline"] - right.parameters["weibull"]
    assert gain > 0 and right.p["spline"] == pytest.approx(stats.chi2.sf(2 * gain, bends))
    assert "3 knots, at" in wrong.note["spline"]


@pytest.mark.parametrize(("size", "knots"), [(200, 1), (700, 2), (6000, 3)])
@pytest.mark.parametrize("delayed_entry", [False, True])
def test_more_events_bring_more_knots_to_the_ordinary_regressions(size, knots, delayed_entry):
    cohort = rc.simulate(replace(PLAIN, size=size)).cohort
    table = rc.naive_regression(cohort, "spline", delayed_entry=delayed_entry)
    assert list(table.index[3:]) == [f"bend at knot {number + 1}" for number in range(knots)]
    weibull = rc.naive_regression(cohort, delayed_entry=delayed_entry)
    assert table.estimate["z"] == pytest.approx(weibull.estimate["z"], abs=weibull.se["z"])


def test_refits_keep_the_knots():
    fit = rc.fit(rc.simulate(PLAIN).cohort, "hybrid", "spline", NU)
    fewer, options = fit.cohort.take(np.arange(0, len(fit.cohort), 2)), options_of(fit)
    assert family_of(refit(fit, fewer)) == family_of(fit) != family_of(rc.fit(fewer, "hybrid", "spline", NU))
    assert estimator_for(fewer, "full", replace(options, intake_trend=True)).model.family == family_of(fit)
    assert estimator_for(fewer, "full", replace(options, family="gamma")).model.family.name == "gamma"


@methods
def test_the_bootstrap_and_simulated_communities_agree_with_the_fit(method):
    fit = rc.fit(rc.simulate(PLAIN).cohort, method, "spline", NU)
    assert_allclose(rc.bootstrap(fit, 40, workers=1).coefficients.se, fit.coefficients.se, rtol=0.5)
    simulated = fit.hypothetical_community(size=20_000).progression(15)
    assert np.ravel(simulated)[0] == pytest.approx(fit.progression(15).estimate[15], abs=0.015)


@methods
def test_it_works_with_the_other_options(method):
    cohort = rc.simulate(UNTIDY).cohort
    options = {"death_rate": 0.01, "referral_by": "z", "routine_referral": True, "intake_trend": True}
    spline, weibull = (rc.fit(cohort, method, family, NU, **options) for family in ("spline", "weibull"))
    rate = weibull.progression(15, with_deaths=True).loc[15]
    assert rate.lower < spline.progression(15, with_deaths=True).estimate[15] < rate.upper
    assert method == "hybrid" or spline.log_likelihood > weibull.log_likelihood


@pytest.mark.parametrize("seed", range(6))
def test_only_the_start_of_the_curve_seen_cannot_bound_the_answer(cohort_of, seed):
    rng = np.random.default_rng(seed)
    close = rng.uniform(5, 15, 300)
    x = close * rng.random(300) ** (1 / 3)
    fit = rc.fit(cohort_of(r=x, x=x, d=1, u=close), "full", "spline", (0, 0.5, 0.99, 1))
    assert "cannot bound" in fit.warnings[0] and fit.community_size().upper == np.inf


def test_what_it_cannot_do_is_refused_by_name():
    rng = np.random.default_rng(0)
    with pytest.raises(rc.FitError, match="too few different times"):
        rc.fit(clinic(np.where(rng.random(300) < 0.6, 10.0, 60.0), rng), "full", "spline", NU)
    with pytest.raises(rc.FitError, match="Rename"):
        cohort = clinic(20 * rng.weibull(2, 300), rng, **{"bend at knot 1": rng.normal(size=300)})
        rc.fit(cohort, "full", "spline", NU)
    with pytest.raises(rc.DataError, match="spline"):
        rc.simulate(replace(PLAIN, family="spline", ancillaries=(2.0, 0.0)))

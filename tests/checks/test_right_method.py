"""Ordinary delayed entry: its regression, and telling it from the paper's kind of cohort."""

import numpy as np
import pandas as pd
import pytest
from lifelines import LogNormalAFTFitter, WeibullAFTFitter
from numpy.testing import assert_allclose
from scipy import integrate, stats

import referral_core as rc
from benchmarks.departures import ordinary_entry
from referral_core.checks.basis import Basis
from referral_core.checks.report import CUT_POINTS, RIGHT_METHOD, as_caveats, diagnose
from referral_core.checks.right_method import Rival, right_method
from referral_core.inference.fit import delayed_entry_solution
from referral_core.parallel import stream
from referral_core.simulation import designs


def verdict(cohort):
    return right_method(Basis(rc.fit(cohort, "full"))).verdict


@pytest.mark.parametrize(
    ("family", "fitter"), [("weibull", WeibullAFTFitter), ("lognormal", LogNormalAFTFitter)]
)
def test_the_delayed_entry_regression_is_lifelines(hepatitis, family, fitter):
    table = pd.DataFrame(hepatitis.design, columns=["age", "heavy"])
    table = table.assign(r=hepatitis.referral, x=hepatitis.exit, d=hepatitis.event).query("x > r")
    theirs = fitter().fit(table, "x", "d", entry_col="r", formula="age + heavy", fit_options={"ftol": 1e-14})
    ours = rc.naive_regression(hepatitis, family, delayed_entry=True)
    assert_allclose([*ours.estimate[:3], np.log(ours.estimate.iloc[3])], theirs.params_, atol=1e-4)
    assert_allclose(ours.se[:3], theirs.standard_errors_[:3], rtol=1e-3)


def test_the_rivals_likelihood_and_its_gradient_agree_with_numerical_integration(myeloma):
    start = delayed_entry_solution(myeloma.take(np.arange(0, 3882, 100)), "weibull")
    people = start.people
    rival, point = Rival(start, people), np.array([1.2, 0.1, 1.0, 0.2, -1.0, -0.5, 0.3])
    times, ends = stats.weibull_min(np.exp(0.1), scale=np.exp(1.2)), np.append(rival._starts, np.inf)

    def q(s):
        hazards = np.exp(point[2:6])
        return hazards[np.searchsorted(ends, s) - 1] * np.exp(-hazards @ np.diff(np.minimum(ends, s)))

    def height(r, x, event, u):
        later = integrate.quad(lambda s: q(s) * times.sf(s), 0, u, points=ends[ends < u][1:])[0]
        odds = np.exp(point[6])
        return np.log((q(r) if r else odds) * (times.pdf(x) if event else times.sf(x)) / (odds + later))

    heights, scores = rival._evaluate(point)
    assert_allclose(
        heights, list(map(height, people.referral, people.exit, people.event, people.close)), atol=1e-3
    )
    steps = [(rival._evaluate(point + d)[0] - rival._evaluate(point - d)[0]) / 2e-5 for d in 1e-5 * np.eye(7)]
    assert_allclose(scores, steps, atol=1e-6)


@pytest.mark.slow
def test_ordinary_entry_is_caught_and_the_papers_kind_is_not():
    assert [verdict(ordinary_entry(stream(0, n))) for n in range(4)] == ["failed"] * 4
    assert [verdict(rc.simulate(seed=n).cohort) for n in range(2)] == ["passed"] * 2
    assert "failed" not in [verdict(rc.simulate(designs.TABLE_2, n).cohort) for n in range(2)]


def test_myeloma_is_sent_back_to_the_question(myeloma):
    found = rc.check(rc.fit(myeloma)).loc[RIGHT_METHOD]
    assert not found.passed and "delayed entry" in found.message and "first question" in found.message


def test_it_does_not_apply_where_people_are_first_seen_at_the_event():
    found = rc.check(rc.fit(rc.simulate(rc.Scenario(at_event=0.2)).cohort)).loc[RIGHT_METHOD]
    assert found.verdict == "not applicable" and "at the first visit" in found.message


@pytest.mark.slow
def test_ordinary_entry_is_not_blamed_on_coarse_cut_points():
    findings = diagnose(Basis(rc.fit(ordinary_entry(stream(0, 0)), "full", nu=(0, 0.5, 1))))
    assert findings[CUT_POINTS].verdict == "failed"
    assert as_caveats(findings)[0].remedy.changes == {"model.event_first_is_lost": True}

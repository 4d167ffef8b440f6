"""Small, seeded versions of the studies in docs/validation.md."""

from dataclasses import replace

import numpy as np
import pytest

import referral_core as rc
from referral_core.simulation.designs import TABLE_1, TABLE_3, WORKING_NU


def errors_from(summary, expected):
    """How many Monte Carlo errors each mean lies from the value given."""
    rows = summary.loc[list(expected)]
    return ((rows["mean"] - list(expected.values())) / rows.monte_carlo_error).abs()


def test_the_simulator_follows_its_own_truth():
    scenario = rc.Scenario(size=200_000, at_onset=0.1, at_event=0.2)
    people = rc.simulate(scenario).community
    assert scenario.progression(30)[30] == pytest.approx(0.12, abs=0.005)
    assert (people.event_time <= 30).mean() == pytest.approx(scenario.progression(30)[30], abs=0.003)
    assert [people.age.mean(), people.age.std(), people.alcohol.mean()] == pytest.approx(
        [20.3, 6.3, 0.067], rel=0.03
    )
    ratio = people.referral / people.event_time
    shares = [(ratio == 0).mean(), ratio.between(0.875, 1, "neither").mean(), (ratio == 1).mean()]
    assert shares == pytest.approx([0.1, 0.7 * 0.635, 0.2], abs=0.004)


def test_table_1():
    summary = rc.run_study(TABLE_1, 30, times=()).summary()
    for method, means in {"full": (4.635, -0.405, 4.041), "hybrid": (4.631, -0.404, 4.062)}.items():
        assert (
            errors_from(summary.loc[method], dict(zip(("Intercept", "z2", "shape"), means, strict=True)))
            < 3.5
        ).all()
    assert summary.coverage.mean() > 0.9 and summary.failures.max() == 0
    assert summary.relative_efficiency["hybrid", "Intercept"] < 1


def test_table_3_biases_the_full_likelihood_but_not_the_hybrid():
    summary = rc.run_study(replace(TABLE_3, study_years=20), 12, nu=WORKING_NU, times=()).summary()
    assert errors_from(summary, {("full", "Intercept"): 4.224, ("hybrid", "Intercept"): 4.654}).max() < 3.5
    assert summary.coverage["full", "Intercept"] < 0.5
    assert summary.truth["full", "π 0–0.5"] == pytest.approx(0.275)


def standardised_errors(fit, scenario):
    return ((fit.coefficients.estimate - scenario.coefficients) / fit.coefficients.se).abs()


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        ("full", {"further_follow_up": 10, "drop_out_years": 15}),
        ("hybrid", {"further_follow_up": 10, "drop_out_years": 15}),
        ("hybrid", {"drop_out_years": 5, "at_onset": 0.02, "at_event": 0.2}),
        ("full", {"years_of_records": 10}),
    ],
)
def test_no_bias_in_a_large_cohort(method, changes):
    scenario = rc.Scenario(size=80_000, **changes)
    fit = rc.fit(rc.simulate(scenario).cohort, method)
    size = fit.community_size()
    assert standardised_errors(fit, scenario).max() < 3.5
    assert abs(np.log(size.estimate / scenario.size)) < 1.8 * np.log(size.upper / size.estimate) < 0.4


def test_windows_remove_the_bias_that_midpoints_have():
    scenario = rc.Scenario(size=8000, intercept=2.6, ancillaries=(3.0,), factors=(), onset_window=10)
    cohort = rc.simulate(scenario).cohort
    assert standardised_errors(rc.fit(cohort, "full"), scenario).max() < 3.5
    assert standardised_errors(rc.fit(replace(cohort, window=None), "full"), scenario)["shape"] > 3.5


def test_refused_runs_are_counted():
    study = rc.run_study(rc.Scenario(years_of_records=10), 3)
    assert list(study.failures.method) == ["hybrid"] * 3
    assert study.summary().fits["full", "Intercept"] == 3

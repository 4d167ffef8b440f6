"""The community's figures: against direct sums, against refits, and against a simulated truth."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import referral_core as rc
from referral_core.community.hypothetical import draw_parameters
from referral_core.estimation.search import solve
from referral_core.inference.fitted_model import solution_of
from referral_core.intervals import Z


@pytest.fixture(scope="module", params=["full", "hybrid"])
def fit(request, hepatitis):
    return rc.fit(hepatitis, request.param)


def individual_risks(fit, time):
    *effects, shape = fit.coefficients.estimate
    return stats.weibull_min.cdf(time, shape, scale=np.exp(effects[0] + fit.cohort.design @ effects[1:]))


def test_figures_are_weighted_sums(fit):
    weights, covariates = fit.weights.to_numpy(), fit.cohort.covariates
    heavy = (covariates.alcohol == "heavy").to_numpy()
    assert fit.community_size().estimate == pytest.approx(weights.sum())
    for time in (0.5, 30, 90):
        risks = individual_risks(fit, time)
        assert fit.progression(time).estimate[time] == pytest.approx(
            np.average(risks, weights=weights), rel=1e-8
        )
        in_group = fit.progression(time, by="alcohol").estimate["heavy", time]
        assert in_group == pytest.approx(np.average(risks, weights=weights * heavy), rel=1e-8)
    assert np.average(individual_risks(fit, fit.median_time().estimate), weights=weights) == pytest.approx(
        0.5
    )
    assert fit.median_times("alcohol").estimate.is_monotonic_decreasing

    mean = np.average(covariates.age, weights=weights)
    sd, share = (
        np.average((covariates.age - mean) ** 2, weights=weights) ** 0.5,
        np.average(heavy, weights=weights),
    )
    assert_allclose(fit.covariate_mix().estimate, [mean, sd, 1 - share, share])
    effect, shape = fit.coefficients.estimate[["alcohol: heavy", "shape"]]
    assert fit.hazard_ratios().estimate["alcohol: heavy"] == pytest.approx(np.exp(-shape * effect))
    assert fit.time_ratios().estimate["alcohol: heavy"] == pytest.approx(np.exp(effect))


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_intervals_equal_the_infinitesimal_jackknife(method):
    """Refit with each person counted a little more, which is their whole influence by definition."""
    scenario = rc.Scenario(
        size=170, intercept=3.5, ancillaries=(2.5,), nu=(0, 0.5, 1), shares=(0.4, 0.6), drop_out_years=20
    )
    scenario = replace(scenario, factors=scenario.factors[:1])
    fit = rc.fit(rc.simulate(scenario).cohort, method, nu=scenario.nu)
    solution = solution_of(fit)
    people = solution.people

    def figures(counts):
        at = solve(
            replace(solution.estimator, people=replace(people, counts=counts)),
            solution.theta,
            tolerance=1e-16,
        )
        weights, shape = at.weights * counts, np.exp(at.theta[2])
        risks = stats.weibull_min.cdf(15, shape, scale=np.exp(at.theta[:2] @ people.z))
        age = np.average(fit.cohort.design[people.position, 0], weights=weights)
        hazard = -shape * at.theta[1] * solution.model.covariates.to_given_scale[1, 1]
        return np.array([weights.sum(), special.logit(np.average(risks, weights=weights)), age, hazard])

    base = figures(people.counts)
    se = np.linalg.norm([(figures(1 + 1e-3 * row) - base) / 1e-3 for row in np.eye(len(people))], axis=0)
    size, rate, age = fit.community_size(), fit.progression(15).iloc[0], fit.covariate_mix().iloc[0]
    assert np.log(size.upper / size.estimate) / Z == pytest.approx(
        np.sqrt(se[0] ** 2 - base[0]) / base[0], rel=5e-3
    )
    assert (special.logit(rate.upper) - base[1]) / Z == pytest.approx(se[1], rel=5e-3)
    assert (age.upper - age.estimate) / Z == pytest.approx(se[2], rel=5e-3)
    if method == "hybrid":
        assert (np.log(fit.hazard_ratios().upper.iloc[0]) - base[3]) / Z == pytest.approx(se[3], rel=5e-3)


def test_progression_runs_from_nothing_to_everyone(fit):
    table = fit.progression([0, 1e-6, 30, 200, 1e6])
    assert table.iloc[0].tolist() == [0, 0, 0] and table.estimate.iloc[-1] == 1
    assert (table.lower <= table.estimate).all() and (table.estimate <= table.upper).all()
    for bad in (-1, [np.nan], "soon"):
        with pytest.raises(rc.DataError):
            fit.progression(bad)


@pytest.mark.parametrize(
    ("method", "changes"),
    [("full", {}), ("hybrid", {"drop_out_years": 10}), ("full", {"onset_window": 6, "size": 30_000})],
)
@pytest.mark.slow
def test_projected_events_match_the_simulated_truth(method, changes):
    simulation = rc.simulate(replace(rc.Scenario(size=120_000, intercept=4.0, ancillaries=(3.0,)), **changes))
    people, projected = simulation.community, rc.fit(simulation.cohort, method).projected_events()
    groups = {"everyone": True, "already referred": people.in_clinic, "not yet seen": ~people.in_clinic}
    for (years, group), row in projected.iterrows():
        happened = (people.event_time.between(people.close, people.close + years) & groups[group]).sum()
        se = np.hypot(np.log(row.upper / row.estimate) / Z, happened**-0.5)
        assert se < 0.06 and abs(np.log(row.estimate / happened)) < 3.5 * se
    assert projected.estimate[10].iloc[1:].sum() == pytest.approx(projected.estimate[10, "everyone"])


def test_the_simulated_community_follows_the_exact_curve(fit):
    community = fit.hypothetical_community(size=20_000)
    assert_allclose(
        community.kaplan_meier.progression([20, 40, 60]).estimate,
        fit.progression([20, 40, 60]).estimate,
        atol=0.012,
    )
    assert len(fit.hypothetical_community()) == round(fit.community_size().estimate)


def test_a_what_if_community_has_the_stated_mix(fit):
    intercept, age, alcohol, shape = fit.coefficients.estimate
    factors = (rc.RiskFactor("age", age, 35, 5), rc.RiskFactor("alcohol", alcohol, 0.2))
    expected = rc.Scenario(intercept=intercept, ancillaries=(shape,), factors=factors).progression(30)[30]
    community = fit.hypothetical_community({"age": (35, 5), "alcohol": {"heavy": 0.2}}, size=20_000)
    rate = community.progression(30).iloc[0]
    assert rate.estimate == pytest.approx(expected, abs=0.003) and rate.lower < expected < rate.upper
    assert community.kaplan_meier.progression(30).estimate[30] == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize(
    "mix",
    [
        {"height": 2},
        {"alcohol": 0.2},
        {"alcohol": {"heavy": 1.2}},
        {"alcohol": {"some": 0.1}},
        {"age": (30, -1)},
    ],
)
def test_an_impossible_mix_is_refused(fit, mix):
    with pytest.raises(rc.DataError):
        fit.hypothetical_community(mix)


def test_parameter_draws_stay_valid_and_have_the_fitted_spread(fit):
    solution = solution_of(fit)
    thetas = draw_parameters(solution, 4000, np.random.default_rng(0))
    assert (thetas[:, solution.model.blocks.shares] > 0).all()
    assert_allclose(thetas[:, solution.model.blocks.shares].sum(axis=1), 1)
    assert_allclose(
        np.cov(thetas[:, :4].T), solution.covariance[:4, :4], atol=0.1 * solution.covariance[:4, :4].max()
    )


@pytest.mark.parametrize("independent", [False, True])
def test_community_draws_surround_the_estimate_and_repeat_with_their_seed(fit, independent):
    first, again = (fit.community_draws(60, independent=independent).progression(30) for _ in range(2))
    assert first.equals(again)
    assert first.lower[30] < fit.progression(30).estimate[30] < first.upper[30]
    assert 0.01 < first.sd[30] < 0.06

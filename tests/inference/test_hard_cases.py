"""Data that cannot give an answer gets a statement, never a tidy number."""

import dataclasses
import math
import pickle

import numpy as np
import pytest

import referral_core as rc
from referral_core.estimation.solvers import NoSolutionError
from referral_core.inference.fitted_model import solution_of
from referral_core.simulation.designs import TABLE_1, WORKING_NU
from tests.report.made import answer_about


def statement(cohort, *model):
    """The refusal, or the warnings of a fit whose intervals are then checked to be open."""
    try:
        fit = rc.fit(cohort, *model)
    except rc.FitError as error:
        return str(error)
    if "cannot bound" in " ".join(fit.warnings):
        assert fit.community_size().upper == math.inf
        assert fit.progression(10).lower.iloc[0] == 0
    return " ".join(fit.warnings)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("lead", [0.0, 0.01])
def test_only_the_start_of_the_curve_seen_cannot_bound_the_answer(cohort_of, seed, lead):
    rng = np.random.default_rng(seed)
    # Everyone is seen at or just before the event, and the density is still a pure power of time.
    close = rng.uniform(5, 15, 300)
    x = close * rng.random(300) ** (1 / 3)
    cohort = cohort_of(r=x * (1 - lead * rng.random(300)), x=x, d=1, u=close)
    assert "cannot bound" in statement(cohort, "full", "weibull", (0, 0.5, 0.99, 1))
    assert "cannot" in statement(cohort, "hybrid", "weibull", (0, 0.5, 0.99, 1))


@pytest.mark.parametrize("bounded", [False, True])
def test_every_interval_for_the_community_is_open_just_when_the_fit_is_unbounded(
    cohort_of, hepatitis, bounded
):
    rng = np.random.default_rng(0)
    close = rng.uniform(5, 15, 300)
    x = close * rng.random(300) ** (1 / 3)
    cohort = hepatitis if bounded else cohort_of(r=x, x=x, d=1, u=close, age=rng.normal(30, 5, 300))
    fit, times = rc.fit(cohort, "full"), [20, 30]
    assert ("cannot bound" in " ".join(fit.warnings)) != bounded

    resampled = rc.bootstrap(fit, 20, times=times)
    communities = [fit, fit.hypothetical_community(), fit.hypothetical_community({"age": 35})]
    tables = [one.progression(times) for one in (*communities, fit.community_draws(20))]
    for table in (*tables, fit.progression(times, by="age"), resampled.progression):
        assert ((table.lower > 0) == bounded).all() and (table.upper > 0).all()
    uppers = [fit.community_size().upper, resampled.community_size.upper, fit.median_time().upper]
    assert (np.isfinite([*uppers, *fit.median_times("age").upper]) == bounded).all()


@pytest.mark.parametrize("method", ["full", "hybrid"])
@pytest.mark.slow
def test_the_generalized_gamma_on_30_people_with_4_events_ends_in_a_statement(cohort_of, method):
    people = rc.simulate().community.query("in_clinic")
    few = people.loc[[*people.index[people.event][:4], *people.index[~people.event][:26]]]
    cohort = cohort_of(r=few.referral, x=few.exit, d=few.event, u=few.close)
    said = statement(cohort, method, "gengamma")
    assert "4 events" in said or "cannot" in said


def test_q_that_runs_away_stops_at_its_limit_and_says_so():
    fits = (rc.fit(rc.simulate(TABLE_1, seed).cohort, "full", "gengamma", WORKING_NU) for seed in range(40))
    fit = next(fit for fit in fits if fit.coefficients.estimate["Q"] == 4)
    assert "ran to its limit" in " ".join(fit.warnings)
    assert fit.coefficients.lower["Q"] < 4 and fit.coefficients.upper["Q"] == math.inf
    assert not fit.coefficients.isna().any(axis=None)


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_an_empty_piece_is_an_ordinary_result_with_a_one_sided_interval(method):
    scenario = rc.Scenario(nu=(0, 0.4, 0.6, 1), shares=(0.2, 0, 0.8), study_years=150)
    fit = rc.fit(rc.simulate(dataclasses.replace(scenario, size=600)).cohort, method, nu=scenario.nu)
    empty = fit.referral_mixture.iloc[1]
    assert (empty.estimate, empty.lower) == (0, 0) and 0 < empty.upper < 0.05
    assert fit.warnings == () and (fit.coefficients.se > 0).all()
    if method == "hybrid":
        return

    # At its maximum, the likelihood falls by 3 on the way to the limit: the rule of three.
    solution = solution_of(fit)
    theta = solution.theta.copy()
    shares = solution.model.blocks.shares
    theta[shares] = theta[shares] * (1 - empty.upper) + [0, empty.upper, 0]
    assert 2.5 < fit.log_likelihood - solution.estimator.evaluate(theta).log_likelihood < 3.5


def test_the_hybrid_declines_late_records_and_says_when_it_uses_midpoints():
    with pytest.raises(rc.FitError, match="records begin"):
        rc.fit(rc.simulate(rc.Scenario(years_of_records=10)).cohort)
    assert "midpoint" in rc.fit(rc.simulate(rc.Scenario(onset_window=4)).cohort).warnings[0]


@pytest.mark.parametrize(
    "arguments",
    [
        {"method": "best"},
        {"family": "cox"},
        *({"nu": nu} for nu in ([0.2, 1], [0, 0.6, 0.5, 1], [0, 0.5, 0.5, 1], [0, math.nan, 1], "abc", 3)),
        {"nu": np.linspace(0, 1, 200)},
    ],
)
def test_bad_arguments_are_data_errors(hepatitis, arguments):
    with pytest.raises(rc.DataError):
        rc.fit(hepatitis, **arguments)


def test_a_fit_cannot_be_changed_and_survives_pickling(hepatitis):
    fit = rc.fit(hepatitis)
    table = fit.coefficients
    table.iloc[0, 0] = 0
    fit.weights.iloc[:].to_numpy()[:] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.cohort = None
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.coefficients.equals(rc.fit(hepatitis).coefficients)
    assert copy.community_size() == rc.fit(hepatitis).community_size()


def test_a_fit_says_how_many_were_left_out(cohort_of):
    people = rc.simulate().community.query("in_clinic")
    exits = people.exit.to_numpy().copy()
    exits[:3] = np.nan
    cohort = cohort_of(
        options={"invalid": "exclude"}, r=people.referral, x=exits, d=people.event, u=people.close
    )
    left_out, scaled = rc.fit(cohort).warnings
    assert left_out == "Left out of the file for problems in their rows: 3 people."
    assert scaled.startswith(
        f"Counts are scaled up by {len(people) / (len(people) - 3):.2f} for the 3 people"
    )


@pytest.mark.parametrize("stood", ["nowhere", "far below the top"])
def test_a_refit_that_fails_is_no_proof_that_the_answer_is_bounded(hepatitis, monkeypatch, stood):
    assert rc.fit(hepatitis).warnings == ()

    def give_up(likelihood, near, shift):
        raise NoSolutionError(None if stood == "nowhere" else dataclasses.replace(near, log_likelihood=-1e9))

    monkeypatch.setattr("referral_core.estimation.profile.with_scale_shifted", give_up)
    fit = rc.fit(hepatitis)
    assert "did not converge" in fit.warnings[0] and fit.community_size().upper == math.inf


def test_the_checks_quote_the_dashboards_default_horizon(hepatitis):
    assert answer_about(hepatitis).horizon == 20
    assert rc.check(rc.fit(hepatitis)).message.str.contains("progression by 20 years").sum() >= 3

"""Units, covariate scales and row order change nothing that they should not."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import referral_core as rc

SCENARIO = rc.Scenario(size=2500, drop_out_years=15, at_onset=0.01, at_event=0.1)
seeded = settings(max_examples=4, derandomize=True, deadline=None, database=None)
models = st.tuples(st.sampled_from(["full", "hybrid"]), st.sampled_from(["weibull", "gamma", "lognormal"]))
seeds = st.integers(0, 10_000)


def clinic(seed):
    people = rc.simulate(SCENARIO, seed).community.query("in_clinic")
    names = {"referral": "r", "exit": "x", "event": "d", "close": "u", "age": "age", "alcohol": "alcohol"}
    return people[list(names)].rename(columns=names).reset_index(drop=True)


def assert_same_community(first, second, stretch=1.0):
    assert_allclose(first.referral_mixture, second.referral_mixture, atol=1e-5)
    assert_allclose(first.progression([20, 30]), second.progression([20 * stretch, 30 * stretch]), atol=1e-5)
    assert vars(first.community_size()) == pytest.approx(vars(second.community_size()), rel=1e-4)


@seeded
@given(
    seed=seeds, model=models, unit=st.sampled_from([("days", 365.25), ("months", 12), ("weeks", 365.25 / 7)])
)
def test_the_time_unit_changes_nothing(cohort_of, seed, model, unit):
    table = clinic(seed)
    in_years = rc.fit(cohort_of(table), *model)
    table[["r", "x", "u"]] *= unit[1]
    converted = rc.fit(cohort_of(table, {"unit": unit[0]}), *model)
    assert_allclose(converted.coefficients, in_years.coefficients, atol=1e-5)
    assert_same_community(in_years, converted)


@seeded
@given(seed=seeds, model=models, power=st.floats(-3, 3))
def test_stretching_time_moves_only_the_intercept(cohort_of, seed, model, power):
    table = clinic(seed)
    before = rc.fit(cohort_of(table), *model)
    table[["r", "x", "u"]] *= np.exp(power)
    after = rc.fit(cohort_of(table), *model)
    assert_allclose(after.coefficients.estimate - before.coefficients.estimate, [power, 0, 0, 0], atol=1e-4)
    assert_allclose(after.coefficients.se, before.coefficients.se, rtol=1e-4)
    assert_same_community(before, after, np.exp(power))


@seeded
@given(seed=seeds, model=models, shift=st.floats(-1e4, 1e4), power=st.floats(-6, 6))
def test_shifting_and_scaling_a_covariate_rescales_only_its_effect(cohort_of, seed, model, shift, power):
    table, scale = clinic(seed), 10.0**power
    before = rc.fit(cohort_of(table), *model)
    after = rc.fit(cohort_of(table.assign(age=(table.age + shift) * scale)), *model)
    expected, columns = before.coefficients, ["estimate", "se", "lower", "upper"]
    expected.loc["age", columns] /= scale
    assert_allclose(after.coefficients[columns][1:], expected[columns][1:], rtol=1e-4)
    assert after.log_likelihood == pytest.approx(before.log_likelihood, abs=1e-5)
    assert_same_community(before, after)


@seeded
@given(seed=seeds, model=models)
def test_shuffling_rows_changes_nothing(cohort_of, seed, model):
    table = clinic(seed)
    order = np.random.default_rng(seed).permutation(len(table))
    before, after = (rc.fit(cohort_of(t), *model) for t in (table, table.iloc[order].reset_index(drop=True)))
    assert_allclose(after.coefficients, before.coefficients, atol=1e-6)
    assert_allclose(after.weights, before.weights.iloc[order], rtol=1e-5)
    assert_allclose(after.progression(30, by="age"), before.progression(30, by="age"), atol=1e-6)
    assert_same_community(before, after)

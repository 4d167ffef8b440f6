"""Curved effects and interactions, against columns built by hand and against a simulated truth."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from formulaic import model_matrix
from scipy.interpolate import CubicSpline

import referral_core as rc
from referral_core.analysis.answer.clinic import design_in_words
from referral_core.analysis.settings import ModelSettings
from referral_core.cohort.contrasts import contrasts
from referral_core.cohort.covariates.design import Design, knots_for
from referral_core.cohort.settings import DataSettings, cohort_arguments
from referral_core.inference.ratios import contrast_ratios
from referral_core.report.words.effects import who_is_compared
from tests.report.made import answer_about

SHAPE, NU = 2.0, (0, 0.5, 1)
ROLES = {"referral": "r", "exit": "x", "event": "d", "close": "u"}
# A curve that four knots can follow, so that any error is the estimator's.
_CURVE = CubicSpline([24, 44, 61, 77], [3.5, 3.1, 2.85, 2.8], bc_type="natural")


def true_eta(age, heavy):
    """The effect of age levels off, and heavy drinking matters more in the old."""
    return _CURVE(age) - heavy * (0.4 + 0.01 * (age - 40))


@cache
def clinic(size=3000):
    rng = np.random.default_rng(0)
    age, heavy = rng.uniform(20, 80, size), rng.random(size) < 0.4
    time, close = np.exp(true_eta(age, heavy)) * rng.weibull(SHAPE, size), rng.uniform(5, 35, size)
    referral = time * rng.random(size)
    table = pd.DataFrame({"r": referral, "x": np.minimum(time, close), "d": time <= close, "u": close})
    table = table.assign(age=age, alcohol=np.where(heavy, "heavy", "light"))
    return table.assign(site=rng.choice(list("abc"), size), male=rng.integers(2, size=size))[referral < close]


def cohort(table=None, **options):
    options = {"covariates": ["age", "alcohol"], "reference": {"alcohol": "light"}} | options
    return rc.Cohort.from_durations(clinic() if table is None else table, **ROLES, **options)


@cache
def flexible():
    return rc.fit(cohort(curved=["age"], interactions=[("age", "alcohol")], group="site"), nu=NU)


def by_hand(age, heavy):
    """The same space of curves in another basis: formulaic's own natural spline."""
    low, *inner, high = flexible().cohort.design_spec.covariate("age").knots
    formula = f"cr(age, knots={inner}, lower_bound={low}, upper_bound={high}) - 1"
    spline = model_matrix(formula, pd.DataFrame({"age": age})).to_numpy()[:, 1:]
    heavy = np.broadcast_to(heavy, len(spline)).astype(float)[:, None]
    return pd.DataFrame(np.hstack([spline, heavy, spline * heavy])).add_prefix("c")


@cache
def hand_built():
    columns = by_hand(clinic().age.to_numpy(), clinic().alcohol == "heavy")
    table = pd.concat([clinic().reset_index(drop=True), columns], axis=1)
    return rc.fit(cohort(table, covariates=list(columns), reference=None, group="site"), nu=NU)


def people_compared(one):
    pair = [dict(one.within) | {one.covariate: value} for value in (one.value, one.reference)]
    return np.array([each["age"] for each in pair]), np.array([each["alcohol"] == "heavy" for each in pair])


def test_the_fit_is_that_of_columns_built_by_hand():
    ours, theirs = flexible(), hand_built()
    assert ours.log_likelihood == pytest.approx(theirs.log_likelihood, abs=1e-5)
    np.testing.assert_allclose(ours.progression([10, 20]), theirs.progression([10, 20]), rtol=1e-6)
    for entry in (False, True):
        tables = [rc.naive_regression(fit.cohort, delayed_entry=entry) for fit in (ours, theirs)]
        np.testing.assert_allclose(tables[0].loc["shape"], tables[1].loc["shape"], rtol=1e-5, atol=1e-12)
    resampled = [rc.bootstrap(fit, 3, times=20).progression for fit in (ours, theirs)]
    np.testing.assert_allclose(*resampled, rtol=1e-4)
    regions = [rc.fit_groups(fit.cohort, nu=NU).fits["b"].progression(20) for fit in (ours, theirs)]
    np.testing.assert_allclose(*regions, rtol=1e-5)


def test_each_ratio_is_a_coefficient_of_columns_recentred_by_hand():
    """With the columns of one contrast's difference taken out of the rest, a coefficient is that contrast."""
    columns, asked = hand_built().cohort.covariates.to_numpy(), contrasts(flexible().cohort)
    for position in (0, 7, 10):
        difference = -np.diff(by_hand(*people_compared(asked[position])), axis=0)
        basis = np.vstack([difference, np.linalg.svd(difference)[2][1:]])
        turned = pd.DataFrame(columns @ np.linalg.inv(basis)).add_prefix("c")
        table = pd.concat([clinic().reset_index(drop=True), turned], axis=1)
        plain = rc.fit(cohort(table, covariates=list(turned), reference=None), nu=NU)
        expected = np.exp(plain.coefficients.loc["c0", ["estimate", "lower", "upper"]])
        np.testing.assert_allclose(flexible().time_ratios().iloc[position], expected, rtol=1e-5)
        np.testing.assert_allclose(
            flexible().hazard_ratios().iloc[position], plain.hazard_ratios().loc["c0"], rtol=1e-5
        )


def test_the_ratios_recover_a_simulated_truth_that_a_straight_line_misses():
    table = clinic(30_000)
    fit = rc.fit(cohort(table, curved=["age"], interactions=[("age", "alcohol")]), "full", nu=NU)
    truth = np.array([-np.diff(true_eta(*people_compared(one)))[0] for one in contrasts(fit.cohort)])
    logs = np.log(fit.time_ratios())
    se = (logs.upper - logs.lower) / 3.92
    assert len(truth) == 11 and se.max() < 0.03
    assert (np.abs(logs.estimate - truth) < 3 * se).all()
    assert rc.fit(cohort(table), "full", nu=NU).log_likelihood < fit.log_likelihood - 50


def test_a_what_if_rebuilds_the_curve_and_the_interaction():
    table = hand_built().coefficients.estimate
    for age in (30, 95):
        eta = table["Intercept"] + by_hand([age, age], np.array([1, 0])) @ table.iloc[1:-1]
        expected = (1 - np.exp(-((15 / np.exp(eta)) ** table["shape"]))) @ [0.25, 0.75]
        what_if = flexible().hypothetical_community({"age": (age, 0), "alcohol": {"heavy": 0.25}}, size=400)
        assert what_if.progression(15).estimate.item() == pytest.approx(expected, rel=1e-5)
    assert list(flexible().covariate_mix().covariate.unique()) == ["age", "alcohol"]
    assert len(flexible().progression(20, by="age")) == 3
    drawn = flexible().community_draws(20, independent=True).progression(20)
    assert drawn["mean"].item() == pytest.approx(flexible().progression(20).estimate.item(), abs=0.03)


def test_ratios_are_named_for_people_and_never_for_a_basis():
    names = list(flexible().time_ratios().index)
    assert names[0] == "age: 25 against 50, where alcohol is light"
    assert names[-1] == "alcohol: heavy, where age is 75"
    assert not any("bend" in name or "×" in name for name in names)
    asked = contrasts(flexible().cohort, references=True)
    answer = answer_about(flexible().cohort, ModelSettings(nu=NU, event_first_is_lost=True))
    assert answer.regressions
    for table in (contrast_ratios(solution, asked) for solution in answer.regressions.values()):
        assert list(table.p.isna()) == list(table.upper == 1) == [one.is_reference for one in asked]
    assert (
        who_is_compared(asked[0])
        == "Where “age” is 25 rather than 50, among those whose “alcohol” is “light”"
    )
    assert "knots at 24, 43, 61 and 77" in design_in_words(flexible().cohort)
    assert design_in_words(cohort()) == ""


def test_each_product_is_the_column_that_its_name_says():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({name: pd.Categorical(rng.choice(list("pqr"), 60)) for name in "ab"})
    table = table.assign(x=rng.normal(size=60), y=rng.normal(size=60))
    design = Design.of(table, ["x"], [("b", "a"), ("a", "x"), ("x", "y")])
    columns = dict(zip(design.terms, design.matrix(table).T, strict=True))
    products = [name for name in columns if " × " in name]
    assert len(products) == 4 + 4 + 2
    for name in products:
        first, second = name.split(" × ")
        np.testing.assert_array_equal(columns[name], columns[first] * columns[second])


def test_a_slope_within_a_level_is_the_sum_of_two_coefficients():
    fit = rc.fit(cohort(covariates=["age", "male"], reference=None, interactions=[("age", "male")]), nu=NU)
    beta, found = fit.coefficients.estimate, np.log(fit.time_ratios().estimate)
    assert found["age, per 1, where male is 1"] == pytest.approx(beta["age"] + beta["age × male"])
    assert found["male, where age is 50"] == pytest.approx(beta["male"] + 50 * beta["age × male"])


@pytest.mark.parametrize(
    "values",
    [[0] * 95 + [1, 2, 3, 9, 20], np.geomspace(1e-4, 1e5, 50), np.arange(1990, 1996), np.linspace(-1, 1, 9)],
)
def test_knots_are_distinct_and_inside_the_data(values):
    for events in (20, 200):
        knots = knots_for("x", np.array(values, float), events)
        assert len(knots) >= 3 and (np.diff(knots) > 0).all()
        assert min(values) <= knots[0] and knots[-1] <= max(values)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"curved": ["alcohol"]}, '"alcohol" holds categories'),
        ({"curved": ["male"]}, "is not among the covariates"),
        ({"curved": ["male"], "covariates": ["male", "alcohol"]}, "at least 5 different values"),
        ({"interactions": ("age", "alcohol")}, "must be a pair"),
        ({"interactions": [("age", "age")]}, "must be a pair"),
        ({"interactions": [("age", "site")]}, '"site" is in an interaction'),
        ({"interactions": [("age", "alcohol")], "keep": {"alcohol": ["light"]}}, "the same for everyone"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(options, message):
    with pytest.raises(rc.DataError, match=message):
        cohort(**options)


def test_an_empty_cell_is_named_and_a_region_without_a_curve_says_why():
    table = clinic()[(clinic().site != "c") | (clinic().alcohol != "heavy")]
    with pytest.raises(rc.DataError, match='no people whose "alcohol" is "heavy" and whose "site" is "c"'):
        cohort(table, covariates=["alcohol", "site"], interactions=[("alcohol", "site")])
    whole = cohort(curved=["age"])
    with pytest.raises(rc.FitError, match='vary too little to tell a curved effect of "age"'):
        rc.fit(whole.take(np.flatnonzero(whole.covariates.age < 40)))


def test_a_curve_waits_for_its_covariate_to_return_as_a_number():
    chosen = {"curved": ["age"], "interactions": [["age", "sex"]]}
    assert cohort_arguments(DataSettings(covariates=["sex"], **chosen)) == {"covariates": ["sex"]}
    banded = cohort_arguments(DataSettings(covariates=["age", "sex"], bands=[["age", [40]]], **chosen))
    assert "curved" not in banded and banded["interactions"] == [("age", "sex")]

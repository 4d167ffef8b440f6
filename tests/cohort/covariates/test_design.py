"""The stored design rebuilds the model's columns for any table, and never runs a user's text."""

import pickle

import numpy as np
import pandas as pd
import pytest
from formulaic import model_matrix

from referral_core.cohort.covariates import coding
from referral_core.cohort.covariates.design import Design, Term
from referral_core.community.hypothetical import draw_covariates
from referral_core.errors import DataError

CLINIC = pd.DataFrame(
    {
        "age": [30.0, 41.5, 52.0],
        "alcohol": pd.Categorical(["heavy", "none", "light"], ["none", "heavy", "light"]),
        "shape": [0.0, 1.0, 1.0],
    }
)


def test_each_category_is_coded_against_its_reference():
    design = pickle.loads(pickle.dumps(Design.of(CLINIC)))
    assert design.terms == ("age", "alcohol: heavy", "alcohol: light", "shape (covariate)")
    assert design.describe[2] == Term("alcohol: light", "alcohol", "light", "none")
    assert design.describe[3] == Term("shape (covariate)", "shape")
    assert design.matrix(CLINIC).tolist() == [[30, 1, 0, 0], [41.5, 0, 0, 1], [52, 0, 1, 1]]


@pytest.mark.parametrize("alcohol", [["light"], pd.Categorical(["light"], ["light", "unused", "none"])])
def test_other_people_are_matched_by_name(alcohol):
    patient = pd.DataFrame({"shape": [True], "other": ["x"], "alcohol": alcohol, "age": [40]}, index=[7])
    assert Design.of(CLINIC).matrix(patient).tolist() == [[40, 0, 1, 1]]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (CLINIC.drop(columns="age"), 'needs a value for "age"'),
        (CLINIC.assign(age=[1, np.nan, 2]), '"age" must be a number'),
        (CLINIC.assign(age="old"), '"age" must be a number'),
        (CLINIC.assign(alcohol="some"), '"alcohol" must be one of'),
        (CLINIC.assign(alcohol=["none", None, "none"]), '"alcohol" must be one of'),
    ],
)
def test_a_value_with_no_column_is_refused(table, message):
    with pytest.raises(DataError, match=message):
        Design.of(CLINIC).matrix(table)


def test_covariates_that_make_no_term():
    assert Design().matrix(CLINIC).shape == (3, 0)
    table = CLINIC[["age"]].assign(site=pd.Categorical(["a"] * 3))
    assert Design.of(table).matrix(table).tolist() == [[30], [41.5], [52]]


def test_names_and_levels_are_never_a_formula():
    names = ["1/0", "x1", "np.log(x0) + `a", "{x0 * 2}"]
    table = pd.DataFrame({name: [i, i + 10.0] for i, name in enumerate(names)})
    table["C(a):b ~"] = pd.Categorical(["{0}", "1/0"], ["{0}", "1/0"])
    design = Design.of(table)
    assert design.terms == (*names, "C(a):b ~: 1/0")
    assert design.matrix(table).tolist() == [[0, 1, 2, 3, 0], [10, 11, 12, 13, 1]]
    assert design.model_spec.column_names == ("Intercept", "x0", "x1", "x2", "x3", "x4[T.1]")


@pytest.mark.parametrize("formula", ["x0 + x1 + x2 + x3", "x0 * x1 * x2 + x0:x3", "x0:x2 + x1"])
def test_tabulated_terms_are_formulaics_own_columns(formula):
    rng, shape = np.random.default_rng(0), (None, 3, 4, None)
    values = {f"x{i}": rng.integers(n, size=50) if n else rng.normal(size=50) for i, n in enumerate(shape)}
    expected = model_matrix(formula, pd.DataFrame(values).astype({"x1": "category", "x2": "category"}))
    found = np.hstack([term.columns(values) for term in coding.tabulate(expected.model_spec, shape)])
    np.testing.assert_allclose(found, expected.to_numpy()[:, 1:], rtol=1e-15)


def test_drawn_people_are_a_table_like_the_clinics():
    mix = {"alcohol": {"heavy": 0.2, "none": 0.8}, "shape": 0.3}
    drawn = draw_covariates(np.random.default_rng(0), CLINIC, np.array([1.0, 1, 2]), mix, 1000)
    assert drawn.dtypes.equals(CLINIC.dtypes)
    assert drawn.age.value_counts().to_dict() == {52: 500, 30: 250, 41.5: 250}
    assert Design.of(CLINIC).matrix(drawn)[:, 1:].sum(axis=0).tolist() == [200, 0, 300]

"""Cohorts from durations: bad rows, events, covariates, and the record itself."""

import json
import pickle
from dataclasses import FrozenInstanceError, asdict

import numpy as np
import pandas as pd
import pytest

from referral_core import Cohort, DataError
from referral_core.cohort.settings import DataSettings, build_cohort, load_table
from tests.reading.clinic import FILES, ROLES, assert_is_the_clinic, read, said

SIZE = 40


def people(**columns):
    n = np.arange(SIZE)
    return pd.DataFrame({"r": 1.5 + n % 3, "x": 6.25 + n % 7, "d": n % 2, "u": 20.0} | columns)


def cohort_of(table, **options):
    return Cohort.from_durations(
        table, **{"referral": "r", "exit": "x", "event": "d", "close": "u"} | options
    )


def refusal(table, **options):
    with pytest.raises(DataError) as caught:
        cohort_of(table, **options)
    return caught.value


@pytest.mark.parametrize(("unit", "per_year"), [("months", 12), ("weeks", 365.25 / 7), ("days", 365.25)])
def test_units_become_years(unit, per_year):
    table = people()
    table[["r", "x"]] *= per_year
    cohort = cohort_of(table, unit=unit, close=20 * per_year)
    np.testing.assert_allclose([cohort.referral, cohort.exit, cohort.close], people()[["r", "x", "u"]].T)


@pytest.mark.parametrize(
    ("cells", "rule"),
    [
        ({"x": np.nan}, "missing"),
        ({"d": np.nan}, "missing"),
        ({"x": np.inf}, "not_a_number"),
        ({"r": -1}, "referral_before_onset"),
        ({"x": -1}, "exit_before_onset"),
        ({"r": 15}, "referral_after_exit"),
        ({"r": 21, "x": 22}, "referral_after_close"),
        ({"r": 0, "x": 0, "d": 1}, "event_at_onset"),
        ({"x": 25}, "exit_after_end"),
    ],
)
def test_a_bad_row_is_reported_and_left_out_only_on_request(cells, rule):
    table = people().astype(float)
    table.loc[[3, 9], list(cells)] = list(cells.values())
    error = refusal(table)
    assert [(problem.rule, problem.rows) for problem in error.problems] == [(rule, (5, 11))]
    assert "2 people (rows 5, 11)" in str(error)

    cohort = cohort_of(table, invalid="exclude")
    assert (len(cohort), cohort.excluded.row.tolist()) == (SIZE - 2, [5, 11])
    assert "2 people of 40" in said(cohort)


def test_leaving_out_events_before_referral_comes_with_a_warning():
    table = people()
    table.loc[1, "r"] = 15
    assert "can itself bias the result" in str(refusal(table))


def test_exit_measured_from_referral_is_suggested_and_can_be_read():
    table = people(r=9.5)
    assert refusal(table).problems[0].rule == "exit_from_referral"
    np.testing.assert_allclose(cohort_of(table, exit_from="referral", close=30).exit, table.r + table.x)


def test_exit_equal_to_referral_is_valid():
    table = people()
    table.loc[:1, "r"] = table.x[:2]
    cohort = cohort_of(table)
    np.testing.assert_array_equal(cohort.referral[:2], cohort.exit[:2])


def test_ties_in_whole_years_are_rounding():
    table = people(r=np.arange(SIZE) % 3, x=7)
    assert 0 < cohort_of(table).referral[0] <= 0.5
    assert cohort_of(table, point_masses=True).referral[0] == 0


def test_no_close_is_explained():
    error = refusal(people(), close=None)
    assert error.setting == "close"
    assert "how long each person had to reach the clinic" in str(error)


def test_a_doubtful_decimal_mark_is_asked_about():
    assert refusal(read("r;x;d;u\n5;1.234;1;4.000\n7;2.345;1;4.000\n")).setting == "decimal"


@pytest.mark.parametrize("codes", [(0, 1), ("no", "Yes "), ("FALSE", "true"), (False, True), ("N", "y")])
def test_usual_statuses_need_no_question(codes):
    cohort = cohort_of(people(d=list(codes) * 20))
    assert cohort.event.tolist() == [False, True] * 20
    assert "(20 people). No event" in said(cohort)


@pytest.mark.parametrize("codes", [(1, 2), ("well", "cirrhosis"), (0, 1, 2, 0)])
def test_other_statuses_are_asked_about(codes):
    table = people(d=np.resize(codes, SIZE))
    error = refusal(table)
    assert (error.setting, set(error.choices)) == ("event_values", set(map(str, codes)))
    np.testing.assert_array_equal(cohort_of(table, event_values=[codes[1]]).event, table.d == codes[1])
    assert "has no value" in str(refusal(table, event_values=["other"]))


@pytest.mark.parametrize("name", ["censored", "CNSR", "Alive?", "event_free"])
def test_a_flag_whose_name_means_no_event_is_asked_about(name):
    assert refusal(people().rename(columns={"d": name}), event=name).setting == "event_values"


def test_death_is_said_to_be_censoring():
    cohort = cohort_of(people(d=["well", "cirrhosis", "died", "well"] * 10), event_values="cirrhosis")
    assert 'Death ("died") is treated as censoring. The method assumes that nobody dies' in said(cohort)


def test_categories_merge_spellings_and_take_a_reference():
    name = "Alcool (unités) [x]"
    table = people(**{name: ["Heavy", "heavy ", "Light", "Light", "Heavy"] * 8})
    cohort = cohort_of(table, covariates=[name], reference={name: "light"})
    assert cohort.terms == (f"{name}: Heavy",)
    assert cohort.design[:5, 0].tolist() == [1, 1, 0, 0, 1]
    assert refusal(table, covariates=[name], reference={name: "none"}).choices == ("Heavy", "Light")


def test_numeric_codes_are_categories_on_request():
    table = people(site=np.resize([10, 2, 3], SIZE))
    assert cohort_of(table, covariates=["site"]).terms == ("site",)
    assert cohort_of(table, covariates=["site"], categorical=["site"]).terms == ("site: 3", "site: 10")


def test_a_few_words_among_numbers_are_reported():
    table = people(alt=["<5", "unknown", *(str(7 + n % 19) for n in range(SIZE - 2))])
    assert '2 people (rows 2, 3). Found "<5", "unknown"' in str(refusal(table, covariates=["alt"]))
    assert cohort_of(table, covariates=["alt"], invalid="exclude").terms == ("alt",)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"site": 3}, '"site" is the same for everyone.*Remove it'),
        (
            {"kg": np.arange(SIZE) % 9, "lb": np.arange(SIZE) % 9 * 2.2},
            '"lb" can be worked out from "kg".*Remove',
        ),
        ({"site": ["a", "b", "c", "b"] * 10}, 'no events among the 10 people whose "site" is "a".*Merge'),
        ({"patient_id": np.arange(SIZE) + 1001}, '"patient_id" looks like an ID.*Remove'),
        ({"code": [f"P{n}" for n in range(SIZE)]}, '"code" has 40 different values.*Remove'),
        ({"born": pd.Timestamp("1950-01-01")}, '"born" holds dates'),
        (
            {f"z{k}": np.arange(SIZE) ** 2 % (k + 5) for k in range(19)},
            "Too few events: 20.*fewer covariates",
        ),
    ],
)
def test_covariates_that_cannot_be_fitted_are_named_with_a_remedy(columns, message):
    with pytest.raises(DataError, match=message):
        cohort_of(people(**columns), covariates=list(columns))


@pytest.mark.parametrize(("age", "doubted"), [(999, True), (-9, True), (88, False)])
def test_a_code_for_unknown_among_numbers_is_pointed_out(age, doubted):
    cohort = cohort_of(people(age=[age, *range(20, 98, 2)]), covariates=["age"])
    assert (f'Please check: "age" is "{age}" in row 2' in said(cohort)) == doubted


def test_no_events():
    assert "no events among the 40 people" in str(refusal(people(d=0)))


def test_a_misspelt_column_gets_a_suggestion():
    assert 'Did you mean "weight"' in str(refusal(people(weight=1), covariates=["wieght"]))


def test_a_cohort_cannot_be_changed_even_after_pickling():
    table = people(age=np.arange(SIZE) % 9.0, region=["north", "south"] * 20)
    cohort = pickle.loads(pickle.dumps(cohort_of(table, covariates=["age"], group="region")))
    with pytest.raises(FrozenInstanceError):
        cohort.terms = ()
    with pytest.raises(ValueError, match="read-only"):
        cohort.exit[0] = 1
    handed_out = cohort.covariates
    handed_out.loc[1, "age"] = 99
    some = cohort.take(np.array([1, 1, 4]))
    assert some.covariates.age.tolist() == some.design[:, 0].tolist() == [1, 1, 4]
    assert (some.rows.tolist(), list(some.group)) == ([3, 3, 6], ["south", "south", "north"])


def test_settings_survive_json_and_build_the_cohort():
    settings = DataSettings(**ROLES | {"reference": [["alcohol", "light"], ["unused", "x"]]})
    restored = DataSettings(**json.loads(json.dumps(asdict(settings))))
    assert hash(restored) == hash(settings)
    table = load_table((FILES / "clinic.csv").read_bytes(), "clinic.csv", restored)
    assert_is_the_clinic(build_cohort(table, restored))

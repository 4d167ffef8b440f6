"""A covariate called age is the age at onset only if its name, its values or the user say so."""

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis.examples.catalogue import HEPATITIS, ROTTERDAM
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.inference.death_rates import age_at_onset
from referral_core.simulation.simulate import dated_table

SCENARIO = rc.Scenario(
    size=1500,
    intercept=3.4,
    ancillaries=(2.5,),
    factors=(rc.RiskFactor("age", 0.0, 45.0, 6.0),),
    study_years=35.0,
    onset_spread=(1.0, 1.0),
    death_rate=0.01,
    death_ratio_per_decade=2.0,
)
RATES = pd.DataFrame({"age": np.arange(110), "rate": 0.01 * 2 ** ((np.arange(110) + 0.5 - 50) / 10)})
TABLE = dated_table(rc.simulate(SCENARIO))
ONSET = pd.to_datetime(TABLE.onset)
BORN = (ONSET - pd.to_timedelta(TABLE.age * 365.25, unit="D")).dt.normalize()


def aged_at(dates):
    return TABLE.assign(age=(pd.to_datetime(dates) - BORN).dt.days / 365.25)


AT_FIRST_VISIT = aged_at(TABLE.referral)


def cohort(table, **changes):
    roles = {name: name for name in ("onset", "referral", "exit", "event", "death")}
    return rc.Cohort.from_dates(table, **roles | {"close": "1999-12-31", "covariates": ["age"]} | changes)


def about_age(fit):
    return [warning for warning in fit.warnings if '"age' in warning]


@pytest.mark.parametrize("dates", [TABLE.referral, TABLE.exit, "1999-12-31"])
@pytest.mark.parametrize("name", ["age", "Age at diagnosis"])
def test_a_later_age_is_refused_with_a_question(dates, name):
    people = cohort(aged_at(dates).rename(columns={"age": name}), covariates=[name])
    with pytest.raises(rc.DataError, match="looks like a later age") as raised:
        rc.fit(people, death_rate=RATES)
    assert (raised.value.setting, raised.value.choices) == ("age_at", ("onset", "referral", "other"))


def test_the_clinics_own_rate_does_not_go_by_a_later_age():
    fit = rc.fit(cohort(AT_FIRST_VISIT))
    assert list(fit.clinic_rates.index) == ["deaths a year"]
    assert "one rate of death was used for all ages" in about_age(fit)[0]


def test_an_age_at_the_first_visit_gives_what_dates_of_birth_do():
    asked = {"covariates": ["age at onset"]}
    stated = rc.fit(cohort(AT_FIRST_VISIT, age="age", age_at="referral", **asked), death_rate=RATES)
    born = rc.fit(cohort(TABLE.assign(born=BORN), birth="born", **asked), death_rate=RATES)
    np.testing.assert_allclose(stated.progression(25), born.progression(25), rtol=1e-6)
    assert stated.progression(25).lower.item() < SCENARIO.progression(25).item()
    assert stated.progression(25).upper.item() > SCENARIO.progression(25).item()


@pytest.mark.parametrize("death_rate", [RATES, None])
def test_an_age_that_cannot_be_told_is_used_with_a_warning_until_it_is_stated(death_rate):
    guessed = rc.fit(cohort(TABLE), death_rate=death_rate)
    stated = rc.fit(cohort(TABLE, age="age", age_at="onset"), death_rate=death_rate)
    np.testing.assert_allclose(guessed.progression(25), stated.progression(25))
    assert "cannot confirm" in about_age(guessed)[0]
    assert not about_age(stated)
    assert not about_age(rc.fit(cohort(TABLE), death_rate=0.01))


def test_a_name_or_the_values_can_show_an_age_at_onset():
    renamed = TABLE.rename(columns={"age": "age at diagnosis", "onset": "diagnosed"})
    for people in (
        cohort(TABLE.rename(columns={"age": "Age_at_infection"}), covariates=["Age_at_infection"]),
        cohort(renamed, onset="diagnosed", covariates=["age at diagnosis"]),
        cohort(TABLE.assign(born=BORN.mask(TABLE.index < 20)), birth="born"),
        cohort_from(HEPATITIS.source, HEPATITIS.analysis.data),
        rc.simulate(SCENARIO).cohort,
    ):
        assert people.age_covariate.verdict == "onset"
        # A refit on a few of them must not judge afresh.
        np.testing.assert_array_equal(age_at_onset(people.take(np.arange(2))), people.covariates.iloc[:2, 0])


def test_real_ages_at_onset_that_drift_over_the_years_are_not_refused():
    women = cohort_from(ROTTERDAM.source, ROTTERDAM.analysis.data)
    np.testing.assert_array_equal(age_at_onset(women), women.covariates.age)


def test_beside_dates_of_birth_a_patients_later_age_is_not_their_age_at_onset():
    fit = rc.fit(cohort(AT_FIRST_VISIT.assign(born=BORN), birth="born"), death_rate=RATES)
    with pytest.raises(rc.DataError, match='give the patient\'s "age at onset"'):
        fit.risk({"age": 60}, 20, with_deaths=True)


def test_a_stated_age_is_checked():
    with pytest.raises(rc.DataError, match="Say whether"):
        cohort(TABLE, age="age")
    with pytest.raises(rc.DataError, match="Choose the column"):
        cohort(TABLE, age_at="onset")
    with pytest.raises(rc.DataError, match="need everyone's date of birth"):
        rc.fit(cohort(TABLE, age="age", age_at="other"), death_rate=RATES)
    wrong = cohort(AT_FIRST_VISIT, age="age", age_at="onset", invalid="exclude")
    assert any("as a later age would" in note for note in wrong.notes)
    slip = TABLE.assign(age=TABLE.age.mask(TABLE.index == 4, 450))
    assert cohort(slip, age="age", age_at="onset", invalid="exclude").excluded.row.tolist() == [6]


def test_an_age_at_each_visit_is_taken_at_the_first():
    rows = [AT_FIRST_VISIT.assign(exit=TABLE.referral, event=0), aged_at(TABLE.exit)]
    table = pd.concat(rows, ignore_index=True)[np.tile(TABLE.referral < TABLE.exit, 2)]
    people = cohort(table, id="id", age="age", age_at="referral")
    np.testing.assert_allclose(people.age_at_onset, TABLE.age[TABLE.referral < TABLE.exit], atol=0.01)
    with pytest.raises(rc.DataError, match="Is this the age at each visit"):
        cohort(table, id="id", age="age", age_at="onset")

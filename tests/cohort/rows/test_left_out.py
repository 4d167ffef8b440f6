"""People who are left out, and the ways of keeping them: "Unknown", merging, bands and subgroups."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.cohort.settings import DataSettings, build_cohort
from tests.reading.clinic import CLOSE, clinic

ROLES = {
    "onset": "infected",
    "referral": "first_seen",
    "exit": "last_seen",
    "event": "cirrhosis",
    "close": CLOSE,
}


def cohort(table, **options):
    return rc.Cohort.from_dates(table, **ROLES | options)


def blank(table, column, rows):
    return table.assign(**{column: table[column].mask(table.index.isin(rows))})


def doubts(made):
    return {note.kind: str(note) for note in made.note_records if note.doubt}


def counts(made, name):
    return made.covariates[name].value_counts(sort=False).to_dict()


def test_missing_values_are_stood_for_but_impossible_times_and_rows_without_times_are_not():
    table = blank(blank(clinic(), "age", range(10)), "infected", range(8, 20))
    table.loc[20:24, "first_seen"] = table.last_seen[20:25] + np.timedelta64(800, "D")
    table = table.reindex(range(123))
    made = cohort(table, covariates=["age"], invalid="exclude")
    assert (len(made), len(made.excluded)) == (95, 28)
    assert made.stands_for == pytest.approx(115 / 95)
    assert list(made.excluded) == ["row", "reason"]
    assert cohort(clinic()).stands_for == 1


def test_a_subgroup_is_counted_apart_from_bad_rows():
    table = blank(clinic().assign(site=["North", "South", None] * 40), "age", range(9))
    made = cohort(table, covariates=["age"], keep={"site": ["north"]}, invalid="exclude")
    assert (len(made), list(made.excluded.row)) == (37, [2, 5, 8])
    assert made.stands_for == pytest.approx(40 / 37)
    assert any("40 people of 120" in note and "80 people" in note for note in made.notes)
    assert made.exit == pytest.approx(cohort(table[table.site == "North"][3:]).exit)
    assert len(cohort(table, keep={"site": ["South", "Unknown"]})) == 80


def test_leaving_out_everyone_without_the_event_is_said_bluntly():
    table = clinic()
    free = table.index[table.cirrhosis == 0]
    said = doubts(cohort(blank(table, "last_seen", free), invalid="exclude"))["left_out_event"]
    assert "removes everyone without the event (53 of 53)" in said and "far too high" in said
    said = doubts(cohort(blank(table, "cirrhosis", free), invalid="exclude"))["left_out_event"]
    assert "100% of those who remain" in said


def test_those_left_out_are_compared_with_the_rest():
    table = clinic()
    ill = table.index[table.cirrhosis == 1][:15]
    said = doubts(cohort(blank(table, "infected", ill), invalid="exclude"))["left_out_event"]
    assert "100% of them had the event, against 50%" in said and "too low" in said
    oldest = blank(table, "infected", table.age.nlargest(15).index)
    assert '"age"' in doubts(cohort(oldest, covariates=["age"], invalid="exclude"))["left_out_differ"]


def test_values_missing_at_random_seldom_raise_a_doubt():
    table, random = clinic(), np.random.default_rng(0)
    gappy = [blank(table, column, random.permutation(120)[:30]) for column in ["age", "cirrhosis"] * 20]
    made = [cohort(each, covariates=["age", "alcohol"], invalid="exclude") for each in gappy]
    assert sum(bool(doubts(each)) for each in made) <= 4


def test_events_after_treatment_do_not_make_those_without_an_onset_look_different():
    table = pd.concat([clinic().drop(columns="id")] * 4, ignore_index=True)
    table["treated"] = table.first_seen.where(table.index % 3 > 0)
    made = cohort(blank(table, "infected", range(120)), treatment="treated", invalid="exclude")
    assert (len(made.excluded), doubts(made)) == (120, {})


def test_a_blank_region_removes_nobody():
    made = cohort(clinic().assign(region=["North", None, None] * 40), group="region")
    assert (len(made), made.group.value_counts().to_dict()) == (120, {"North": 40, "Unknown": 80})
    assert any("blank for 80 people" in note for note in made.notes)


def test_blanks_can_be_a_category_which_is_never_the_usual_reference():
    table = clinic().assign(hiv=["pos", "neg", "neg", None, None, "unknown"] * 20)
    with pytest.raises(rc.DataError, match="40 of 120"):
        cohort(table, covariates=["hiv"])
    made = cohort(table, covariates=["hiv"], missing="category")
    assert list(counts(made, "hiv").items()) == [("neg", 40), ("pos", 20), ("unknown", 60)]
    with pytest.raises(rc.DataError, match='"age" is missing'):
        cohort(blank(table, "age", [0]), covariates=["age"], missing="category")


def test_numbers_with_subtypes_are_categories():
    made = cohort(clinic().assign(genotype=["1a", "1b", 2, 3, 3] * 24), covariates=["genotype"])
    assert counts(made, "genotype") == {"3": 48, "1a": 24, "1b": 24, "2": 24}


def test_categories_are_merged_and_numbers_cut_into_bands():
    table = clinic().assign(genotype=[1, 2, 3, 4] * 30, dose=[10, 20, 30, 40, None] * 24)
    made = cohort(
        table,
        covariates=["genotype", "dose"],
        merge={"genotype": {2: "other", "4": "Other"}},
        bands={"dose": [20, 40]},
        missing="category",
    )
    assert counts(made, "genotype") == {"1": 30, "other": 60, "3": 30}
    assert counts(made, "dose") == {"under 20": 24, "20 to under 40": 48, "40 or over": 24, "Unknown": 24}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"merge": {"alcohol": {"hevy": "any"}}}, 'no category "hevy"'),
        ({"merge": {"alcohol": ["heavy"]}}, "must have the form"),
        ({"merge": {"sex": {"m": "f"}}}, "neither a covariate"),
        ({"bands": {"age": [40, 30]}}, "rising numbers"),
        ({"bands": {"alcohol": [1]}}, "holds no numbers"),
        ({"keep": {"alcohol": []}}, "Choose which values"),
        ({"keep": {"alcohol": ["hevy"]}}, 'no category "hevy"'),
        ({"missing": "drop"}, "missing must be one of"),
    ],
)
def test_a_regrouping_that_cannot_work_is_refused_by_name(options, cause):
    with pytest.raises(rc.DataError, match=cause) as error:
        cohort(clinic(), covariates=["age", "alcohol"], **options)
    assert error.value.setting in options


@pytest.mark.parametrize(
    ("values", "doubted"),
    [
        ([0, 1, 0, 1, 8], True),
        ([0, 1, 0, 1, -1], True),
        ([1, 2, 1, 2, 7], True),
        ([0, 1, 0, 1, 2], False),
        ([0, 1, 0, 2, 5], False),
        ([1, 2, 1, 2, 4], False),
    ],
)
def test_a_stray_code_in_a_yes_or_no_covariate_is_doubted(values, doubted):
    made = cohort(clinic().assign(flag=values * 24), covariates=["flag"])
    assert ("code_for_unknown" in doubts(made)) is doubted


def test_consent_covers_only_its_own_rows():
    table = blank(blank(clinic(), "infected", [0]), "age", [1])
    agreed = DataSettings(**ROLES, invalid="exclude", consented=(2,))
    assert len(build_cohort(table, agreed)) == 119
    with pytest.raises(rc.DataError, match="2 of 120"):
        build_cohort(table, replace(agreed, covariates=("age",)))
    assert len(build_cohort(table, replace(agreed, covariates=("age",), consented=None))) == 118

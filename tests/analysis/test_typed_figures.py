"""Ages, names and numbers of resamples that would mislead if they were taken without a word."""

from dataclasses import replace

import pytest

import referral_core as rc
from referral_core.analysis.answer import answer_for
from referral_core.analysis.entries import uploaded_death_rates
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.patient import check_ages
from referral_core.analysis.results import Results
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.analysis.settings import WhatIf
from referral_core.analysis.what_if import with_added
from referral_core.cohort.settings import build_cohort
from referral_core.reading.files import read_content
from referral_core.report.tables import models

SOURCE, ANALYSIS = HEPATITIS.source, HEPATITIS.analysis
OLDER = WhatIf("Older", {"age": (40.0, 5.0)})


@pytest.fixture(scope="module")
def answer():
    return answer_for(SOURCE, ANALYSIS, Results.of(cohort_from(SOURCE, ANALYSIS.data), ANALYSIS.model))


@pytest.mark.parametrize("name", ["age", "age at onset"])
def test_a_patient_cannot_be_500(answer, name):
    check_ages(answer.cohort, {name: 115.0, "alcohol": "heavy"})
    with pytest.raises(rc.DataError, match=f'"{name}" must be an age from 0 to 115 years, not 500'):
        check_ages(answer.cohort, {name: 500.0})


@pytest.mark.parametrize(
    ("new", "reason"),
    [
        (WhatIf("Ancient", {"age": (500.0, 5.0)}), "from 0 to 115 years, not 500"),
        (WhatIf("Wide", {"age": (40.0, 500.0)}), "cannot have an SD of 500"),
        (WhatIf("older", {"age": (45.0, 5.0)}), 'The name "older" is in use'),
        (OLDER, 'The name "Older" is in use'),
        (replace(OLDER, name="Again"), '"Older" has those figures already'),
    ],
)
def test_a_what_if_is_refused_with_its_reason(answer, new, reason):
    assert with_added((), OLDER, answer) == (OLDER,)
    with pytest.raises(rc.DataError, match=reason):
        with_added((OLDER,), new, answer)


@pytest.mark.parametrize(
    ("name", "others", "bands", "doubted"),
    [
        ("age", lambda age: age, (), True),
        ("AgeAtInfection", lambda age: age, (("AgeAtInfection", (30.0,)),), True),
        ("age", lambda age: age - 30, (), False),
        ("age", lambda age: age * 12, (), False),
        ("dosage", lambda age: age, (), False),
    ],
)
def test_an_age_of_500_in_a_file_is_pointed_out_by_row(name, others, bands, doubted):
    table = read_content(SOURCE.content, SOURCE.name)
    table[name] = others(table.age).mask(table.index == 3, 500)
    cohort = build_cohort(table, replace(ANALYSIS.data, covariates=(name,), bands=bands))
    assert len(cohort) == len(table)
    assert (f'"{name}" is not between 0 and 115 in row 5' in " ".join(cohort.notes)) is doubted


def test_a_band_of_death_rates_cannot_start_at_500():
    assert uploaded_death_rates(b"age,rate\n0,0.01\n119,0.9\n", "rates.csv")[1] == (119, "", 0.9)
    with pytest.raises(rc.DataError, match="In row 3, the age is over 130"):
        uploaded_death_rates(b"age,rate\n0,0.01\n500,0.02\n", "rates.csv")


def test_a_small_bootstrap_runs_and_its_table_says_that_it_is_too_small(answer):
    fit = answer.fits["hybrid"]
    small = rc.bootstrap(fit, 20, times=answer.horizon)
    assert "20 resamples are too few for a 95% CI" in models.bootstrap(answer, fit, small).note
    assert "too few for" not in models.bootstrap(answer, fit, replace(small, resamples=200)).note

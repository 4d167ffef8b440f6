"""Clinics constructed from real cohorts. The rows with outside knowledge come from a separate calculation."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis.examples.catalogue import EXAMPLES, ROTTERDAM
from tests.real_cohorts import REAL, answers, clinic_of

AS_ROUNDED, A_POINT = 0.05, 1.0
# In percent, for Rotterdam and then colon: the estimate, and its interval where one is known.
EXPECTED = {
    "the clinic's Kaplan–Meier": ([72.5], [84.5], AS_ROUNDED),
    "with delayed entry": ([91.2], [96.8], AS_ROUNDED),
    "hybrid": ([54.0, 47.5, 60.5], [81.6, 76.3, 85.9], AS_ROUNDED),
    "full likelihood": ([57.0, 51.0, 62.8], [82.4, 77.4, 86.5], AS_ROUNDED),
    "hybrid, given the true size": ([37.1, 34.6, 39.8], [44.4, 41.3, 47.8], A_POINT),
    "from onsets by period": ([38.8], [43.5], A_POINT),
}
answers_for = cache(answers)


@pytest.mark.parametrize(
    ("name", "counts", "size", "truth", "fitted_size"),
    [("Rotterdam", (1204, 767, 113), 2982, 38.0, 2049), ("colon", (478, 404, 32), 929, 43.6, 506)],
)
def test_the_clinic_and_its_truth(name, counts, size, truth, fitted_size):
    example = REAL[name]
    cohort, source = clinic_of(example), example.source
    at_event = cohort.event & (cohort.referral == cohort.exit)
    assert (len(cohort), cohort.event.sum(), at_event.sum()) == counts
    assert source.truth.size == source.known.size == sum(row[2] for row in source.known.onsets) == size
    assert 100 * source.truth.progression(example.analysis.horizon).item() == pytest.approx(
        truth, abs=AS_ROUNDED
    )
    assert round(rc.fit(cohort).community_size().estimate) == fitted_size


@pytest.mark.parametrize("method", EXPECTED)
def test_each_method_gives_the_expected_values(method):
    *values, tolerance = EXPECTED[method]
    for example, expected in zip(REAL.values(), values, strict=True):
        found = 100 * answers_for(example)[method].to_numpy()
        assert found[: len(expected)] == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("name", REAL)
def test_only_outside_knowledge_recovers_the_truth(name):
    example = REAL[name]
    truth = example.truth.progression(example.analysis.horizon).item()
    covering = [method for method, rate in answers_for(example).items() if rate.lower < truth < rate.upper]
    assert covering == ["hybrid, given the true size", "from onsets by period"]


def test_the_truth_is_the_product_limit_curve_and_ends_with_follow_up():
    with ROTTERDAM.truth.file.open() as file:
        women = pd.read_csv(file)
    years = women.last_days / 365.25
    deaths = years[women.died == 1].value_counts()
    hazards = deaths / [(years >= time).sum() for time in deaths.index]
    times = [0, 1, 8, years.max()]
    by_hand = [1 - np.prod(1 - hazards[hazards.index <= time]) for time in times]
    assert ROTTERDAM.truth.progression(times).to_numpy() == pytest.approx(by_hand)
    assert ROTTERDAM.truth.progression(years.max() + 0.01).isna().all()


def test_the_constructed_file_keeps_the_digest_that_saved_analyses_know():
    assert ROTTERDAM.source.digest == "a7adaec5760d2dd828bd634e1952cc42b6e08e41d1fc06d82878ee0c77b9dd2f"


def test_only_the_simulated_example_is_called_simulated():
    assert [key for key, example in EXAMPLES.items() if example.source.simulated] == ["hepatitis", "regions"]
    assert "constructed" in ROTTERDAM.source.name and "constructed" in ROTTERDAM.credit

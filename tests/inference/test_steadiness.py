"""The first few of the awkward cohorts in benchmarks/steadiness.py."""

import pytest

from benchmarks.steadiness import trial


@pytest.mark.parametrize("number", range(40))
def test_a_random_cohort_ends_in_a_sound_fit_or_a_refusal(number):
    assert [row["fault"] for row in trial(0, number)] == ["", ""]

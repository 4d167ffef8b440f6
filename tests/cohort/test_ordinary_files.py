"""A warning that sound files also get would teach people to ignore it."""

import pytest

from benchmarks.ordinary_files import FORMATS, clinic_file, doubts
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.saved.restoring import cohort_from


@pytest.mark.parametrize("precision", FORMATS)
def test_simulated_clinics_are_read_without_a_doubt(precision):
    assert [doubts(clinic_file(seed, precision)) for seed in range(4)] == [[]] * 4


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_the_examples_are_read_without_a_doubt(example):
    cohort = cohort_from(example.source, example.analysis.data)
    assert not [note for note in cohort.note_records if note.doubt]


def test_a_repeated_person_would_be_counted_as_a_doubt():
    file = clinic_file(0, "exact")
    assert doubts(file + b"".join(file.splitlines(keepends=True)[1:20]))

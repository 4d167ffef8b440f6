"""The first few of the awkward cohorts in benchmarks/steadiness.py."""

import pandas as pd
import pytest

from benchmarks.steadiness import trial

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def fits():
    return pd.DataFrame([row for number in range(40) for row in trial(0, number)])


def test_a_random_cohort_ends_in_a_sound_fit_or_a_refusal(fits):
    assert fits.loc[fits.fault != "", ["number", "method", "fault"]].to_numpy().tolist() == []


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_nearly_every_cohort_is_fitted_and_a_fair_one_is_trusted(fits, method):
    """A fair cohort has 30 events, and is fitted by its own family.

    Of the first 160 cohorts none is refused, and at most 3 of the 97 fair ones get a serious warning.
    At true rates of 1% and 3%, a fresh set of 40 would pass each limit 99 times in 100.
    """
    own = fits[fits.method == method]
    assert (own.refusal != "").sum() <= 2
    assert own.fair.sum() >= 15 and own.warned[own.fair].sum() <= 3

"""The full likelihood can have two peaks, and the fit must be the higher."""

import numpy as np
import pytest

import referral_core as rc

EARLY_REFERRAL_AND_A_SHORT_STUDY = rc.Scenario(
    size=7000, family="lognormal", intercept=3.1, ancillaries=(0.35,), factors=(), nu=(0, 0.1, 0.45, 1),
    shares=(0.75, 0.08, 0.17), at_event=0.1, study_years=14, onset_spread=(2.0, 2.0),
)  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_with_rare_events_and_whole_years_no_other_estimate_is_more_likely(seed):
    truth = EARLY_REFERRAL_AND_A_SHORT_STUDY
    clinic = rc.simulate(truth, seed).community.query("in_clinic").reset_index(drop=True)
    times = ["referral", "exit", "close"]
    clinic[times] = np.ceil(clinic[times])
    cohort = rc.Cohort.from_durations(clinic, referral="referral", exit="exit", event="event", close="close")
    assert 30 < cohort.event.sum() < len(cohort) / 10

    full, hybrid = (rc.fit(cohort, method, "lognormal", truth.nu) for method in ("full", "hybrid"))
    assert full.log_likelihood > hybrid.log_likelihood

"""The shortcut for records that begin late, against the plain version."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import referral_core as rc
from referral_core.estimation.search import rough_start
from referral_core.inference.fit import estimator_for
from referral_core.inference.options import FitOptions


@pytest.mark.parametrize("routine", [False, True], ids=["through illness", "routinely too"])
@pytest.mark.parametrize("backlog", [0.0, 3.0])
def test_one_integral_from_the_start_of_the_records_equals_two_from_onset(backlog, routine):
    cohort = rc.simulate(rc.Scenario(size=800, at_onset=0.1, years_of_records=12, backlog=backlog)).cohort
    options = FitOptions(death_rate=0.02, intake_trend=True, routine_referral=routine)
    estimator = estimator_for(cohort, "full", options)
    model, people = estimator.model, estimator.people
    assert people.backlog_end.min() < 0 < people.backlog_end.max()
    theta = model.blocks.join(rough_start(model, people) | {"routine": [0.3], "trend": [0.5]})
    for _, batch in model.batches(theta, people, order=2):
        J_u = batch.chances.referred_by(batch.people.close)
        quick, plain = batch.inclusion, model.on_file.plain_inclusion(batch.chances, batch.people, J_u)
        assert_allclose(quick.value, plain.value, rtol=1e-6)
        for part in ("slope", "curvature"):
            expected = getattr(plain, part)
            assert_allclose(getattr(quick, part), expected, atol=1e-6 * np.abs(expected).max())

"""Each option's derivatives against finite differences, and its neutral value against the plain fit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import referral_core as rc
from referral_core.estimation.search import like_weibull, rough_start
from referral_core.inference.fit import estimator_for
from referral_core.inference.options import FitOptions

NU = (0, 0.3, 0.7, 1)
SMALL = rc.Scenario(
    size=300, intercept=3.6, ancillaries=(2.0,), nu=NU, shares=(0.2, 0.3, 0.5), drop_out_years=9
)
TABLE = pd.DataFrame({"age": [0, 30, 50, 70], "rate": [0.002, 0.004, 0.02, 0.08]})
OPTIONS = {
    "stated deaths": {"death_rate": 0.02},
    "table of deaths": {"death_rate": TABLE},
    "clinic deaths": {},
    "groups": {"referral_by": "alcohol"},
    "routine": {"routine_referral": True},
    "trend": {"intake_trend": True},
    "backlog": {},
    "visits": {},
}
TOGETHER = ("clinic deaths", "groups", "routine", "trend", "backlog", "visits")
SETTINGS = {
    "plain": {},
    "masses and longer follow-up": {"at_onset": 0.1, "at_event": 0.15, "further_follow_up": 6},
    "windows": {"onset_window": 5, "size": 150},
}


def arranged(names, setting, method):
    """The options' columns are only plausible: derivatives must be right for any data."""
    records = {"years_of_records": 14} if "backlog" in names else {}
    cohort = rc.simulate(replace(SMALL, **SETTINGS[setting] | records)).cohort
    if "clinic deaths" in names:
        cohort = replace(cohort, death=np.where(cohort.rows % 4, cohort.exit, np.nan))
    if "backlog" in names:
        cohort = replace(cohort, backlog=3.0)
    if "visits" in names:
        earlier = np.maximum(cohort.referral, cohort.exit - 3)
        cohort = replace(cohort, last_clear=np.where(cohort.event, earlier, cohort.exit))
    options = {key: value for name in names for key, value in OPTIONS[name].items()}
    estimator = estimator_for(cohort, method, FitOptions(nu=NU, **options))
    parts = rough_start(estimator.model, estimator.people) | {"routine": [0.3], "trend": [0.5]}
    return estimator, like_weibull(estimator.model, parts)


@pytest.mark.parametrize(
    ("names", "setting", "method"),
    [
        *(((name,), "plain", method) for name in OPTIONS for method in ("full", "hybrid")),
        pytest.param(TOGETHER, "masses and longer follow-up", "full", marks=pytest.mark.slow),
        pytest.param(TOGETHER, "masses and longer follow-up", "hybrid", marks=pytest.mark.slow),
        pytest.param(TOGETHER, "windows", "full", marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_derivatives_agree_with_finite_differences(names, setting, method):
    estimator, theta = arranged(names, setting, method)
    at, blocks = estimator.evaluate(theta), estimator.model.blocks
    for position in sorted(set(range(len(theta))) - {own.start for own in blocks.patterns}):
        direction = np.eye(len(theta))[position]
        direction[[own.start for own in blocks.patterns if own.start < position < own.stop]] = -1
        up, down = (estimator.evaluate(theta + step * direction) for step in (2e-5, -2e-5))
        change = at.jacobian @ direction
        assert_allclose(change, (up.total - down.total) / 4e-5, atol=2e-5 * np.abs(change).max())
        slopes = direction @ at.weight_slopes
        assert_allclose(slopes, (up.weights - down.weights) / 4e-5, atol=1e-5 * at.weights.max())
        if method == "full" and blocks.name_at(position) != "deaths":
            rise = (up.log_likelihood - down.log_likelihood) / 4e-5
            assert at.total @ direction == pytest.approx(rise, rel=1e-5, abs=1e-4)
    assert_allclose(estimator.weights_at(theta), at.weights, rtol=1e-10)


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_at_their_neutral_values_the_options_change_nothing(method):
    cohort = rc.simulate(replace(SMALL, **SETTINGS["masses and longer follow-up"])).cohort
    plain = estimator_for(cohort, method, FitOptions(nu=NU))
    parts = rough_start(plain.model, plain.people)
    neutral = replace(cohort, last_clear=cohort.exit, records_begin=np.full(len(cohort), -5.0), backlog=1.0)
    options = FitOptions(
        nu=NU, death_rate=1e-14, referral_by="alcohol", routine_referral=True, intake_trend=True
    )
    rich = estimator_for(neutral, method, options)
    same = parts | {"routine": [0.0], "trend": [0.0], "shares": np.tile(parts["shares"], 2)}
    before, after = (
        plain.evaluate(plain.model.blocks.join(parts)),
        rich.evaluate(rich.model.blocks.join(same)),
    )
    assert after.log_likelihood == pytest.approx(before.log_likelihood, abs=1e-9)
    assert_allclose(after.total[:4], before.total[:4], atol=1e-8)
    assert_allclose(rich.people.in_cohort_order(after.weights), plain.people.in_cohort_order(before.weights))

"""Each slider does what its label says, and the simulated clinic can be taken elsewhere."""

import numpy as np
import pytest

import referral_core as rc
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.learn.charts import community_chart
from referral_core.learn.simulator import HORIZON, RISK_FACTOR, Experiment, Sliders


@pytest.mark.parametrize("lateness", [20, 55, 90])
def test_the_sliders_mean_what_they_say(lateness):
    sliders = Sliders(lateness, study_years=45, size=200_000, median_years=25, time_ratio=0.5, drop_out=10)
    people = Experiment.of(sliders).simulation.community
    medians = people.groupby(RISK_FACTOR).event_time.median()
    assert (people.referral / people.event_time).mean() == pytest.approx(lateness / 100, abs=0.003)
    assert list(medians) == pytest.approx([25, 12.5], rel=0.01)
    assert people.close.max() == pytest.approx(45, abs=0.01)
    could_stay = people[np.minimum(people.event_time, people.close) > people.referral + 1]
    assert (could_stay.exit < could_stay.referral + 1).mean() == pytest.approx(0.1, abs=0.005)


def test_the_file_gives_the_simulators_answer_and_is_called_simulated():
    experiment = Experiment.of(Sliders(drop_out=4))
    source, analysis = experiment.as_data()
    from_file = rc.fit(cohort_from(source, analysis.data)).progression(HORIZON)
    # The file's times are rounded to the day.
    np.testing.assert_allclose(from_file, experiment.answer.fits["hybrid"].progression(HORIZON), atol=0.003)
    assert source.simulated
    assert "simulated" in source.name


def test_an_empty_clinic_is_explained_and_still_has_a_picture():
    experiment = Experiment.of(Sliders(lateness=90, study_years=10, size=500, median_years=80))
    assert "too little data" in experiment.answer.reason
    assert "of 500 simulated people" in community_chart(experiment.simulation).title
    assert not experiment.chart and all(attempt.refused for attempt in experiment.attempts)


def test_more_people_narrow_the_intervals_and_leave_the_bias():
    few, many = (Experiment.of(Sliders(size=size)).attempts for size in (3000, 10_000))
    for before, after in zip(few, many, strict=True):
        assert after.interval.upper - after.interval.lower < before.interval.upper - before.interval.lower
    assert [attempt.error > 0.15 for attempt in many] == [True, True, False, False]


def test_a_study_that_ends_before_the_horizon_gives_no_naive_figure_and_says_extrapolated():
    own, delayed, hybrid, full = Experiment.of(Sliders(study_years=15, size=10_000)).attempts
    assert own.found.reason == delayed.found.reason == "Nobody in the clinic was followed to 20 years."
    assert hybrid.extrapolated and full.extrapolated

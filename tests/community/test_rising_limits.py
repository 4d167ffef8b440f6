"""No limit of a cumulative risk falls with time, or depends on which other times are asked for."""

from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import referral_core as rc
from referral_core.analysis.settings import ModelSettings
from referral_core.model.families import FAMILIES
from tests.report.made import answer_about

DRINKER = {"age": 45, "alcohol": 1}
TIMES = np.concatenate([[0, 1e-6, 0.01], np.geomspace(0.5, 150, 70), [400, 1e4]])


@cache
def fitted(family="weibull", size=4196, **options):
    return rc.fit(rc.simulate(rc.Scenario(size=size)).cohort, "full", family, **options)


def assert_rises(curve):
    table = curve(TIMES)
    assert (table.lower.diff().iloc[1:] > -1e-9).all() and (table.upper.diff().iloc[1:] > -1e-9).all()
    assert ((table.lower <= table.estimate) & (table.estimate <= table.upper)).all()
    assert (table.iloc[0] == 0).all() and table.upper.iloc[3] < 0.5 and table.lower.iloc[-1] > 0.1
    for place in (50, 65):
        assert_allclose(curve(TIMES[[place]]).iloc[0], table.iloc[place], rtol=1e-9)


@pytest.mark.parametrize("family", FAMILIES)
def test_one_patients_risk(family):
    assert_rises(partial(fitted(family).risk, DRINKER))
    assert_rises(partial(fitted(family, death_rate=0.001).risk, DRINKER, with_deaths=True))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_risk_by_delayed_entry(family):
    answer = answer_about(fitted().cohort, ModelSettings(family, event_first_is_lost=True))
    assert_rises(answer.patient_risk(DRINKER)[0].rates)


def test_a_risk_that_is_all_but_certain_has_a_lower_limit_to_match():
    assert (rc.fit(fitted().cohort).risk(DRINKER, [25, 30, 40]).lower > [0.9, 0.99, 0.99]).all()


@pytest.mark.parametrize("with_deaths", [False, True])
@pytest.mark.slow
def test_progression_overall_by_group_and_with_a_known_size(with_deaths):
    fit = fitted(size=1500, death_rate=0.001)
    assert_rises(partial(fit.progression, with_deaths=with_deaths))
    group = fit.progression(1, "alcohol").index[-1][0]
    assert_rises(lambda times: fit.progression(times, "alcohol", with_deaths=with_deaths).loc[group])
    assert_rises(partial(fit.with_community(1500).progression, with_deaths=with_deaths))


def test_a_what_if_community():
    assert_rises(
        fitted(size=1500).hypothetical_community({"age": (45, 1), "alcohol": 1}, size=50).progression
    )


def test_the_life_table_after_an_event_among_very_few(cohort_of):
    times = np.append(np.linspace(1, 5, 200), 9.5)
    cohort = cohort_of(r=times / 2, x=times, d=1, u=np.append(np.full(200, 5), 10))
    onsets = pd.DataFrame({"start": [5, 10], "end": [5, 10], "people": [500, 4]})
    rates = rc.life_table(cohort, onsets).progression([5, 10])
    assert rates.estimate[10] == pytest.approx(200 / 504 + 1 / 4)
    assert rates.lower[10] == rates.lower[5] == pytest.approx(0.355, abs=0.002)

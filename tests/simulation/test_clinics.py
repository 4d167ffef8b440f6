"""Simulated clinics with deaths, treatment and the like, and what a fit says of their communities."""

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.simulation.simulate import dated_table

BY_AGE = {"death_rate": 0.02, "death_ratio_per_decade": 2.0}
EARLY = (0.15, 0.25, 0.15, 0.15, 0.1, 0.2)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"death_rate": -0.1}, "death_rate"),
        ({"treated_share": np.nan}, "treated_share"),
        ({"years_between_visits": 0}, "years_between_visits"),
        (BY_AGE | {"factors": ()}, "age"),
        ({"backlog": 1}, "years_of_records"),
        ({"referral_by": "alcohol"}, "shares_with_factor"),
        ({"referral_by": "age", "shares_with_factor": EARLY}, "0/1"),
    ],
)
def test_a_clinic_that_cannot_be_is_refused_by_name(changes, named):
    with pytest.raises(rc.DataError, match=named):
        rc.Scenario(**changes)


@pytest.mark.parametrize("deaths", [{"death_rate": 0.02}, BY_AGE])
def test_the_true_share_with_deaths_is_the_share_simulated(deaths):
    scenario = rc.Scenario(size=400_000, **deaths)
    people, truth = rc.simulate(scenario).community, scenario.progression([20, 30, 60], with_deaths=True)
    seen = [(people.event_time < np.minimum(people.death_time, time)).mean() for time in truth.index]
    assert (np.abs(truth - seen) < 4 * np.sqrt(truth / scenario.size)).all()


def test_a_backlog_is_everyone_due_and_event_free_when_the_records_begin():
    always = rc.simulate(rc.Scenario()).community
    late = rc.simulate(rc.Scenario(years_of_records=9, backlog=2)).community
    opening = always.close - 9
    assert late.in_clinic.equals(always.in_clinic & (always.event_time > opening))
    waited = late.in_clinic & (always.referral < opening)
    assert waited.sum() > 50 and late.referral[~waited].equals(always.referral[~waited])
    assert late.referral.between(opening, np.minimum(opening + 2, late.event_time))[waited].all()


def test_visits_bracket_each_event():
    clinic = rc.simulate(rc.Scenario(years_between_visits=3)).community.query("in_clinic and event")
    assert len(clinic) > 50 and clinic.event_time.between(clinic.last_clear, clinic.exit).all()
    np.testing.assert_allclose(clinic.exit - clinic.last_clear, 3)


def test_the_dated_file_has_the_clinics_other_dates():
    simulation = rc.simulate(rc.Scenario(death_rate=0.02, treated_share=0.5, years_between_visits=3))
    table, clinic = dated_table(simulation), simulation.community.query("in_clinic")
    for name in ("death", "treatment", "last_clear"):
        years = (pd.to_datetime(table[name]) - pd.to_datetime(table.onset)).dt.days / 365.25
        np.testing.assert_allclose(years, clinic[name], atol=1 / 365)


def test_a_study_fits_each_groups_own_pattern():
    scenario = rc.Scenario(referral_by="alcohol", shares_with_factor=EARLY)
    truth = rc.run_study(scenario, 2, methods=["full"], workers=1).summary().truth["full"]
    assert truth[["π 0–0.25, alcohol 0", "π 0–0.25, alcohol 1"]].tolist() == pytest.approx([0.011, 0.15])


@pytest.fixture(scope="module")
def large():
    """Events come early, so that a community of this size pins its figures down to a few per cent."""
    scenario = rc.Scenario(size=30_000, intercept=3.7, treated_share=0.5, **BY_AGE)
    return rc.simulate(scenario)


def assert_near(found, truth):
    """Within 3 standard errors, which must themselves be small. A simulated count has its own error too."""
    se = (found.upper - found.lower) / 3.92
    assert se < 0.05 * truth
    assert abs(found.estimate - truth) < 3 * np.sqrt(se**2 + (truth if truth > 1 else 0))


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_figures_that_count_only_the_living_match_the_community(large, method):
    fit, people = rc.fit(large.cohort, method), large.community
    assert_near(
        fit.progression(25, with_deaths=True).iloc[0], large.scenario.progression(25, with_deaths=True)[25]
    )
    at_risk = (people.death_time > people.close) & (people.event_time > people.close)
    assert_near(fit.alive_at_close(), at_risk.sum())

    will = at_risk & (people.event_time < np.minimum(people.death_time, people.close + 10))
    treated = people.in_clinic & people.treatment.notna()
    groups = {
        "everyone": ~treated,
        "already referred": people.in_clinic & ~treated,
        "not yet seen": ~people.in_clinic,
        "already treated": treated,
    }
    projected = fit.projected_events(10).loc[10]
    for name, members in groups.items():
        assert_near(projected.loc[name], (will & members).sum())

"""Deaths before the event: where their rate comes from, and the figures that count only the living."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import referral_core as rc
from benchmarks.departures import onsets_by_period

BANDS = pd.DataFrame({"age": [0, 30, 50, 70], "rate": [0.002, 0.006, 0.02, 0.07]})


@pytest.fixture(scope="module")
def simulation():
    return rc.simulate(rc.Scenario(size=100_000, death_rate=0.02))


@pytest.fixture(scope="module")
def cohort(simulation):
    return simulation.cohort.take(np.arange(400))


def test_the_share_who_really_have_the_event_is_the_integral_of_f_times_survival(cohort):
    fit = rc.fit(cohort, death_rate=BANDS)
    estimates = fit.coefficients.estimate
    scale = np.exp(estimates["Intercept"] + cohort.design @ estimates[list(cohort.terms)])
    t = np.linspace(0, 35, 3501)[:, None]
    hazard = np.exp(np.interp(cohort.covariates.age.to_numpy() + t, [15, 40, 60, 80], np.log(BANDS.rate)))
    alive = np.exp(-integrate.cumulative_trapezoid(hazard, t, axis=0, initial=0))
    risks = integrate.trapezoid(stats.weibull_min.pdf(t, estimates["shape"], scale=scale) * alive, t, axis=0)
    expected = np.average(risks, weights=fit.weights)
    assert fit.progression(35, with_deaths=True).estimate[35] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_the_living_are_those_of_the_simulated_community(simulation, method):
    people, fit = simulation.community, rc.fit(simulation.cohort, method)
    waiting = (people.event_time > people.close) & (people.death_time > people.close)
    really = people.event_time < people.death_time
    truths = [
        (waiting.sum(), vars(fit.alive_at_close())),
        (
            (waiting & really & (people.event_time < people.close + 10)).sum(),
            fit.projected_events(10).iloc[0],
        ),
        ((really & (people.event_time < 30)).mean(), fit.progression(30, with_deaths=True).iloc[0]),
        (0.02, fit.clinic_rates.loc["deaths a year"]),
    ]
    for truth, found in truths:
        assert abs(found["estimate"] - truth) < 0.8 * (found["upper"] - found["lower"]) < 0.5 * truth


def test_the_life_table_gives_the_share_who_really_have_the_event(simulation):
    people = simulation.community
    truth = ((people.event_time < people.death_time) & (people.event_time < 25)).mean()
    found = rc.life_table(simulation.cohort, onsets_by_period(simulation, 1)).progression(25).iloc[0]
    assert abs(found.estimate - truth) < 0.8 * (found.upper - found.lower) < 0.3 * truth


def test_a_level_table_is_a_stated_rate_and_each_sex_gets_its_own_rows(cohort):
    sexes = pd.Categorical(np.where(np.arange(len(cohort)) % 2, "M", "F"))
    cohort = replace(cohort, covariates=cohort.covariates.assign(sex=sexes))
    table = pd.DataFrame({"age": [0, 50] * 2, "sex": ["female"] * 2 + ["male"] * 2, "rate": 0.01})
    stated, level = (rc.fit(cohort, death_rate=rate) for rate in (0.01, table))
    assert_allclose(level.coefficients, stated.coefficients, rtol=1e-6, atol=1e-12)

    ratio = rc.fit(cohort, death_rate=table.assign(rate=[0.01, 0.01, 0.03, 0.03])).weights / stated.weights
    had_event, men = cohort.event, np.asarray(sexes == "M")
    assert_allclose(ratio[had_event], np.exp(0.02 * men * cohort.referral)[had_event], rtol=1e-6)


@pytest.mark.parametrize(
    ("death_rate", "cause"),
    [
        (2, "below 1"),
        ("2%", "below 1"),
        (BANDS.assign(rate=[2, 6, 20, 70]), "Divide rates per 1,000"),
        (BANDS.assign(age=[0, 30, 30, 70]), "an age twice"),
        (BANDS.assign(sex="female"), 'a covariate called "sex"'),
    ],
)
def test_a_rate_that_cannot_be_used_is_refused(cohort, death_rate, cause):
    with pytest.raises(rc.DataError, match=cause) as refusal:
        rc.fit(cohort, death_rate=death_rate)
    assert refusal.value.setting == "death_rate"


def test_figures_with_deaths_need_a_rate(hepatitis):
    with pytest.raises(rc.DataError, match="no rate of death"):
        rc.fit(hepatitis).progression(30, with_deaths=True)

"""Each option's terms against the plain reference, alone and in random combinations."""

import numpy as np
import pytest

import referral_core as rc
from referral_core.inference.clinic_rates import DEATHS, DEATHS_BY_AGE
from tests.estimation.against_reference import FAMILIES, OPTIONS, disagreements, random_names
from tests.reference.deaths import fitted_gompertz

UNTIDY = ["masses", "drop-out", "longer follow-up"]
TERMS = ("numerator", "inclusion", "likelihood", "weights", "U1")


def assert_agree(found):
    assert {term: found[term] for term in TERMS if not found[term] < 1e-7} == {}


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("settings", [[], UNTIDY], ids=["plain", "untidy"])
def test_each_option_alone(option, settings):
    assert_agree(disagreements([option, *settings], np.random.default_rng(0)))


@pytest.mark.parametrize("case", range(10))
def test_random_combinations(case):
    rng = np.random.default_rng(case)
    names = [name for name in random_names(rng) if name != "windows"]
    assert_agree(disagreements(names, rng, FAMILIES[case % 5], shape=rng.uniform(0.8, 4)))


@pytest.mark.slow
def test_every_option_with_onset_windows():
    names = ["clinic deaths", "treatment", "groups", "routine", "trend", "backlog", "visits", "windows"]
    assert_agree(disagreements([*names, *UNTIDY], np.random.default_rng(0)))


@pytest.mark.parametrize("option", ["stated deaths", "table of deaths", "trend"])
def test_inclusion_when_events_come_early_and_close_together(option):
    found = disagreements([option], np.random.default_rng(0), shape=8, typical_years=10)
    assert found["inclusion"] < 1e-7


def test_the_clinics_rate_of_death_is_the_poisson_estimate():
    simulation = rc.simulate(
        rc.Scenario(size=8000, death_rate=0.04, death_ratio_per_decade=2, drop_out_years=10)
    )
    clinic, rates = simulation.community.query("in_clinic"), rc.fit(simulation.cohort).clinic_rates
    first, last = (clinic.age + clinic.referral).to_numpy(), (clinic.age + clinic.exit).to_numpy()
    died = (clinic.death.notna() & ~clinic.event).to_numpy()
    expected = fitted_gompertz(first, last, died, rates.attrs["age"])
    np.testing.assert_allclose(rates.estimate[[DEATHS, DEATHS_BY_AGE]], expected, rtol=1e-7)


@pytest.mark.parametrize("shape", [1.18, 2.05, 3.05])
def test_scores_keep_their_digits_where_the_hazard_rises_slowly(shape):
    assert_agree(disagreements(["visits", "drop-out"], np.random.default_rng(0), shape=shape))

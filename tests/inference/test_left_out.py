"""People left out for a missing value still came to the clinic, so counts allow for them."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import referral_core as rc
from benchmarks.departures import onsets_by_period
from referral_core.inference.fitted_model import expected_events
from referral_core.reading.notes import Note


@pytest.fixture(scope="module")
def simulation():
    return rc.simulate(rc.Scenario(size=40_000, death_rate=0.01))


def with_some_missing(cohort, share=0.3):
    kept = np.flatnonzero(np.random.default_rng(0).random(len(cohort)) > share)
    return replace(cohort.take(kept), stands_for=len(cohort) / len(kept))


def counts(fit):
    return [
        fit.community_size().estimate,
        fit.weights.sum(),
        fit.alive_at_close().estimate,
        expected_events(fit, 30).estimate,
        *fit.projected_events(10).estimate,
        rc.bootstrap(fit, 2, workers=1).community_size.estimate,
    ]


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_counts_are_scaled_and_rates_are_not(simulation, method):
    cohort = simulation.cohort.take(np.arange(500))
    plain, scaled = rc.fit(cohort, method), rc.fit(replace(cohort, stands_for=1.5), method)
    assert_allclose(counts(scaled), 1.5 * np.array(counts(plain)))
    for with_deaths in (False, True):
        assert_allclose(*(fit.progression(30, with_deaths=with_deaths) for fit in (plain, scaled)))
    assert any("scaled up by 1.5 for the 250 people" in text for text in scaled.warnings)
    with pytest.raises(rc.DataError, match="750 people counted at the clinic"):
        scaled.with_community(700)


def test_the_answers_are_those_of_the_whole_clinic(simulation):
    whole, part = simulation.cohort, with_some_missing(simulation.cohort)
    onsets = onsets_by_period(simulation, 5)

    def answers(cohort):
        fit = rc.fit(cohort, "full")
        return [
            astuple(fit.community_size()),
            fit.with_community(60_000).progression(30).iloc[0],
            rc.life_table(cohort, onsets).progression(30).iloc[0],
        ]

    expected = np.array(answers(whole))[:, 0]
    estimate, lower, upper = np.transpose(answers(part))
    unscaled = np.array(answers(replace(part, stands_for=1.0)))[:, 0]
    assert ((lower < expected) & (expected < upper)).all()
    assert (abs(estimate - expected) < abs(unscaled - expected) / 2).all()


def test_with_deaths_and_a_known_size_half_of_a_clinic_gives_the_answer_of_the_whole(simulation):
    """The whole has each person twice, so that a small clinic's luck plays no part."""
    people = np.arange(150)
    half, whole = simulation.cohort.take(people), simulation.cohort.take(np.tile(people, 2))
    size = round(40_000 * len(whole) / len(simulation.cohort))
    (expected, *_), (estimate, lower, upper), (unscaled, *_) = (
        rc.fit(cohort, "full").with_community(size).progression(30, with_deaths=True).iloc[0]
        for cohort in (whole, replace(half, stands_for=2.0), half)
    )
    assert lower < expected < upper and abs(estimate - expected) < abs(unscaled - expected) / 2


def test_a_known_number_left_out_adds_no_doubt_where_nobody_is_missed(cohort_of):
    times = np.random.default_rng(0).weibull(3, 200)
    cohort = replace(cohort_of(r=times / 2, x=times, d=1, u=50), stands_for=2.0)
    assert_allclose(astuple(rc.fit(cohort, "full", nu=[0, 1]).community_size()), 400, rtol=1e-6)


def test_a_doubt_about_the_file_is_a_warning_without_its_rows(hepatitis):
    doubt = Note.about_rows("heap", "onsets share one date in", np.array([17, 23]), ".", doubt=True)
    plain = Note("read", "Dates were read as day first.")
    noted = replace(hepatitis, notes=(str(doubt), str(plain)), note_records=(doubt, plain))
    assert rc.fit(noted).warnings == ("Please check: onsets share one date in some rows.",)

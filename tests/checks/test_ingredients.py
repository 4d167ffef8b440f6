"""What the checks are built from, against brute force."""

from itertools import combinations, product

import numpy as np
import pytest

import referral_core as rc
from referral_core.checks.basis import Basis, recording_unit
from referral_core.checks.entry import concordance
from referral_core.checks.finding import Concern, Trial, judged
from referral_core.checks.scale_profile import scale_profile
from referral_core.inference.fitted_model import solution_of
from tests import reference


@pytest.mark.parametrize("seed", range(5))
def test_concordance_counts_every_comparable_pair_with_ties_in_both_times(seed):
    rng = np.random.default_rng(seed)
    referral = rng.integers(0, 6, 25).astype(float)
    exit, event = referral + rng.integers(0, 7, 25), rng.random(25) < 0.5
    score = pairs = variance = 0
    for time in np.unique(exit[event & (exit > referral)]):
        at_risk = np.flatnonzero((referral < time) & (time <= exit))
        cases = [i for i in at_risk if event[i] and exit[i] == time]

        def score_of(chosen, at_risk=at_risk):
            others = set(at_risk) - set(chosen)
            return sum(np.sign(referral[j] - referral[i]) for i, j in product(chosen, others))

        score, pairs = score + score_of(cases), pairs + len(cases) * (len(at_risk) - len(cases))
        variance += np.var([score_of(chosen) for chosen in combinations(at_risk, len(cases))])
    found = concordance(referral, exit, event)
    assert (found.score, found.pairs) == (score, pairs)
    assert found.variance == pytest.approx(variance)


def test_places_and_cumulative_hazards_agree_with_numerical_integration():
    fit = rc.fit(
        rc.simulate(rc.Scenario(factors=(), at_onset=0.02, at_event=0.2, intercept=3.8)).cohort, "full"
    )
    estimates, parts, steps = fit.coefficients.estimate, fit.referral_mixture, Basis(fit).steps
    times = reference.distribution("weibull", [estimates["shape"]], estimates["Intercept"])
    later, seen = list(parts[parts.end > 0].itertuples()), steps.solution.people

    def referred_by(t):
        return sum(p.estimate * reference.waiting_term(times, p.start, p.end, t, 0) for p in later)

    def censored(r, x):
        return sum(p.estimate * reference.censored_term(times, p.start, p.end, r, x) for p in later[:-1])

    people = np.flatnonzero(steps.after_onset & steps.followed)[::40]
    assert len(people) > 3
    for i in people:
        r, x, u = seen.referral[i], seen.exit[i], seen.close[i]
        assert steps.place.value[i] == pytest.approx(referred_by(r) / referred_by(u), rel=1e-7)
        assert steps.events.expected[i] == pytest.approx(-np.log(censored(r, x) / censored(r, r)), abs=1e-7)


def test_the_tests_share_one_level_by_holms_procedure():
    ps = {"a": 0.04, "b": 0.01, "c": 0.03}
    found = judged({name: Trial(p, "", Concern("", "", "")) for name, p in ps.items()})
    # R: p.adjust(c(0.04, 0.01, 0.03), "holm")
    assert [found[name].p for name in ps] == pytest.approx([0.06, 0.03, 0.06])
    assert [found[name].verdict for name in ps] == ["passed", "failed", "passed"]


@pytest.mark.parametrize(("per_year", "unit"), [(1, 1), (12, 1 / 12), (365.25, 0)])
def test_the_recording_unit_is_recognised(cohort_of, per_year, unit):
    cohort = rc.simulate().cohort
    r, x, u = (np.ceil(t * per_year) / per_year for t in (cohort.referral, cohort.exit, cohort.close))
    assert recording_unit(cohort_of(r=r, x=x, d=cohort.event, u=u)) == unit


def test_in_a_large_cohort_the_profile_interval_is_the_wald_interval(myeloma):
    fit = rc.fit(myeloma, "full")
    profile, wald = scale_profile(solution_of(fit)), fit.coefficients.loc["Intercept"]
    assert np.log([profile.lower, profile.upper]) == pytest.approx(
        [wald.lower, wald.upper], abs=0.05 * wald.se
    )

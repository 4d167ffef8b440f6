"""The checks under deaths, a backlog, visits and the other options, and the checks for those options."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

import referral_core as rc
from benchmarks import check_power
from referral_core.checks import report
from referral_core.checks.assumptions import ASSUMPTIONS, assumptions_of
from referral_core.checks.basis import Basis
from referral_core.checks.event_times import clinic_curve
from referral_core.checks.omitted_rates import score_statistic
from referral_core.checks.referral_times import referrals_by_year
from referral_core.checks.richer_models import search_cut_points
from referral_core.inference.fitted_model import solution_of
from referral_core.report.charts.referral import by_year
from tests import reference
from tests.report.made import answer_about

BACKLOG = rc.Scenario(years_of_records=9, backlog=1)


def findings(cohort, method="full", **options):
    return report.diagnose(Basis(rc.fit(cohort, method, **options)))


def test_a_backlog_is_found_with_or_without_the_start_of_the_records():
    cohort = rc.simulate(BACKLOG).cohort
    stated = findings(replace(cohort, backlog=0.0))[report.BACKLOG]
    assert stated.remedy.changes == {"data.backlog": 1.5}
    unstated = findings(replace(cohort, backlog=0.0, records_begin=None))
    date = unstated[report.BACKLOG].remedy.changes["data.records_begin"]
    assert "1990-12-01" <= date <= "1991-01-01"
    assert unstated[report.REFERRAL_TIMES].verdict == "failed" and not unstated[report.REFERRAL_TIMES].remedy


def test_a_late_start_alone_is_not_taken_for_a_backlog():
    found = findings(replace(rc.simulate(rc.Scenario(years_of_records=10)).cohort, records_begin=None))
    assert found[report.BACKLOG].verdict == "passed"
    assert list(found[report.REFERRAL_TIMES].remedy.changes) == ["data.records_begin"]


def test_with_a_backlog_the_estimators_are_compared_and_every_event_counts():
    fit = rc.fit(rc.simulate(replace(BACKLOG, size=20_000)).cohort)
    basis = Basis(fit)
    found, events = report.diagnose(basis), basis.steps.events
    assert found[report.AGREEMENT].verdict == "passed" and found[report.BACKLOG].verdict == "not applicable"
    waited = basis.tested.people.in_backlog
    observed = events.observed[waited].sum()
    assert observed == basis.tested.people.event[waited].sum() > 100
    assert events.expected[waited].sum() == pytest.approx(observed, abs=2 * np.sqrt(observed))
    curve = clinic_curve(basis)
    assert (curve.estimate - curve.predicted).abs().max() < 0.05


@pytest.mark.parametrize(
    ("truth", "name", "option"),
    [
        (rc.Scenario(size=30_000, intake_growth=0.1), report.INTAKE, "intake_trend"),
        (rc.Scenario(size=15_000, routine_rate=0.01), report.ROUTINE, "routine_referral"),
    ],
)
def test_an_omitted_rate_is_caught_in_a_large_cohort_until_it_is_allowed_for(truth, name, option):
    cohort = rc.simulate(truth).cohort
    plain, wider = rc.fit(cohort, "full"), rc.fit(cohort, "full", **{option: True})
    trial = report.CHECKS[name](Basis(plain))
    assert trial.p < 0.005 and trial.if_failed.remedy.changes == {f"model.{option}": True}
    assert trial.change.after.size == pytest.approx(wider.community_size().estimate, rel=0.02)
    with pytest.raises(rc.FitError, match="already allows"):
        report.CHECKS[name](Basis(wider))


def test_near_the_null_the_score_statistic_is_the_root_of_the_likelihood_ratio():
    cohort = rc.simulate(rc.Scenario(size=20_000)).cohort
    plain, wider = (solution_of(rc.fit(cohort, "full", intake_trend=grew)) for grew in (False, True))
    place = wider.model.blocks.slices["trend"].start
    z = score_statistic(plain, wider.estimator.evaluate(np.insert(plain.theta, place, 0.0)), place)
    root = np.sqrt(2 * (wider.at.log_likelihood - plain.at.log_likelihood))
    assert z == pytest.approx(np.sign(wider.theta[place]) * root, rel=0.1)


def test_an_event_between_visits_has_the_mean_of_its_residual_by_numerical_integration():
    fit = rc.fit(rc.simulate(rc.Scenario(factors=(), intercept=3.8, years_between_visits=3)).cohort, "full")
    estimates, steps = fit.coefficients.estimate, Basis(fit).steps
    times = reference.distribution("weibull", [estimates["shape"]], estimates["Intercept"])
    parts, seen = list(fit.referral_mixture.itertuples()), steps.solution.people
    cut = seen.exit - 1
    part = steps.events_by(cut)

    def free(r, x):
        return sum(p.estimate * reference.censored_term(times, p.start, p.end, r, x) for p in parts)

    people = np.flatnonzero(seen.exit - seen.last_clear > 2)[:3]
    assert len(people) == 3
    for i in people:
        at_referral, clear, by_cut, found = (
            free(seen.referral[i], t[i]) for t in (seen.referral, seen.last_clear, cut, seen.exit)
        )
        # Given the two visits, A(T) is uniform between its values at them.
        for residuals, floor in ((steps.events, found), (part, by_cut)):
            hazard = integrate.quad(
                lambda a, top=at_referral, floor=floor: np.log(top / max(a, floor)), found, clear
            )[0]
            assert residuals.expected[i] == pytest.approx(hazard / (clear - found), rel=1e-4)
            assert residuals.observed[i] == pytest.approx((clear - floor) / (clear - found), rel=1e-5)
    assert "found only at visits" in rc.check(fit).message[report.ENTRY]


def test_a_pattern_that_differs_is_offered_its_own_and_then_left_alone():
    cohort = rc.simulate(check_power.CORRECT["A pattern for each group"].truth).cohort
    assert findings(cohort)[report.PATTERN].remedy.changes == {"model.referral_by": "alcohol"}
    basis = Basis(rc.fit(cohort, "full", nu=(0, 0.5, 1), referral_by="alcohol"))
    assert "already has a pattern for each group of “alcohol”" in str(
        report.CHECKS[report.PATTERN](basis).if_passed
    )
    best = search_cut_points(basis)[-1]
    direct = rc.fit(cohort, "full", nu=best.nu, referral_by="alcohol")
    assert best.log_likelihood == pytest.approx(direct.log_likelihood, abs=0.01)


def test_the_order_of_rows_does_not_matter_with_year_only_dates():
    cohort = check_power.dated_to("%Y", rc.simulate())
    shuffled = cohort.take(np.random.default_rng(0).permutation(len(cohort)))
    one, other = (rc.check(rc.fit(each)) for each in (cohort, shuffled))
    assert cohort.recording_unit == 1 and one.p.count() >= 9
    assert one.p.to_numpy() == pytest.approx(other.p.to_numpy(), rel=1e-3, nan_ok=True)
    assert list(one.message) == list(other.message)


@pytest.mark.slow
def test_referrals_by_year_count_everyone_and_follow_a_backlog_with_deaths():
    cohort = rc.simulate(replace(BACKLOG, size=20_000, death_rate=0.02)).cohort
    counts = referrals_by_year(rc.fit(cohort, "full"))
    assert list(counts.start) == list(range(1991, 2000))
    years = np.floor(cohort.onset_year + cohort.referral).astype(int)
    assert list(counts.observed) == list(np.bincount(years - 1991))
    assert (np.abs(counts.observed - counts.expected) < 3 * np.sqrt(counts.expected)).all()
    undated = by_year(answer_about(replace(cohort, onset_year=None))).table.rows
    assert undated[-1][0] == "0 to 0.25 years before the close"
    quarters = referrals_by_year(rc.fit(replace(cohort, onset_year=None), "full"))
    assert quarters.expected.iloc[-4:].sum() == pytest.approx(counts.expected.iloc[-1])


def test_the_assumptions_follow_what_the_fit_allows_for(hepatitis):
    assert assumptions_of(rc.fit(hepatitis)) == ASSUMPTIONS
    cohort = rc.simulate(replace(BACKLOG, death_rate=0.02, treated_share=0.5)).cohort
    said = " ".join(assumptions_of(rc.fit(cohort, "full")))
    assert "Nobody dies" not in said and "same rate as those in the clinic" in said
    assert "Treatment did not go to those nearest" in said and "during the backlog" in said

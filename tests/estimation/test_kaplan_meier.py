"""The naive curves against R's survival package."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import referral_core as rc


def delayed(cohort_of, r, x, d=1, **options):
    return rc.kaplan_meier(
        cohort_of(options={"point_masses": True}, r=r, x=x, d=d, u=100), delayed_entry=True, **options
    )


def test_myeloma(myeloma):
    # survfit(Surv(futime, death) ~ 1) and survfit(Surv(entry, futime, death) ~ 1), at 5 years
    assert rc.kaplan_meier(myeloma).progression(5).estimate[5] == pytest.approx(0.7101, abs=5e-5)
    assert rc.kaplan_meier(myeloma, delayed_entry=True).progression(5).estimate[5] == pytest.approx(
        0.7844, abs=5e-5
    )
    # survreg(Surv(futime / 365.25, death) ~ 1, subset(myeloma, futime > 0))
    assert_allclose(rc.naive_regression(myeloma).estimate, [1.384497541, 0.965137801], atol=1e-6)
    assert rc.naive_regression(myeloma).se["Intercept"] == pytest.approx(0.019779821, abs=1e-7)


def test_someone_who_enters_at_an_event_time_is_not_yet_at_risk(cohort_of):
    curve = delayed(cohort_of, [0, 0, 1, 1, 2, 2], [2, 3, 3, 4, 5, 6])
    assert list(curve.progression([0, 1.9, 2]).estimate) == pytest.approx([0, 0, 0.25])


def test_limits_and_numbers_at_risk(cohort_of):
    # summary(survfit(Surv(r, x, d) ~ 1, conf.type = "log-log"), times = c(2, 3, 5))
    r, x, d = [0, 0, 1, 1, 2, 2, 1, 4], [2, 3, 3, 4, 5, 6, 2, 7], [1, 1, 1, 0, 1, 1, 0, 0]
    table = delayed(cohort_of, r, x, d).progression([2, 3, 5])
    survival = [
        [0.8, 0.48, 0.32],
        [0.96917979, 0.79140535, 0.66242606],
        [0.203809263, 0.099986104, 0.042748773],
    ]
    assert_allclose(1 - table[["estimate", "lower", "upper"]].T, survival, atol=1e-7)
    assert list(table.at_risk) == [5, 5, 3]
    # People who leave as they enter are never at risk, so they change nothing.
    assert delayed(cohort_of, [*r, 3, 5], [*x, 3, 5], [*d, 1, 0]).progression([2, 3, 5]).equals(table)


def test_an_empty_risk_set_early_on_moves_the_start_and_says_so(cohort_of):
    r, x = [0, *[2] * 8], [1, *range(3, 11)]
    curve = delayed(cohort_of, r, x)
    assert curve.start == 1 and "still event-free at 1 year," in curve.note
    assert curve.progression(4).estimate[4] == pytest.approx(0.25)
    assert delayed(cohort_of, r, x, start=4).progression(7).estimate[7] == pytest.approx(0.5)


def test_a_curve_that_ends_early_says_so(cohort_of):
    assert (
        "reaches 100% at 8 years" in delayed(cohort_of, [*[0] * 8, 9], np.arange(1, 10) + np.eye(9)[8]).note
    )


def test_nobody_followed_after_referral_is_refused(cohort_of):
    with pytest.raises(rc.FitError, match="followed after"):
        delayed(cohort_of, [1, 2, 3], [1, 2, 3])


@pytest.mark.parametrize("delayed_entry", [False, True])
def test_curves_and_limits_are_those_of_lifelines(hepatitis, delayed_entry):
    from lifelines import KaplanMeierFitter

    curve = rc.kaplan_meier(hepatitis, delayed_entry=delayed_entry, start=5)
    entry = np.maximum(hepatitis.referral, curve.start).round(9) * delayed_entry
    exit, times = hepatitis.exit.round(9), np.linspace(6, 45, 40)
    at_risk = exit > entry
    # Half a step later, so that someone who enters at an event's time is not yet at risk, as in R.
    theirs = KaplanMeierFitter().fit(exit[at_risk], hepatitis.event[at_risk], entry=entry[at_risk] + 5e-10)
    survival = theirs.survival_function_.join(theirs.confidence_interval_.iloc[:, ::-1]).asof(times)
    assert_allclose(curve.progression(times)[["estimate", "lower", "upper"]], 1 - survival, atol=1e-12)

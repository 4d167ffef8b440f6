import joblib
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose

import referral_core as rc

TABLES = ("coefficients", "referral_mixture", "community_size", "progression")


def identical(first, second):
    return all(getattr(first, name).equals(getattr(second, name)) for name in TABLES)


@pytest.mark.parametrize("method", ["full", "hybrid"])
@pytest.mark.slow
def test_standard_errors_agree_with_the_model_based_ones(hepatitis, method):
    fit, seen = rc.fit(hepatitis, method), []
    result = rc.bootstrap(fit, 150, times=30, progress=lambda done, total: seen.append((done, total)))
    assert_allclose(result.coefficients.estimate, fit.coefficients.estimate)
    assert_allclose(result.coefficients.se, fit.coefficients.se, rtol=0.3)
    assert result.progression.estimate[30] == pytest.approx(fit.progression(30).estimate[30])
    size = result.community_size
    assert size.lower < size.lower_quartile < size.estimate < size.upper_quartile < size.upper
    assert seen[-1] == (150, 150) and len(seen) > 3


@pytest.mark.slow
def test_a_seed_gives_the_same_result_with_any_workers_and_on_a_cluster(hepatitis):
    fit, scenario = rc.fit(hepatitis), rc.Scenario(size=2000)
    serial, study = rc.bootstrap(fit, 30, times=30, seed=3, workers=1), rc.run_study(scenario, 6, workers=1)
    assert identical(serial, rc.bootstrap(fit, 30, times=30, seed=3, workers=2))
    assert not identical(serial, rc.bootstrap(fit, 30, times=30, seed=4, workers=1))
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client, joblib.parallel_config("dask"):
        assert identical(serial, rc.bootstrap(fit, 30, times=30, seed=3))
        assert study.estimates.equals(rc.run_study(scenario, 6).estimates)
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) >= 4


def test_failed_resamples_are_counted_by_reason(cohort_of):
    people = rc.simulate().community.query("in_clinic").reset_index()
    # Just two people with events are in the rare group, so some resamples have neither.
    rare = people.index.isin([*people.index[people.event][:2], *people.index[~people.event][:10]])
    cohort = cohort_of(
        r=people.referral, x=people.exit, d=people.event, u=people.close, rare=rare.astype(int)
    )
    result = rc.bootstrap(rc.fit(cohort, "full"), 60)
    assert 0 < result.failed < 20 and "too few events" in next(iter(result.failures))
    assert result.coefficients.se["rare"] < 1


def test_an_exception_from_progress_stops_the_work(hepatitis):
    def stop(done, total):
        raise InterruptedError(done)

    with pytest.raises(InterruptedError) as stopped:
        rc.bootstrap(rc.fit(hepatitis), 10_000, progress=stop)
    assert stopped.value.args[0] < 100

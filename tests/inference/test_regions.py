"""Regions, against a simulated truth and against lifelines. benchmarks/regional_test.py repeats these."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullAFTFitter

import referral_core as rc
from benchmarks.regional_test import HORIZON, Design, entering_late, truth
from referral_core.inference.regions import compare_regions
from referral_core.simulation.designs import regions_on_file, simulate_regions

ROLES = {name: name for name in ("referral", "exit", "event", "close")}


@cache
def clinic():
    return (
        simulate_regions(Design(400, unlike=True).scenarios)
        .community.query("in_clinic")
        .reset_index(drop=True)
    )


def cohort_of(table, covariates=("age", "alcohol"), **options):
    return rc.Cohort.from_durations(table, covariates=list(covariates), group="region", **ROLES, **options)


@cache
def fitted():
    return rc.fit(cohort_of(clinic()))


def test_each_regions_figures_are_near_the_truth_with_deaths_and_uneven_treatment():
    scenarios = Design(4000, unlike=True, deaths_and_treatment=True).scenarios
    scenarios["East"] = replace(scenarios["East"], treated_share=0.95)
    simulation = simulate_regions(scenarios)
    found = compare_regions(
        rc.fit(replace(simulation.cohort, group=regions_on_file(simulation)), "full"), HORIZON
    )
    for figure, true in truth(scenarios, simulation.community).loc[found.rate.index].items():
        table = getattr(found, figure)
        se = np.log(table.upper / table.lower) / 3.92
        assert (np.log(table.estimate / true).abs() < 3.3 * se).all() and se.max() < 0.45, figure
    assert found.p < 1e-6 and found.effects.p > 0.001
    # South has the most drinkers.
    assert found.standardised.estimate["South"] < found.rate.estimate["South"]


@pytest.mark.parametrize("size", [None, 9000])
def test_the_regions_add_up_to_the_answer(size):
    answer = fitted() if size is None else fitted().with_community(size)
    found = compare_regions(answer, 30)
    assert found.size.estimate.sum() == pytest.approx(answer.community_size().estimate)
    assert found.events.estimate.sum() == pytest.approx(answer.projected_events(10).estimate[10, "everyone"])
    rate = np.average(found.rate.estimate, weights=found.size.estimate)
    assert rate == pytest.approx(answer.progression(30).estimate[30])


def test_small_regions_borrow_and_the_test_says_what_it_pooled_and_left_out():
    table = clinic().copy()
    free = table.index[~table.event]
    table.loc[free[:1], "region"], table.loc[free[1:31], "region"], table.loc[free[40:50], "region"] = (
        "One",
        "Spared",
        None,
    )
    found = compare_regions(rc.fit(cohort_of(table)), 30)
    for figure in (found.rate, found.standardised, found.size, found.events):
        assert (
            (figure.lower > 0) & (figure.lower < figure.estimate) & (figure.estimate < figure.upper)
        ).all()
    rates = found.standardised.estimate
    assert found.borrowed["One"] > 0.8 > 0.1 > found.borrowed["Central"]
    assert rates["Spared"] < rates["One"] < rates["East"], "thirty people with no event are evidence"
    assert found.rate.index[-1] == "Unknown" and set(found.effects.left_out) == {"One", "Spared", "Unknown"}
    assert "Islands" in found.effects.pooled and ("Central",) in found.effects.compared


def test_those_left_out_are_counted_in_their_own_region():
    extra = clinic().query("region == 'West'").assign(age=np.nan)
    whole = compare_regions(fitted(), 30).size.estimate
    cohort = cohort_of(pd.concat([clinic(), extra], ignore_index=True), invalid="exclude")
    ratio = compare_regions(rc.fit(cohort), 30).size.estimate / whole
    assert ratio["West"] / ratio["North"] == pytest.approx(2, rel=1e-4)


def test_a_region_that_is_also_a_covariate_keeps_its_own_pace():
    table = clinic().assign(region=np.where(clinic().region == "East", "East", "Rest"))
    found = compare_regions(rc.fit(cohort_of(table, ["region"]), "full"), 30)
    assert found.standardised.estimate.to_numpy() == pytest.approx(found.rate.estimate.to_numpy())
    assert found.rate.estimate["East"] > found.rate.estimate["Rest"] and np.isnan(found.effects.p)
    assert not found.borrowed.any()


def test_the_delayed_entry_test_is_lifelines_likelihood_ratio_with_bartletts_correction():
    community = simulate_regions(Design(400, alcohol_in_north=2).scenarios).community
    cohort = entering_late(community[community.region.isin(["Central", "North"])], 500, 0)
    table = cohort.covariates.assign(
        north=1.0 * (cohort.group == "North"), r=cohort.referral, x=cohort.exit, d=cohort.event
    )

    def height(formula):
        return WeibullAFTFitter().fit(table, "x", "d", entry_col="r", formula=formula).log_likelihood_

    ratio, events = (
        2 * (height("(age + alcohol) * north") - height("age + alcohol + north")),
        cohort.event.sum(),
    )
    found = compare_regions(cohort, 30)
    assert found.effects.table.statistic.iloc[0] == pytest.approx(ratio * (events - 6) / events, abs=0.01)
    assert found.effects.p < 0.01 and found.size is None


def test_both_estimators_and_the_community_give_one_test():
    tests = [rc.fit_groups(fitted().cohort, method).equal_effects() for method in ("hybrid", "full")]
    assert tests[0].equals(tests[1]) and tests[0].equals(compare_regions(fitted(), 30).effects.table)


def test_a_curve_is_tested_as_one_effect():
    table = compare_regions(rc.fit(cohort_of(clinic(), curved=["age"]), "full"), 30).effects.table
    assert list(table.index) == ["All covariates", "age", "alcohol"]
    assert table.degrees["age"] > table.degrees["alcohol"] > 0


def test_too_few_events_give_no_test():
    table = clinic().assign(region=np.where(clinic().region == "Islands", "Islands", "Rest"))
    assert np.isnan(rc.fit_groups(cohort_of(table), "full").equal_effects().p).all()


@pytest.mark.parametrize(
    ("region", "horizon", "said"), [("All", 30, "same region"), (None, 0, "horizon beyond")]
)
def test_what_cannot_be_compared_is_refused(region, horizon, said):
    fit = fitted() if region is None else rc.fit(cohort_of(clinic().assign(region=region)), "full")
    with pytest.raises(rc.DataError, match=said):
        compare_regions(fit, horizon)

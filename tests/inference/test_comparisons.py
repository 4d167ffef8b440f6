from dataclasses import replace

import pandas as pd
import pytest
from scipy import stats

import referral_core as rc
from referral_core.checks import richer_models
from referral_core.checks.basis import Basis

PLAIN = rc.Scenario(size=2500, intercept=3.4, ancillaries=(2.0,), nu=(0, 0.5, 1), shares=(0.3, 0.7))


@pytest.mark.parametrize(
    ("family", "ancillaries"),
    [
        ("weibull", (0.6,)),
        ("gamma", (3.0,)),
        ("lognormal", (0.7,)),
        ("gengamma", (0.6, -0.7)),
        ("gengamma", (0.5, 1.6)),
        ("loglogistic", (3.0,)),
        ("loglogistic", (0.8,)),
    ],
)
@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_each_family_recovers_its_own_truth(family, ancillaries, method):
    scenario = replace(PLAIN, size=6000, family=family, ancillaries=ancillaries, drop_out_years=30)
    scenario = replace(scenario, intercept=2.4) if family == "gamma" else scenario
    fit = rc.fit(rc.simulate(scenario).cohort, method, family, scenario.nu)
    assert (((fit.coefficients.estimate - scenario.coefficients) / fit.coefficients.se).abs() < 3.5).all()
    assert fit.progression(15).estimate[15] == pytest.approx(scenario.progression(15)[15], abs=0.04)


def test_the_comparison_picks_the_true_family_and_rejects_a_wrong_one():
    cohort = rc.simulate(replace(PLAIN, family="lognormal", ancillaries=(0.7,))).cohort
    table = rc.compare_families(cohort, PLAIN.nu)
    assert table.log_likelihood.drop("spline").idxmax() == "gengamma"
    assert table.p["weibull"] < 0.001 < table.p["lognormal"]
    assert list(table.parameters) == [5, 5, 5, 6, 5, 8]
    assert table.aic["gamma"] == pytest.approx(
        10 - 2 * rc.fit(cohort, "full", "gamma", PLAIN.nu).log_likelihood
    )


def test_the_comparison_and_the_check_give_one_p():
    cohort = rc.simulate(replace(PLAIN, size=600)).cohort
    row, events = rc.compare_families(cohort, PLAIN.nu).loc["weibull"], cohort.event.sum()
    assert row.p == pytest.approx(stats.chi2.sf(row.likelihood_ratio * (events - 4.5) / events, 1))
    assert row.p == pytest.approx(richer_models.family(Basis(rc.fit(cohort, nu=PLAIN.nu))).p, abs=2e-4)


def test_the_log_logistic_is_compared_by_aic_alone():
    cohort = rc.simulate(
        replace(PLAIN, size=8000, family="loglogistic", intercept=2.8, ancillaries=(3.0,))
    ).cohort
    table = rc.compare_families(cohort, PLAIN.nu)
    assert table.aic.idxmin() == "loglogistic"
    assert table.loc["loglogistic", ["likelihood_ratio", "p"]].isna().all()


def regions(effects, tiny=0):
    parts = []
    for seed, effect in enumerate(effects):
        scenario = replace(PLAIN, factors=(rc.RiskFactor("z", effect, 0.4),), size=1500 * (seed + 1))
        parts.append(rc.simulate(scenario, seed).community.query("in_clinic").assign(region=f"R{seed}"))
    parts.append(parts[0].query("~event").head(tiny).assign(region="Tiny"))
    roles = {name: name for name in ("referral", "exit", "event", "close")}
    return rc.Cohort.from_durations(
        pd.concat(parts, ignore_index=True), covariates=["z"], group="region", **roles
    )


def test_each_region_has_its_own_community_and_a_failure_is_named():
    groups = rc.fit_groups(regions([-0.4, -0.4], tiny=5), nu=PLAIN.nu)
    assert "no events" in groups.failures["Tiny"]
    assert groups.fits["R0"].community_size().estimate == pytest.approx(1500, rel=0.3)
    assert groups.fits["R1"].community_size().estimate == pytest.approx(3000, rel=0.3)
    assert groups.effects.left_out == ("Tiny",) and groups.equal_effects().p["z"] > 0.001


def test_different_effects_are_detected():
    test = (
        rc.fit_groups(regions([-0.6, -0.6, 0.0]), "full", nu=PLAIN.nu).equal_effects().loc["All covariates"]
    )
    assert test.degrees == 2 and test.p < 0.001

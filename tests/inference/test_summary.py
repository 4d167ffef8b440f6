"""`summary()` of a fit, a known community and a life table."""

import pandas as pd
import pytest
from IPython.lib.pretty import pretty

import referral_core as rc

ONSETS = pd.DataFrame({"start": [1950, 1970, 1985], "end": [1969, 1984, 1999], "people": [400, 1900, 1900]})


@pytest.fixture(scope="module")
def results(hepatitis):
    fit = rc.fit(hepatitis)
    return {"fit": fit, "known": fit.with_community(900), "life table": rc.life_table(hepatitis, ONSETS)}


def rows(result, label):
    return [line for line in result.summary().splitlines() if line.startswith(label)]


def test_a_fit_gives_its_parameters_and_size(results):
    fit, term = results["fit"], "alcohol: heavy"
    text, (coefficient, ratios) = fit.summary(), rows(fit, term)
    assert text.startswith("Weibull model, corrected for referral by the hybrid: 386 people")
    assert f"{-fit.coefficients.estimate[term]:.4f}" in coefficient
    assert "{:.2f} ({:.2f}–{:.2f})".format(*fit.time_ratios().loc[term]) in ratios
    assert f"{fit.hazard_ratios().estimate[term]:.1f}" in ratios
    assert f"{fit.referral_mixture.estimate.iloc[-1]:.4f}" in rows(fit, "0.875 to 1")[0]
    assert f"size is {fit.community_size().estimate:,.0f} (95% CI" in text


@pytest.mark.parametrize("kind", ["fit", "known", "life table"])
def test_each_gives_its_own_risk_and_warnings_and_is_what_a_notebook_shows(results, kind):
    result = results[kind]
    assert f" {result.progression(20).estimate[20]:.0%} (" in rows(result, "20 years")[0]
    assert bool(result.warnings) == (kind != "fit")
    assert all(f"Warning: {said}" in " ".join(result.summary().split()) for said in result.warnings)
    assert pretty(result) == pretty(result.summary()) == repr(result.summary()) == str(result.summary())
    assert len(repr(result)) < 100 and "\n" not in repr(result)


def test_options_add_their_rows_and_only_the_weibull_has_hazard_ratios(hepatitis):
    fit = rc.fit(hepatitis, "full", "lognormal", (0, 0.5, 1), referral_by="alcohol", intake_trend=True)
    assert "Time ratio" in fit.summary() and "Hazard ratio" not in fit.summary()
    assert len(rows(fit, "heavy")) == 2 and rows(fit, fit.clinic_rates.index[0])


def test_with_no_covariates_there_are_no_ratios(myeloma):
    text = rc.fit(myeloma, "full").summary()
    assert "Intercept" in text and "Ratios" not in text

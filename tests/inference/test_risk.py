"""One patient's risk, against the Weibull's closed form and plain integration; and the notebook's charts."""

import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import referral_core as rc
from referral_core.analysis.patient import beyond_the_data, questions
from referral_core.analysis.settings import ModelSettings, Outside
from referral_core.estimation.parameter_tables import unconstrained
from referral_core.inference.fitted_model import solution_of
from referral_core.report.charts.progression import one_patient
from tests.report.made import answer_about, knowing

NU, TIMES = (0.0, 0.5, 0.75, 1.0), np.array([10.0, 20.0, 30.0])
PATIENT = {"age": 40, "alcohol": 1, "sex": "female"}


@cache
def clinic():
    table = rc.simulate(rc.Scenario(size=3000, death_rate=0.02)).community.query("in_clinic")
    return table.assign(sex=np.resize(["female", "male"], len(table)))


def cohort(**options):
    roles = {"referral": "referral", "exit": "exit", "event": "event", "close": "close"}
    return rc.Cohort.from_durations(clinic(), **roles, **{"covariates": list(PATIENT)} | options)


@cache
def fitted(method="hybrid"):
    return rc.fit(cohort(), method, nu=NU)


def multiplier(fit, parameters):
    """Standard errors to each limit: Student's t, with the variance taken on the events to spare."""
    events = fit.cohort.event.sum()
    return stats.t.ppf(0.975, events - parameters) * np.sqrt(events / (events - parameters))


def weibull(fit, age=40):
    beta = fit.coefficients.estimate
    return stats.weibull_min(
        beta["shape"], scale=np.exp(beta["Intercept"] + age * beta["age"] + beta["alcohol"])
    )


@pytest.mark.parametrize("method", ["hybrid", "full"])
def test_the_risk_and_its_interval_are_the_weibulls_by_hand(method):
    fit = fitted(method)
    values, covariance = unconstrained(solution_of(fit))
    z, shape = np.array([1, 40, 1, 0]), np.exp(values[-1])
    log_hazard = shape * (np.log(TIMES) - z @ values[:-1])
    risk = 1 - np.exp(-np.exp(log_hazard))
    gradient = np.column_stack([np.tile(-shape * z, (3, 1)), log_hazard])
    margin = multiplier(fit, 5) * np.sqrt(np.diag(gradient @ covariance @ gradient.T))
    expected = 1 - np.exp(-np.exp(log_hazard[:, None] + np.outer(margin, [0, -1, 1])))
    np.testing.assert_allclose(fit.risk(PATIENT, TIMES), expected, rtol=1e-6)
    np.testing.assert_allclose(risk, weibull(fit).cdf(TIMES))


def test_a_level_rate_of_death_is_integrated_with_its_interval():
    fit = rc.fit(cohort(death="death", covariates=["alcohol"]), nu=NU)
    solution, blocks = solution_of(fit), solution_of(fit).model.blocks

    def by_hand(theta):
        eta = solution.model.covariates.to_given_scale @ theta[blocks.coefficients] @ [1, 1]
        time = stats.weibull_min(np.exp(theta[blocks.ancillaries][0]), scale=np.exp(eta))
        v = np.linspace(0, 30, 401)
        return integrate.simpson(time.pdf(v) * np.exp(-np.exp(theta[blocks.deaths][0]) * v), x=v)

    steps = 1e-5 * np.eye(len(solution.theta))
    gradient = np.array([by_hand(solution.theta + h) - by_hand(solution.theta - h) for h in steps]) / 2e-5
    risk, se = by_hand(solution.theta), np.sqrt(gradient @ solution.covariance @ gradient)
    margin = np.array([0, -1, 1]) * multiplier(fit, 3) * se / (1 - risk) / -np.log(1 - risk)
    expected = 1 - (1 - risk) ** np.exp(margin)
    found = fit.risk({"alcohol": True}, [0, 30], with_deaths=True)
    np.testing.assert_allclose(found, [[0, 0, 0], expected], rtol=1e-5)
    assert found.estimate[30] < 0.8 * fit.risk({"alcohol": 1}, 30).estimate.item()


def test_a_table_of_deaths_is_read_at_the_patients_own_age_and_sex():
    rates = pd.DataFrame({"age": [20, 60] * 2, "rate": [0.01, 0.04, 0.03, 0.1], "sex": list("FFMM")})
    fit = rc.fit(cohort(), nu=NU, death_rate=rates)
    v = np.linspace(0, 30, 2001)
    alive = np.exp(-integrate.cumulative_simpson(0.01 * 4 ** ((50 + v - 40) / 40), x=v, initial=0))
    expected = integrate.simpson(weibull(fit, 50).pdf(v) * alive, x=v)
    found = fit.risk(PATIENT | {"age": 50}, 30, with_deaths=True)
    assert found.estimate.item() == pytest.approx(expected, rel=1e-5)


def test_an_age_that_only_deaths_need_is_asked_for():
    people = replace(cohort(covariates=["alcohol"]), age_at_onset=clinic().age.to_numpy())
    answer = answer_about(people, ModelSettings(nu=NU, death_rate=((0.0, "", 0.002), (60.0, "", 0.05))), 30.0)
    assert [one.name for one in questions(answer)] == ["alcohol", "age at onset"]
    with pytest.raises(rc.DataError, match='give the patient\'s "age at onset"'):
        answer.fit.risk({"alcohol": 1}, 30, with_deaths=True)
    young, old = (one_patient(answer, {"alcohol": 1, "age at onset": age}) for age in (20, 70))
    assert "if nobody died first. With death as a competing risk, it is" in old.title
    net, real = (young.table.rows[row][2].numbers[0] / old.table.rows[row][2].numbers[0] for row in (3, -1))
    assert net == 1 and real > 1.5


@pytest.mark.parametrize(
    ("patient", "message"),
    [
        ({"age": 40}, 'needs the patient\'s "alcohol", "sex"'),
        (PATIENT | {"smoking": 1}, '"smoking" is not among the model\'s covariates. They are "age"'),
        (PATIENT | {"sex": "other"}, '"sex" must be one of "female", "male"'),
        (PATIENT | {"sex": None}, '"sex" must be one of'),
        (PATIENT | {"age": np.nan}, '"age" must be a number'),
        (PATIENT | {"age": [30, 40]}, '"age" must be a number'),
        (PATIENT | {"alcohol": 0.5}, '"alcohol" must be 0 or 1'),
        ([40, 1, "male"], "Describe the patient as"),
    ],
)
def test_a_patient_who_is_not_fully_described_is_refused(patient, message):
    with pytest.raises(rc.DataError, match=message):
        fitted().risk(patient, 10)


def test_codes_are_matched_as_they_are_written_and_no_covariate_gives_the_headline():
    coded = rc.fit(cohort(categorical=["alcohol"]), nu=NU)
    np.testing.assert_allclose(
        coded.risk(PATIENT | {"sex": "Female"}, 20), fitted().risk(PATIENT, 20), rtol=1e-6
    )
    plain = rc.fit(cohort(covariates=[]), nu=NU)
    np.testing.assert_allclose(plain.risk({}, TIMES).estimate, plain.progression(TIMES).estimate, rtol=1e-6)
    with pytest.raises(rc.DataError, match="death"):
        plain.risk({}, 10, with_deaths=True)


def test_the_chart_says_whom_it_describes():
    known = knowing(answer_about(cohort(), ModelSettings(nu=NU), 20.0), Outside(9000.0))
    assert "9,000" in one_patient(known, PATIENT).table.note
    assert beyond_the_data(known.cohort, PATIENT | {"age": 25}) == []
    assert beyond_the_data(known.cohort, PATIENT | {"age": 150.0}) == ["age"]
    delayed = answer_about(cohort(), ModelSettings(event_first_is_lost=True))
    regression = type("Regression", (), {"coefficients": rc.naive_regression(cohort(), delayed_entry=True)})
    np.testing.assert_allclose(
        delayed.patient_risk(PATIENT)[0].rates(TIMES).estimate, weibull(regression).cdf(TIMES), 1e-6
    )


def test_a_notebooks_charts_draw_the_fit_that_they_are_given():
    fit = fitted("full")
    for answer, name in (
        (fit, "Corrected: full likelihood"),
        (fit.with_community(9000), "Corrected, with the known size"),
    ):
        curve = next(trace for trace in rc.plot(answer).data if trace.name == name and trace.showlegend)
        np.testing.assert_allclose(curve.y, 100 * answer.progression(np.array(curve.x)).estimate, atol=1e-3)
    points = next(
        trace for trace in rc.plot(fit, "effects").data if trace.name == "Corrected: full likelihood"
    )
    assert points.x[1] == pytest.approx(fit.time_ratios().estimate["alcohol"], rel=1e-4)
    assert "are referred" in rc.plot(fit, "referral").layout.title.text
    for refused, message in (((fit, "pie"), "progression"), ((fit.cohort,), "Fit the cohort first")):
        with pytest.raises(rc.DataError, match=message):
            rc.plot(*refused)


def test_importing_the_library_loads_nothing_heavy():
    code = "import sys, referral_core; sys.exit(bool({'plotly', 'numpy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

"""The library's terms beside the plain reference's, for any options, at parameters near a simulated truth.

`python -m tests.estimation.against_reference` prints the largest disagreements over many cases.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.markdown import print_table
from referral_core.estimation.search import like_weibull, rough_start
from referral_core.inference.clinic_rates import (
    DEATHS,
    DEATHS_BY_AGE,
    GROWTH,
    ROUTINE,
    on_reported_scale,
    rate_names,
)
from referral_core.inference.fit import estimator_for
from referral_core.inference.options import FitOptions
from tests.reference import Deaths, Model, People, Referral, estimators

FAMILIES = ("weibull", "gamma", "lognormal", "gengamma", "loglogistic")
NU = (0, 0.3, 0.7, 1)
BANDS = np.arange(0.0, 90, 10)
RATES = np.array([0.004, 0.0004, 0.001, 0.002, 0.003, 0.008, 0.02, 0.05, 0.15])
TABLE = pd.DataFrame({"age": [*BANDS, *BANDS], "rate": [*RATES, *(1.6 * RATES)], "sex": np.repeat([0, 1], 9)})
# What each option changes: in the scenario, and in the arguments of the fit.
OPTIONS = {
    "stated deaths": ({"death_rate": 0.02}, {"death_rate": 0.02}),
    "table of deaths": ({"death_rate": 0.01}, {"death_rate": TABLE}),
    "clinic deaths": ({"death_rate": 0.02, "death_ratio_per_decade": 2.0}, {}),
    "treatment": ({"treated_share": 0.5}, {}),
    "groups": ({}, {"referral_by": "sex"}),
    "routine": ({"routine_rate": 0.02}, {"routine_referral": True}),
    "trend": ({"intake_growth": 0.05}, {"intake_trend": True}),
    "backlog": ({"years_of_records": 12, "backlog": 3.0}, {}),
    "visits": ({"years_between_visits": 3}, {}),
}
SETTINGS = {
    "masses": {"at_onset": 0.1, "at_event": 0.15},
    "drop-out": {"drop_out_years": 9},
    "longer follow-up": {"further_follow_up": 6},
    "windows": {"onset_window": 5},
}


def random_names(rng):
    """Two or more options, with one source of deaths at most, and any of the settings."""
    deaths, others = list(OPTIONS)[:3], list(OPTIONS)[3:]
    names = [*rng.choice(deaths, rng.integers(2)), *rng.choice(others, rng.integers(2, 7), replace=False)]
    return [
        *map(str, names),
        *(name for name in SETTINGS if rng.random() < (0.2 if name == "windows" else 0.6)),
    ]


def disagreements(names, rng, family="weibull", shape=3.0, typical_years=30.0, size=1500):
    """The largest relative difference in each term, over someone with each kind of record."""
    changes = {
        key: value for name in names for key, value in (SETTINGS.get(name) or OPTIONS[name][0]).items()
    }
    options = {key: value for name in names if name in OPTIONS for key, value in OPTIONS[name][1].items()}
    factors = (rc.RiskFactor("age", -0.03 / shape, 30.0, 8.0), rc.RiskFactor("sex", -0.6 / shape, 0.4))
    intercept = np.log(typical_years) + 0.9 / shape
    truth = {"intercept": intercept, "ancillaries": (shape,), "factors": factors, "shares": (0.2, 0.3, 0.5)}
    cohort = rc.simulate(rc.Scenario(size=size, nu=NU, **truth | changes), int(rng.integers(1000))).cohort
    if cohort.age_at_onset is None:
        cohort = replace(cohort, age_at_onset=cohort.covariates.age.to_numpy())

    full, hybrid = (estimator_for(cohort, m, FitOptions(family, NU, **options)) for m in ("full", "hybrid"))
    model = full.model
    eta = intercept + cohort.design.mean(axis=0) @ [factor.effect for factor in factors]
    parts = rough_start(model, full.people) | {
        "coefficients": np.array([eta, -0.24 / shape, -0.3 / shape]),
        "ancillaries": np.log([shape]),
        "routine": rng.uniform(0.1, 0.6, 1),
        "trend": rng.uniform(-0.5, 2.5, 1),
        "shares": rng.dirichlet(np.full(len(model.mixture), 3), model.referral.patterns),
    }
    theta = like_weibull(model, parts)
    ours = _library_terms(full, hybrid, theta)

    # Covariates of a common size suit the reference's finite differences.
    z = (cohort.design - cohort.design.mean(axis=0)) / cohort.design.std(axis=0)
    everyone, worst = replace(People.of(cohort), z=z.T), {}
    for sex, chosen in enumerate(_each_kind(cohort, rng)):
        plain, people = _reference(model, theta, names, sex), everyone[chosen]
        terms = _reference_terms(plain, people)
        for name, expected in terms.items():
            # A log-likelihood or a score may be near 0, so those are measured against 1 and the weight.
            size = {"likelihood": 1.0, "U1": np.maximum(np.abs(expected), terms["weights"])}.get(
                name, np.abs(expected)
            )
            worst[name] = np.maximum(
                worst.get(name, 0.0), (np.abs(ours[name][..., chosen] - expected) / size).max()
            )
    return worst


def _each_kind(cohort, rng):
    """For each sex, one person with each kind of record, and those with the earliest and latest onsets."""
    p, order = People.of(cohort), rng.permutation(len(cohort))
    ending = np.select([p.between_visits, p.event, p.x < p.h], [0, 1, 2], 3)
    kinds = np.array([ending, p.in_backlog, p.r == 0, p.event & (p.x > p.u), p.r == p.x])
    for sex in (0, 1):
        own = order[cohort.covariates.sex.to_numpy()[order] == sex]
        first = np.unique(kinds[:, own], axis=1, return_index=True)[1]
        yield own[[*first, p.u[own].argmin(), p.u[own].argmax()]]


def _library_terms(full, hybrid, theta):
    model, in_order = full.model, full.people.in_cohort_order
    batches = [batch for _, batch in model.batches(theta, full.people, order=0)]
    A, J = (
        in_order(np.concatenate([getattr(batch, term).value for batch in batches]))
        for term in ("numerator", "inclusion")
    )
    at, ancillaries = hybrid.evaluate(theta), model.blocks.ancillaries
    # θ has the ancillaries on another scale than the reference's.
    up, down = (np.array(model.family.values(theta[ancillaries] + step)) for step in (1e-5, -1e-5))
    U1 = at.scores[model.blocks.psi].copy()
    U1[ancillaries] /= (up - down)[:, None] / 2e-5
    return {"numerator": A, "inclusion": J, "likelihood": np.log(A / J)} | {
        name: hybrid.people.in_cohort_order(values) for name, values in (("weights", at.weights), ("U1", U1))
    }


def _reference(model, theta, names, sex):
    blocks, mixture = model.blocks, model.mixture
    rates = dict(zip(rate_names(model), on_reported_scale(model, theta[blocks.rates]), strict=True))
    deaths = None
    if "stated deaths" in names:
        deaths = Deaths.gompertz(0.02)
    elif "table of deaths" in names:
        deaths = Deaths.from_bands(BANDS, TABLE.rate[TABLE.sex == sex].to_numpy())
    elif DEATHS in rates:
        age = model.on_file.mortality.typical_age
        deaths = Deaths.gompertz(rates[DEATHS], rates.get(DEATHS_BY_AGE, 1.0), age or 0.0)
    return Model(
        model.family.name,
        np.append(theta[blocks.coefficients], model.family.values(theta[blocks.ancillaries])),
        Referral(NU, mixture.at_onset, mixture.at_event, rates.get(ROUTINE, 0.0)),
        blocks.by_pattern(theta)[sex if "groups" in names else 0],
        deaths,
        np.log1p(rates.get(GROWTH, 0.0)),
    )


def _reference_terms(model, people):
    A, J = model.mixed(model.numerator(people)), model.mixed(model.inclusion(people))
    # The hybrid takes each window's middle as the onset.
    known = replace(people, before=None, after=None)
    hybrid = {"weights": estimators.hybrid_weights(model, known), "U1": estimators.u1(model, known)}
    return {"numerator": A, "inclusion": J, "likelihood": np.log(A / J)} | hybrid


def _survey(names, cases):
    """Over every family, shapes from 0.7 to 8, and typical times from 10 to 60 years."""
    found = []
    for case in range(cases):
        rng = np.random.default_rng(case)
        shape, years = np.geomspace(0.7, 8, cases)[case], rng.uniform(10, 60)
        # The community is large, as the slowest diseases would otherwise leave too few events.
        chosen = names or random_names(rng)
        found.append(disagreements(chosen, rng, FAMILIES[case % 5], shape, years, size=12_000))
    return {term: f"{worst:.0e}" for term, worst in pd.DataFrame(found).max(skipna=False).items()}


if __name__ == "__main__":
    surveys = {name: ([name, "masses", "drop-out", "longer follow-up"], 10) for name in OPTIONS}
    surveys["random combinations"] = (None, 30)
    print_table({"option": name} | _survey(*survey) for name, survey in surveys.items())

"""Random simulated cohorts that are hard to fit, for `benchmarks.steadiness`."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import referral_core as rc
from referral_core.model.families import SIMULATED_FAMILIES
from referral_core.simulation.simulate import simulate_with

_CHANCE_OF_EACH_OPTION = 0.3
_AGES = np.arange(0, 100, 10)


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def random_scenario(rng: np.random.Generator) -> rc.Scenario:
    """Any family, with the spread of a Weibull of shape 0.5 to 10 and a typical time of 20 years."""
    family, pieces = SIMULATED_FAMILIES[str(rng.choice(list(SIMULATED_FAMILIES)))], int(rng.integers(1, 13))
    shift, values = family.near_weibull(shape := _log_uniform(rng, 0.5, 10))
    values = (values[0], rng.uniform(-1.5, 2)) if family.name == "gengamma" else values
    shares = rng.dirichlet(np.ones(pieces)) * (rng.random(pieces) > 0.2)
    shares[rng.integers(pieces)] += 0.05
    factors = (
        rc.RiskFactor("z1", rng.normal(0, 0.3) / shape, 2.0, 1.0),
        rc.RiskFactor("z2", rng.normal(0, 0.5) / shape, 0.4),
    )
    return rc.Scenario(
        size=2000,
        family=family.name,
        intercept=math.log(20) + shift,
        ancillaries=values,
        factors=factors[: rng.integers(3)],
        nu=(0.0, *np.sort(rng.choice(np.arange(1, 20), pieces - 1, replace=False)) / 20, 1.0),
        shares=tuple(shares / shares.sum()),
        at_onset=rng.choice([0, 0, 0, rng.uniform(0, 0.4)]),
        at_event=rng.choice([0, 0, 0, rng.uniform(0, 0.4)]),
        study_years=_log_uniform(rng, 10, 80),
        onset_spread=(2.0, 2.0),
        further_follow_up=rng.choice([0.0, 0.0, 0.0, 5.0]),
        drop_out_years=_log_uniform(rng, 2, 30) if rng.random() < 0.5 else None,
    )


def with_options(scenario: rc.Scenario, rng: np.random.Generator) -> rc.Scenario:
    """The same community, at a clinic that needs one or more of the options."""
    by_age = rng.random() < 0.5
    options: list[dict[str, Any]] = [
        {"death_rate": _log_uniform(rng, 0.002, 0.08), "death_ratio_per_decade": 2.0 if by_age else 1.0},
        {"treated_share": rng.uniform(0.1, 0.9), "treatment_delay": _log_uniform(rng, 0.2, 5)},
        {"referral_by": "flag", "shares_with_factor": scenario.shares},
        {"routine_rate": _log_uniform(rng, 0.001, 0.1)},
        {"intake_growth": _log_uniform(rng, 0.01, 0.2)},
        {"years_of_records": float(rng.integers(4, 25)), "backlog": float(rng.integers(1, 4))},
        {"years_between_visits": _log_uniform(rng, 0.5, 5)},
    ]
    chosen = rng.random(len(options)) < _CHANCE_OF_EACH_OPTION
    chosen[rng.integers(len(options))] |= not chosen.any()
    changes = {key: value for place in np.flatnonzero(chosen) for key, value in options[place].items()}
    factors = scenario.factors
    if "referral_by" in changes:
        factors += (rc.RiskFactor("flag", 0.0, rng.uniform(0.1, 0.5)),)
    if "death_rate" in changes and by_age:
        factors += (rc.RiskFactor("age", 0.0, 35.0, 10.0),)
    return replace(scenario, factors=factors, **changes)


def random_cohort(rng: np.random.Generator, options: bool = False) -> tuple[rc.Scenario, rc.Cohort]:
    """20 to 5,000 people, or to 2,000 with options. A quarter have their times rounded up to whole years."""
    while True:
        scenario, people = random_scenario(rng), round(_log_uniform(rng, 20, 2000 if options else 5000))
        scenario = with_options(scenario, rng) if options else scenario
        seen = simulate_with(scenario, rng).community.in_clinic.mean()
        community = simulate_with(
            replace(scenario, size=int(2 * people / max(seen, 0.01)) + 100), rng
        ).community
        clinic = community[community.in_clinic].head(people).copy()
        given: dict[str, Any] = {
            name: name for name in ("death", "treatment", "last_clear") if name in clinic
        }
        if rng.random() < 0.25:
            times = ["referral", "exit", "close", *given]
            clinic[times] = np.ceil(clinic[times])
        if scenario.years_of_records is not None:
            clinic["begin"] = clinic.close - scenario.years_of_records
            given |= {"records_begin": "begin", "backlog": scenario.backlog}
        clinic["end"] = clinic.close + scenario.further_follow_up
        names = [factor.name for factor in scenario.factors]
        try:
            return scenario, rc.Cohort.from_durations(
                clinic.reset_index(drop=True), referral="referral", exit="exit", event="event", close="close",
                follow_up_end="end", covariates=names, censor_at_end=True, **given,
            )  # fmt: skip
        except rc.DataError:
            # Too few events for any model: it never gets as far as a fit.
            continue


def fit_options(scenario: rc.Scenario, rng: np.random.Generator) -> dict[str, Any]:
    """Deaths come from the clinic or, half the time, from the true rate or a table of it."""
    if not scenario.death_rate or rng.random() < 0.5:
        return scenario.fit_options
    rates = np.minimum(scenario.death_rate * scenario.death_ratio_per_decade ** ((_AGES - 45) / 10), 1)
    table = pd.DataFrame({"age": _AGES, "rate": rates})
    by_age = scenario.death_ratio_per_decade > 1
    return scenario.fit_options | {"death_rate": table if by_age else scenario.death_rate}

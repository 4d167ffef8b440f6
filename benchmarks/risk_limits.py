"""How often the limits of one patient's risk hold the truth in simulated clinics, and whether they ever fall.

python -m benchmarks.risk_limits [cohorts] [seed]
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import integrate, stats

import referral_core as rc
from benchmarks.departures import ordinary_entry
from benchmarks.markdown import print_table, run_time
from referral_core.estimation.estimator import Method
from referral_core.inference.fit import delayed_entry_solution
from referral_core.inference.risk import risk
from referral_core.parallel import stream
from referral_core.simulation.simulate import simulate_with

PATIENT = {"age": 30.0, "alcohol": 1}
LEVELS = (0.1, 0.5, 0.9, 0.99)
"""Limits are tested at the times when the patient's true risk, if they did not die, reaches each of these."""
DEATH_RATE = 0.02
_SCAN = np.geomspace(0.1, 130, 200)
# Each family's ancillaries, and the distribution of T / exp(η) that they give.
FAMILIES = {
    "weibull": ((5.256,), stats.weibull_min(5.256)),
    "lognormal": ((0.3,), stats.lognorm(0.3)),
    "loglogistic": ((6.0,), stats.fisk(6.0)),
    "gamma": ((12.0,), stats.gamma(12.0)),
}
Risk = Callable[[np.ndarray], pd.DataFrame]


def referred(truth: str, family: str, method: Method, deaths: bool = False) -> tuple:
    """A way to fit a simulated clinic, the times to test, and the true risks then."""
    ancillaries, unit = FAMILIES[truth]
    intercept = rc.Scenario().intercept - (np.log(ancillaries[0]) if truth == "gamma" else 0)
    scenario = rc.Scenario(
        family=truth, ancillaries=ancillaries, intercept=intercept, death_rate=DEATH_RATE if deaths else 0
    )
    scale = np.exp(intercept + sum(one.effect * PATIENT[one.name] for one in scenario.factors))
    risks = [
        integrate.quad(lambda v: unit.pdf(v) * np.exp(-scenario.death_rate * scale * v), 0, end)[0]
        for end in unit.ppf(LEVELS)
    ]

    def fitted(rng: np.random.Generator) -> Risk:
        fit = rc.fit(simulate_with(scenario, rng).cohort, method, family)
        return partial(fit.risk, PATIENT, with_deaths=deaths)

    return fitted, scale * unit.ppf(LEVELS), np.array(risks)


def delayed_entry() -> tuple:
    def fitted(rng: np.random.Generator) -> Risk:
        cohort = ordinary_entry(rng)
        return partial(risk, delayed_entry_solution(cohort, "weibull"), True, cohort, {})

    return fitted, stats.weibull_min(1.3, scale=4).ppf(LEVELS), np.array(LEVELS)


DESIGNS: dict[str, Callable[[], tuple]] = {
    "Weibull, hybrid": partial(referred, "weibull", "weibull", "hybrid"),
    "Weibull, full": partial(referred, "weibull", "weibull", "full"),
    "Weibull, hybrid, with deaths": partial(referred, "weibull", "weibull", "hybrid", deaths=True),
    "Weibull, delayed entry": delayed_entry,
    "Gamma, full": partial(referred, "gamma", "gamma", "full"),
    "Log-normal, full": partial(referred, "lognormal", "lognormal", "full"),
    "Log-logistic, full": partial(referred, "loglogistic", "loglogistic", "full"),
    "Generalized gamma, full": partial(referred, "weibull", "gengamma", "full"),
    "Spline, full": partial(referred, "weibull", "spline", "full"),
}


def summary(name: str, cohorts: int, seed: int) -> dict[str, object]:
    (fitted, times, truth), covered, fell = DESIGNS[name](), [], 0
    for number in range(cohorts):
        try:
            found = fitted(stream(seed, number))(np.concatenate([times, _SCAN]))
        except rc.FitError:
            continue
        tested, scanned = found.iloc[: len(times)], found.iloc[len(times) :]
        covered.append((tested.lower <= truth) & (truth <= tested.upper))
        fell += bool((scanned[["lower", "upper"]].diff() < -1e-9).any(axis=None))
    shares = {
        f"{level:.0%}": f"{share:.1%}" for level, share in zip(LEVELS, np.mean(covered, 0), strict=True)
    }
    return {"fit": name, "cohorts": len(covered), **shares, "a limit fell": fell}


def main(cohorts: int = 400, seed: int = 0) -> None:
    print_table(summary(name, cohorts, seed + number) for number, name in enumerate(DESIGNS))


if __name__ == "__main__":
    with run_time():
        main(*map(int, sys.argv[1:]))

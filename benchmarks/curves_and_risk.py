"""Curves, interactions and one patient's risk in simulated clinics: the tests' levels, and coverage.

python -m benchmarks.curves_and_risk [cohorts] [seed]
"""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.markdown import print_table, run_time
from referral_core.analysis.effect_shapes import effect_shapes
from referral_core.cohort.contrasts import Contrast, contrasts
from referral_core.inference.fitted_model import solution_of

EXAMPLE = rc.Scenario()
PATIENT_AGE, HORIZON = 30.0, 30.0


@dataclass(frozen=True)
class Design:
    """Log time is straight in age, and the model is given age to this `power`. Nothing interacts."""

    size: int
    power: float = 1.0

    def eta(self, x: float, alcohol: float) -> float:
        age, drinking = EXAMPLE.factors
        return EXAMPLE.intercept + age.effect * x ** (1 / self.power) + drinking.effect * alcohol

    def log_ratio(self, one: Contrast) -> float:
        def eta(value: str | float) -> float:
            person = dict(one.within) | {one.covariate: value}
            return self.eta(float(person["x"]), float(person["alcohol"]))

        return eta(one.value) - eta(one.reference)

    @property
    def risk(self) -> float:
        (shape,) = EXAMPLE.ancillaries
        return 1 - np.exp(-((HORIZON / np.exp(self.eta(PATIENT_AGE**self.power, 0))) ** shape))


DESIGNS = {
    "Straight, the example's size": Design(EXAMPLE.size),
    "Straight, five times the size": Design(5 * EXAMPLE.size),
    "Curved, five times the size": Design(5 * EXAMPLE.size, power=3.0),
}


def one_cohort(design: Design, seed: int) -> dict[str, float] | None:
    table = rc.simulate(rc.Scenario(size=design.size), seed).community.query("in_clinic")
    try:
        cohort = rc.Cohort.from_durations(
            table.assign(x=table.age**design.power), referral="referral", exit="exit", event="event",
            close="close", covariates=["x", "alcohol"], curved=["x"], interactions=[("x", "alcohol")],
        )  # fmt: skip
        fit = rc.fit(cohort)
    except (rc.DataError, rc.FitError):
        return None
    (shape,), ratios = effect_shapes(solution_of(fit), cohort), fit.time_ratios()
    truth = np.exp([design.log_ratio(one) for one in contrasts(cohort)])
    risk = fit.risk({"x": PATIENT_AGE**design.power, "alcohol": 0}, HORIZON).iloc[0]
    tests = {"curve": shape.p_curved, "interaction": shape.p_interaction}
    return {
        "events": cohort.event.sum(),
        **{
            f"{name}: p < {level}": p < level
            for name, p in tests.items()
            if p is not None
            for level in (0.05, 0.01)
        },
        "ratios covered": np.mean((ratios.lower < truth) & (truth < ratios.upper)),
        "risk covered": risk.lower < design.risk < risk.upper,
    }


def summary(name: str, design: Design, seeds: range) -> dict[str, object]:
    found = pd.DataFrame(filter(None, (one_cohort(design, seed) for seed in seeds)))
    counts = {
        "design": name,
        "fitted": f"{len(found)} of {len(seeds)}",
        "events": round(found.pop("events").mean()),
    }
    return counts | {column: f"{share:.1%}" for column, share in found.mean().items()}


def main(cohorts: int = 500, seed: int = 1000) -> None:
    starts = range(seed, seed + cohorts * len(DESIGNS), cohorts)
    print_table(
        summary(name, design, range(start, start + cohorts))
        for start, (name, design) in zip(starts, DESIGNS.items(), strict=True)
    )


if __name__ == "__main__":
    with run_time():
        main(*map(int, sys.argv[1:]))

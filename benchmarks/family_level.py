"""How often the family check rejects a right family, and a wrong one, in simulated cohorts.

Run with `python -m benchmarks.family_level [COHORTS] [SEED]`. No design here was used to choose the rule.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np

import referral_core as rc
from benchmarks.markdown import print_table, run_time
from referral_core.checks.finding import LEVEL
from referral_core.inference.comparisons import family_p
from referral_core.intervals import chi_squared_p


@dataclass(frozen=True)
class Design:
    """A truth, scaled to give about this many events, and the family that is fitted to it."""

    truth: rc.Scenario
    events: int
    family: str = "weibull"


_FACTORS = tuple(rc.RiskFactor(f"z{k}", 0.1 * (-1) ** k, 0.5, 0.3 if k % 2 else None) for k in range(5))
_SLOW = rc.Scenario(
    intercept=3.9, ancillaries=(3.0,), factors=_FACTORS[:1], nu=(0, 0.4, 0.8, 1), shares=(0.2, 0.3, 0.5)
)
_FAST = replace(_SLOW, intercept=2.5, ancillaries=(0.9,), factors=(), at_onset=0.2, drop_out_years=15)
_GAMMA = replace(_SLOW, family="gamma", intercept=1.8, ancillaries=(5.0,))
_LOGNORMAL = replace(_SLOW, family="lognormal", intercept=3.4, ancillaries=(0.6,), factors=_FACTORS[:3])
RIGHT = {
    "Weibull, one covariate": Design(_SLOW, 35),
    "Weibull, five covariates": Design(replace(_SLOW, factors=_FACTORS), 60),
    "Weibull, falling hazard, no covariate": Design(_FAST, 50),
    "Log-normal, three covariates": Design(_LOGNORMAL, 45, "lognormal"),
    "Gamma, first seen at the event": Design(replace(_GAMMA, at_event=0.2), 100, "gamma"),
    "Weibull, drop-out": Design(replace(_SLOW, drop_out_years=8), 150),
    "Weibull, large": Design(_SLOW, 400),
}
WRONG = {
    "Log-normal as Weibull": Design(_LOGNORMAL, 60),
    "Log-normal as Weibull, larger": Design(_LOGNORMAL, 200),
    "Q = 3 as Weibull": Design(replace(_SLOW, family="gengamma", intercept=3.2, ancillaries=(0.3, 3.0)), 100),
}


def comparisons(design: Design, seeds: range) -> list[tuple[float, float, int, int]]:
    """The arguments of `family_p`, for each cohort that both families could be fitted to."""
    trial_size = 50_000
    events_per_person = rc.simulate(replace(design.truth, size=trial_size)).cohort.event.sum() / trial_size
    truth, found = replace(design.truth, size=round(design.events / events_per_person)), []
    for seed in seeds:
        try:
            cohort = rc.simulate(truth, seed).cohort
            simpler, wider = (rc.fit(cohort, "full", name, truth.nu) for name in (design.family, "gengamma"))
        except (rc.DataError, rc.FitError):
            continue
        ratio, q = 2 * (wider.log_likelihood - simpler.log_likelihood), wider.coefficients.estimate["Q"]
        found.append((ratio, q, int(cohort.event.sum()), len(simpler.coefficients)))
    return found


def _row(name: str, design: Design, seeds: range) -> dict[str, object]:
    found = comparisons(design, seeds)
    return {
        "design": name,
        "events": design.events,
        "fitted": f"{len(found)} of {len(seeds)}",
        "rejected by plain χ²": f"{np.mean([chi_squared_p(ratio, 1) < LEVEL for ratio, *_ in found]):.1%}",
        "by the check": f"{np.mean([family_p(*arguments) < LEVEL for arguments in found]):.1%}",
    }


def main(cohorts: int = 250, seed: int = 0) -> None:
    for designs, count in ((RIGHT, cohorts), (WRONG, cohorts // 2)):
        rows = []
        for name, design in designs.items():
            rows.append(_row(name, design, range(seed, seed + count)))
            seed += count
        print_table(rows)


if __name__ == "__main__":
    with run_time():
        main(*map(int, sys.argv[1:]))

"""Bias with longer follow-up, late records and onset windows. `python -m benchmarks.extensions`.

The communities are large, so that what remains is the method's bias and not a small sample's.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.markdown import print_table, run_time
from referral_core.estimation.estimator import Method
from referral_core.parallel import repeat, stream
from referral_core.simulation.simulate import simulate_with

RUNS = 100
_EXAMPLE = rc.Scenario(size=50_000)
_LONGER = replace(_EXAMPLE, further_follow_up=10, drop_out_years=20)
_RECORDS = replace(_EXAMPLE, years_of_records=10)
_WINDOWS = rc.Scenario(size=5000, intercept=3.0, ancillaries=(3.0,), factors=(), onset_window=10)
# Each study: the truth, the estimator, and any part of the cohort's description to withhold from the fit.
STUDIES: dict[str, tuple[rc.Scenario, Method, str | None]] = {
    "10 more years of follow-up, full": (_LONGER, "full", None),
    "10 more years of follow-up, hybrid": (_LONGER, "hybrid", None),
    "10 years of records": (_RECORDS, "full", None),
    "… fitted without saying so": (_RECORDS, "full", "records_begin"),
    "10-year windows, uniform": (_WINDOWS, "full", None),
    "… fitted at midpoints": (_WINDOWS, "full", "window"),
    "10-year windows, early": (replace(_WINDOWS, onset_weighting="early"), "full", None),
}


def errors(scenario: rc.Scenario, method: Method, withheld: str | None, run: int) -> dict[str, float]:
    cohort = simulate_with(scenario, stream(0, run)).cohort
    unsaid: dict[str, Any] = {} if withheld is None else {withheld: None}
    fit = rc.fit(replace(cohort, **unsaid), method)
    missed = fit.coefficients.estimate - scenario.coefficients
    return {
        "intercept": missed["Intercept"],
        "shape": missed["shape"],
        "log size": np.log(fit.community_size().estimate / scenario.size),
        "20-year rate, in points": 100 * (fit.progression(20).estimate - scenario.progression(20))[20],
        "people": len(cohort),
    }


def main() -> None:
    rows = []
    for name, study in STUDIES.items():
        runs = pd.DataFrame(repeat(partial(errors, *study), RUNS, -1, None, batch=2))
        people = f"{runs.pop('people').mean():,.0f}"
        biases = {quantity: f"{values.mean():+.3f} ({values.sem():.3f})" for quantity, values in runs.items()}
        rows.append({"study": name, "people": people} | biases)
    print_table(rows)


if __name__ == "__main__":
    with run_time():
        main()

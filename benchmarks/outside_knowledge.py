"""How often intervals hold the truth with a known size or known onsets, where the paper's model is wrong.

Run with `python -m benchmarks.outside_knowledge [COHORTS] [WORKERS]`.
"""

import math
import sys
from functools import partial

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.departures import DESIGNS, departing, onsets_by_period, true_rate
from benchmarks.markdown import print_table, run_time
from referral_core.analysis.results import Results
from referral_core.analysis.settings import ModelSettings
from referral_core.intervals import Z
from referral_core.parallel import repeat, stream

_HORIZON = 30
# A stated range runs this factor either side of a survey's estimate, which errs just as the range says.
_RANGE = 1.3


def one_cohort(design: str, scenario: rc.Scenario, seed: int, number: int) -> dict[str, np.ndarray]:
    """Each answer's estimate, lower and upper. The fit is the one that the dashboard would put first."""
    rng = stream(seed, number)
    simulation = departing(design, scenario, rng)
    answers = {"onsets by period": rc.life_table(simulation.cohort, onsets_by_period(simulation))}
    rates = {name: answer.progression(_HORIZON) for name, answer in answers.items()}
    if (fit := Results.of(simulation.cohort, ModelSettings()).main_fit) is not None:
        surveyed = scenario.size * math.exp(rng.normal(0, math.log(_RANGE) / Z))
        rates["alone"] = fit.progression(_HORIZON)
        rates["the size"] = fit.with_community(scenario.size).progression(_HORIZON)
        rates["a range"] = fit.with_community((surveyed / _RANGE, surveyed * _RANGE)).progression(_HORIZON)
    return {name: table.to_numpy()[0] for name, table in rates.items()}


def main(cohorts: int = 500, workers: int = -1) -> None:
    rows = []
    for seed, (drop_out, design) in enumerate((years, name) for years in (None, 10) for name in DESIGNS):
        scenario = rc.Scenario(drop_out_years=drop_out)
        truth = true_rate(design, scenario, _HORIZON)
        runs = pd.DataFrame(repeat(partial(one_cohort, design, scenario, seed), cohorts, workers, None))
        row = {"design": f"{design}, drop-out" if drop_out else design, "truth": f"{truth:.1%}"}
        for name in ("alone", "the size", "a range", "onsets by period"):
            estimate, lower, upper = np.array(runs[name].dropna().tolist()).T
            covers, width = np.mean((lower <= truth) & (truth <= upper)), np.median(upper - lower)
            row[name] = f"{np.median(estimate):.1%}, {covers:.1%}, {100 * width:.0f}"
        rows.append(row | {"no fit": str(runs.alone.isna().sum())})
    print("The median estimate, how often the interval held the truth, and its median width in points.\n")
    print_table(rows)


if __name__ == "__main__":
    with run_time():
        main(*map(int, sys.argv[1:]))

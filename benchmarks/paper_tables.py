"""Tables 1 to 3 of Tom, Farewell and Bird (2014), beside ours. `python -m benchmarks.paper_tables`."""

import math
from dataclasses import replace
from pathlib import Path

import pandas as pd

import referral_core as rc
from benchmarks.markdown import print_table, run_time
from referral_core.simulation import designs

RUNS = 500
SCENARIOS = {
    "Table 1, Weibull truth": designs.TABLE_1,
    "Table 1, gamma truth": designs.TABLE_1_GAMMA,
    "Table 1, log-normal truth": designs.TABLE_1_LOGNORMAL,
    "Table 2": designs.TABLE_2,
    **{f"Table 3, {years} years": replace(designs.TABLE_3, study_years=years) for years in (15, 20, 30)},
}
PARAMETERS = {
    "β0": "Intercept", "β1": "z1", "β2": "z2", "γ": "shape",
    "π1": "π 0.5–0.625", "π2": "π 0.625–0.75", "π3": "π 0.75–0.875", "π4": "π 0.875–1",
}  # fmt: skip
_ROUNDING = 0.0005


def gap(ours: pd.Series, theirs: pd.Series) -> float:
    """The difference in means, less the paper's rounding, in Monte Carlo errors of both studies."""
    difference = max(abs(ours["mean"] - theirs["mean"]) - _ROUNDING, 0.0)
    return difference / math.hypot(ours.monte_carlo_error, theirs.ese / math.sqrt(RUNS))


def rows_for(summary: pd.DataFrame, published: pd.DataFrame) -> list[dict[str, str]]:
    rows = []
    for method in ("full", "hybrid"):
        for symbol, name in PARAMETERS.items():
            ours, theirs = summary.loc[method, name], published.loc[method, symbol]
            efficiency = f"{ours.relative_efficiency:.2f}" + (
                "" if pd.isna(theirs.re) else f" / {theirs.re:.2f}"
            )
            rows.append(
                {
                    "estimator": method,
                    "": symbol,
                    "mean (MC error)": f"{ours['mean']:.4f} ({ours.monte_carlo_error:.4f})",
                    "paper": f"{theirs['mean']:.3f}",
                    "gap": f"{gap(ours, theirs):.1f}",
                    "SE": f"{ours.mean_se:.3f} / {theirs.se:.3f}",
                    "ESE": f"{ours.empirical_se:.3f} / {theirs.ese:.3f}",
                    "RE": efficiency if method == "hybrid" else "",
                    "covers": "" if pd.isna(ours.coverage) else f"{ours.coverage:.0%}",
                }
            )
    return rows


def main() -> None:
    published = pd.read_csv(Path(__file__).with_name("paper_tables.csv"), index_col=[0, 1, 2], comment="#")
    largest = 0.0
    for title, scenario in SCENARIOS.items():
        study = rc.run_study(scenario, RUNS, family="weibull", nu=designs.WORKING_NU, times=(), workers=-1)
        summary = study.summary()
        counts = summary.groupby("method")[["failures", "warned"]].max()
        said = "; ".join(
            f"{r.Index}, {r.failures} refused and {r.warned} with a warning" for r in counts.itertuples()
        )
        print(f"### {title}\n\nOf {RUNS} runs: {said}.\n")
        rows = rows_for(summary, published.loc[title].sort_index())
        print_table(rows)
        largest = max(largest, *(float(row["gap"]) for row in rows))
    print(f"The largest gap is {largest:.1f}.")


if __name__ == "__main__":
    with run_time():
        main()

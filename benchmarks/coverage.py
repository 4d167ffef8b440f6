"""How often the 95% intervals cover the truth, on the example's design. `python -m benchmarks.coverage`."""

import referral_core as rc
from benchmarks.markdown import print_table, run_time

RUNS = 500
DESIGNS = {"no drop-out": rc.Scenario(), "drop-out": rc.Scenario(drop_out_years=10)}
QUANTITIES = ("Intercept", "age", "alcohol", "shape", "community size", "progression by 30")


def main() -> None:
    rows = []
    for design, scenario in DESIGNS.items():
        summary = rc.run_study(scenario, RUNS, workers=-1).summary()
        for method in ("full", "hybrid"):
            own = summary.loc[method]
            counts = {name: own[name].iloc[0] for name in ("warned", "failures")}
            coverage = {name: f"{own.coverage[name]:.1%}" for name in QUANTITIES}
            rows.append({"design": design, "estimator": method} | coverage | counts)
    print_table(rows)


if __name__ == "__main__":
    with run_time():
        main()

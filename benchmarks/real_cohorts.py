"""Each method against the truth of two real cohorts. `python -m benchmarks.real_cohorts`."""

import referral_core as rc
from benchmarks.markdown import print_table, run_time
from referral_core.analysis.examples.catalogue import Example
from tests.real_cohorts import REAL, answers, clinic_of


def column(example: Example) -> dict[str, str]:
    cohort, truth, horizon = clinic_of(example), example.truth, example.analysis.horizon
    assert truth is not None and horizon is not None
    hybrid = rc.fit(cohort)
    size = hybrid.community_size()
    rates = {
        method: f"{rate.estimate:.1%} ({100 * rate.lower:.1f}–{100 * rate.upper:.1f})"
        for method, rate in answers(example).items()
    }
    return {
        "in the clinic; deaths": f"{len(cohort):,}; {cohort.event.sum():,}",
        "**truth**": f"**{truth.progression(horizon).item():.1%}**",
        **rates,
        "true size": f"{truth.size:,}",
        "the hybrid's size": f"{size.estimate:,.0f} ({size.lower:,.0f}–{size.upper:,.0f})",
    }


def main() -> None:
    columns = {
        f"{name}, dead by {each.analysis.horizon:g} years": column(each) for name, each in REAL.items()
    }
    rows = next(iter(columns.values()))
    print_table({"": row} | {title: cells[row] for title, cells in columns.items()} for row in rows)


if __name__ == "__main__":
    with run_time():
        main()

"""Two clinics constructed from real cohorts whose truth is known."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

import referral_core as rc
from referral_core.analysis.examples.catalogue import ROTTERDAM, Example
from referral_core.analysis.examples.whole_cohort import CLINIC_COLUMNS, WholeCohort
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.analysis.settings import Analysis

COLON = Example(
    "Colon cancer trial (real, constructed clinic)",
    "Time from surgery to death, with everyone's close at 5 years.",
    "colon_constructed_clinic.csv",
    "Laurie et al. (1989) and Moertel et al. (1990), in Terry Therneau's R package survival (LGPL ≥ 2).",
    Analysis(replace(CLINIC_COLUMNS, covariates=("age", "node4")), horizon=5.0),
    WholeCohort(
        Path(__file__).parent / "fixtures" / "colon.csv",
        lambda _: 5.0,
        lambda people: people[["age", "node4"]],
    ),
)
REAL = {"Rotterdam": ROTTERDAM, "colon": COLON}


def clinic_of(example):
    return cohort_from(example.source, example.analysis.data)


def answers(example):
    """Each method's share dead by the example's horizon: its estimate, lower and upper."""
    cohort, known = clinic_of(example), example.source.known
    hybrid = rc.fit(cohort)
    methods = {
        "the clinic's Kaplan–Meier": rc.kaplan_meier(cohort),
        "with delayed entry": rc.kaplan_meier(cohort, delayed_entry=True),
        "hybrid": hybrid,
        "full likelihood": rc.fit(cohort, method="full"),
        "hybrid, given the true size": hybrid.with_community(known.size),
        "from onsets by period": rc.life_table(
            cohort, pd.DataFrame(known.onsets, columns=["start", "end", "people"])
        ),
    }
    return {
        name: method.progression(example.analysis.horizon).iloc[0][["estimate", "lower", "upper"]]
        for name, method in methods.items()
    }

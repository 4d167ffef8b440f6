"""What a cohort of ordinary delayed entry can say, beyond its one curve and its regression."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from referral_core.analysis.uncorrected import Uncorrected
from referral_core.arrays import Flags
from referral_core.cohort.cohort import Cohort
from referral_core.community.mix import groups_of
from referral_core.errors import FitError
from referral_core.estimation.kaplan_meier import KaplanMeier, kaplan_meier
from referral_core.inference.naive import delayed_entry_solution
from referral_core.intervals import Estimate
from referral_core.model.families import FAMILIES
from referral_core.reading.notes import Note

# A curve that reaches 100% while more than this share of people are still to be followed has ignored them.
_IGNORED = 0.05


def median_time(curve: KaplanMeier, cohort: Cohort) -> Estimate:
    """Where the curve and its limits first reach a half. Infinite where they never do."""
    rates = curve.progression(np.unique(cohort.exit))

    def crossing(column: str) -> float:
        reached = rates.index[rates[column] >= 0.5 - 1e-12]
        return float(reached[0]) if len(reached) else math.inf

    return Estimate(crossing("estimate"), crossing("upper"), crossing("lower"))


def ends_too_soon(curve: KaplanMeier, cohort: Cohort) -> bool:
    """Whether the few people at risk early on all had the event, so that later ones count for nothing."""
    return bool(curve.progression(np.quantile(cohort.exit, 1 - _IGNORED) - 1e-6).estimate.iloc[0] == 1)


def covariate_groups(cohort: Cohort, covariate: str | None) -> dict[str, Flags]:
    """A covariate's groups or, for None, those of the cohort's own group column."""
    if covariate is not None:
        return groups_of(cohort.covariates[covariate])
    assert cohort.group is not None
    return {str(name): cohort.group.codes == code for code, name in enumerate(cohort.group.categories)}


def curves_by_group(uncorrected: Uncorrected, groups: Mapping[str, Flags]) -> dict[str, KaplanMeier | str]:
    """Each group's curve, or why it has none."""
    curves: dict[str, KaplanMeier | str] = {}
    for name, members in groups.items():
        people, start = (
            uncorrected.cohort.take(np.flatnonzero(members)),
            uncorrected.model.delayed_entry_start,
        )
        try:
            curves[name] = kaplan_meier(people, delayed_entry=True, start=start)
        except FitError as error:
            curves[name] = str(error)
    return curves


def compare_families(cohort: Cohort) -> pd.DataFrame:
    """Each family's regression: log_likelihood, parameters, aic, and a note where there is no fit."""
    rows: dict[str, tuple] = {}
    for name in FAMILIES:
        try:
            solution = delayed_entry_solution(cohort, name)
        except FitError as error:
            rows[name] = (np.nan, np.nan, np.nan, str(error))
        else:
            height, count = solution.at.log_likelihood, solution.model.blocks.free_count
            rows[name] = (height, count, 2 * (count - height), "")
    return pd.DataFrame(list(rows.values()), list(rows), ["log_likelihood", "parameters", "aic", "note"])


def notes_that_apply(cohort: Cohort, delayed_entry: bool) -> list[Note]:
    """How the file was read. Delayed entry makes no use of the close, so has no doubt about it."""
    return [note for note in cohort.note_records if not (delayed_entry and note.kind == "one_close")]

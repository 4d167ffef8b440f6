"""One kind of patient, as a form describes them, and their risk by an analysis's main regression."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from referral_core.analysis.effects import main_solution
from referral_core.analysis.results import Results
from referral_core.arrays import checked_times
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.curves import round_percentiles
from referral_core.cohort.options import AGE_AT_ONSET
from referral_core.community.mix import is_indicator
from referral_core.inference.fitted_model import solution_of
from referral_core.inference.risk import Patient, needs_age, risk


@dataclass(frozen=True)
class Question:
    """A covariate to ask for, with a typical answer. A number has no `choices`."""

    name: str
    typical: str | float
    choices: tuple[str | float, ...] = ()


def questions(results: Results) -> list[Question]:
    """Each covariate, and then the age at onset if only the rate of death needs it."""
    cohort, asked = results.cohort, []
    for one, (_, column) in zip(cohort.design_spec.covariates, cohort.covariates.items(), strict=True):
        if choices := one.levels or ((0, 1) if is_indicator(column) else ()):
            asked.append(Question(one.name, choices[0], choices))
        else:
            asked.append(Question(one.name, round_percentiles(column.to_numpy(), (0.1, 0.5, 0.9))[1]))
    if results.main_fit is not None and needs_age(solution_of(results.main_fit), cohort):
        assert cohort.age_at_onset is not None
        asked.append(Question(AGE_AT_ONSET, round_percentiles(cohort.age_at_onset, (0.1, 0.5, 0.9))[1]))
    return asked


def patient_risk(results: Results, answers: Patient, times: Iterable[float] | float) -> pd.DataFrame:
    """If they did not die first. Needs a `main_regression`."""
    names = set(results.cohort.covariates)
    patient = {name: value for name, value in answers.items() if name in names}
    if results.main_fit is not None:
        return results.main_fit.risk(patient, times)
    solution = main_solution(results)
    assert solution is not None
    return risk(solution, True, results.cohort, patient, checked_times(times))


def beyond_the_data(cohort: Cohort, values: Mapping[str, object]) -> list[str]:
    """The covariates whose stated number is outside the range of everyone analysed."""
    table = cohort.covariates.select_dtypes("number")
    return [
        name
        for name, value in values.items()
        if name in table
        and isinstance(value, int | float)
        and not table[name].min() <= value <= table[name].max()
    ]

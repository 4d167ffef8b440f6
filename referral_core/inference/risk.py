"""The risk of one kind of patient: F(t | z), or the chance of the event before death."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.covariates.design import Covariate
from referral_core.cohort.options import AGE_AT_ONSET
from referral_core.community.groups import is_indicator
from referral_core.community.population import (
    LONGEST_LIFE,
    QUADRATURE_ERROR,
    SMALLEST_TAIL,
    Population,
    RisingLimits,
    for_few_events,
    grid_of_times,
    within_a_life,
)
from referral_core.errors import DataError
from referral_core.estimation.solution import Solution
from referral_core.inference.death_rates import age_at_onset, deaths_in
from referral_core.intervals import log_log_limits
from referral_core.model.people import People
from referral_core.reading.cells import key, quote, quote_some

Patient = Mapping[str, Any]
_TIMES_ON_GRID = 129


def risk(solution: Solution, bounded: bool, cohort: Cohort, patient: Patient, times: Floats) -> pd.DataFrame:
    z = solution.model.covariates.z_of(_as_table(cohort, patient))
    return replace(Population.stated(solution, bounded, z), one_patient=True).progression(times)


def risk_with_deaths(
    solution: Solution, bounded: bool, cohort: Cohort, patient: Patient, times: Floats, death_rate: object
) -> pd.DataFrame:
    """∫ f(v | z) S_D(v) dv up to each time."""
    model, person = solution.model, _person(solution, cohort, patient, death_rate)

    def by_formula(times: Floats) -> Floats:
        estimate, se, asked = np.zeros(len(times)), np.zeros(len(times)), times > 0
        ends = np.minimum(times[asked], LONGEST_LIFE)
        copies = person[np.zeros(len(ends), np.intp)]
        for rows, batch in (
            model.batches(solution.theta, copies, 1, solution.event_times) if len(ends) else ()
        ):
            chance = model.living.event_by_while_alive(batch.chances, batch.people, ends[rows])
            found = batch.in_theta(chance.dual / batch.chances.certain())
            places = np.flatnonzero(asked)[rows]
            estimate[places] = found.value
            se[places] = np.sqrt(np.sum(solution.covariance @ found.slope * found.slope, axis=0))
        limits = log_log_limits(estimate, 1 - estimate, se * for_few_events(solution))
        return np.vstack([estimate, np.where(estimate < SMALLEST_TAIL, [[0.0], [1.0]], limits)])

    grid = grid_of_times(solution, model.eta(solution.theta, person.z), _TIMES_ON_GRID)
    rising = RisingLimits.of(by_formula, within_a_life(grid))
    return rising.table(times, by_formula(times), bounded, QUADRATURE_ERROR)


def needs_age(solution: Solution, cohort: Cohort) -> bool:
    """Whether deaths depend on an age at onset that no covariate gives."""
    return solution.people.age is not None and age_at_onset(replace(cohort, age_at_onset=None)) is None


def _person(solution: Solution, cohort: Cohort, patient: Patient, death_rate: object) -> People:
    """Someone with the patient's covariates, age and sex. Their record plays no part."""
    given, age = dict(patient), None
    if needs_age(solution, cohort):
        if AGE_AT_ONSET not in given:
            raise _refusal(f"The rate of death depends on age, so give the patient's {quote(AGE_AT_ONSET)}.")
        age = np.array([_number(AGE_AT_ONSET, given.pop(AGE_AT_ONSET))])
    table = _as_table(cohort, given)
    person = replace(solution.people[:1], z=solution.model.covariates.z_of(table))
    if person.age is None:
        return person
    alone = replace(cohort.take(np.zeros(1, np.intp)), covariates=table, age_at_onset=age)
    if (age := age_at_onset(alone)) is None or not 0 <= age[0] <= 110:
        raise _refusal("To count deaths, the patient's age at onset must be from 0 to 110.")
    return replace(person, age=age, sex=None if person.sex is None else deaths_in(alone, death_rate).sex)


def _as_table(cohort: Cohort, patient: Patient) -> pd.DataFrame:
    covariates = cohort.design_spec.covariates
    names = [one.name for one in covariates]
    if not isinstance(patient, Mapping):
        raise _refusal("Describe the patient as {covariate: value}.")
    if unknown := [name for name in patient if name not in names]:
        have = f"They are {quote_some(names, 12)}." if names else "It has none."
        raise _refusal(f"{quote(unknown[0])} is not among the model's covariates. {have}")
    if missing := [name for name in names if name not in patient]:
        raise _refusal(f"The model needs the patient's {quote_some(missing, 12)}.")
    table = cohort.covariates
    return pd.DataFrame(
        {one.name: [_value(one, patient[one.name], table[one.name])] for one in covariates}, index=[0]
    )


def _value(one: Covariate, given: Any, column: pd.Series) -> str | float:
    if one.levels is not None:
        # A blank is no category, not even one that is called "None".
        blank = given is None or (isinstance(given, float) and math.isnan(given))
        for level in () if blank else one.levels:
            if key(level) == key(given):
                return level
        message = f"{quote(one.name)} must be one of {quote_some(one.levels, 12)}."
        raise DataError(message, setting="covariates", choices=one.levels)
    number = _number(one.name, given)
    if is_indicator(column) and number not in (0, 1):
        raise _refusal(f"{quote(one.name)} must be 0 or 1.")
    return number


def _number(name: str, given: Any) -> float:
    if not isinstance(given, Real | np.bool_) or not math.isfinite(given):
        raise _refusal(f"{quote(name)} must be a number.")
    return float(given)


def _refusal(message: str) -> DataError:
    return DataError(message, setting="covariates")

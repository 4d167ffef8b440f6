"""One kind of patient, as a form describes them, and whether the data holds anyone like them."""

from collections.abc import Mapping
from dataclasses import dataclass

from referral_core.analysis.answer import Answer
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.covariates.columns import OLDEST, holds_ages
from referral_core.cohort.covariates.design import round_percentiles
from referral_core.cohort.options import AGE_AT_ONSET
from referral_core.community.groups import is_indicator
from referral_core.errors import DataError
from referral_core.inference.fitted_model import solution_of
from referral_core.inference.risk import needs_age
from referral_core.reading.cells import quote


@dataclass(frozen=True)
class Question:
    """A covariate to ask for, with a typical answer. A number has no `choices`."""

    name: str
    typical: str | float
    choices: tuple[str | float, ...] = ()


def questions(answer: Answer) -> list[Question]:
    """Each covariate, and then the age at onset if only the rate of death needs it."""
    cohort, asked = answer.cohort, []
    for one, (_, column) in zip(cohort.design_spec.covariates, cohort.covariates.items(), strict=True):
        if choices := one.levels or ((0, 1) if is_indicator(column) else ()):
            asked.append(Question(one.name, choices[0], choices))
        else:
            asked.append(Question(one.name, round_percentiles(column.to_numpy(), (0.1, 0.5, 0.9))[1]))
    if answer.fit and needs_age(solution_of(answer.fit), cohort):
        assert cohort.age_at_onset is not None
        asked.append(Question(AGE_AT_ONSET, round_percentiles(cohort.age_at_onset, (0.1, 0.5, 0.9))[1]))
    return asked


def check_ages(cohort: Cohort, values: Mapping[str, object]) -> None:
    """Raises `DataError` for a typed age that nobody could have. A value may be a (mean, SD)."""
    numbers = cohort.covariates.select_dtypes("number")
    for name, value in values.items():
        is_age = holds_ages(name, numbers[name].to_numpy(float)) if name in numbers else name == AGE_AT_ONSET
        age, sd = value if isinstance(value, tuple) else (value, 0.0)
        if not is_age or not isinstance(age, int | float):
            continue
        if not 0 <= age <= OLDEST:
            raise DataError(f"{quote(name)} must be an age from 0 to {OLDEST} years, not {age:g}.")
        if sd > OLDEST / 2:
            raise DataError(f"Ages from 0 to {OLDEST} years cannot have an SD of {sd:g}.")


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

"""One kind of patient, as a form describes them, and whether the data holds anyone like them."""

from collections.abc import Mapping
from dataclasses import dataclass

from referral_core.analysis.answer import Answer
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.covariates.design import round_percentiles
from referral_core.cohort.options import AGE_AT_ONSET
from referral_core.community.groups import is_indicator
from referral_core.inference.fitted_model import solution_of
from referral_core.inference.risk import needs_age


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

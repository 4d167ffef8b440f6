"""A table of death rates from the user's file, in the form that an analysis keeps."""

import numpy as np

from referral_core.analysis.settings import ModelSettings
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.intake import Intake
from referral_core.errors import DataError, name_rows
from referral_core.inference.death_rates import age_in_doubt, age_question, deaths_in
from referral_core.reading import read_content
from referral_core.reading.cells import label

_MOST_ROWS = 500


def uploaded_death_rates(content: bytes, name: str) -> tuple[tuple[float, str, float], ...]:
    """Rows of age, sex (blank for anyone) and rate."""
    intake = Intake(read_content(content, name))
    ages, rates = (intake.as_numbers(intake.column(each, "death_rate"))[0] for each in ("age", "rate"))
    if len(ages) > _MOST_ROWS:
        raise DataError(f"A table of death rates has a row for each age and sex, and at most {_MOST_ROWS}.")
    if (bad := ~((ages >= 0) & (rates > 0) & (rates <= 1))).any():
        raise DataError(
            f"In {name_rows(intake.rows[bad].tolist())}, the age must be one number, where its band starts, "
            "and the rate above 0 and at most 1. Divide rates per 1,000 by 1,000."
        )
    sexes = np.full(len(ages), "") if intake.find("sex") is None else intake.column("sex", "death_rate")
    return tuple(zip(ages.tolist(), map(label, sexes), rates.tolist(), strict=True))


def check_death_rate(cohort: Cohort, model: ModelSettings) -> None:
    """Raises `DataError` if the rates need something that the cohort lacks, such as ages.

    A page can ask, so it does not go on with an age that a program would only be warned of.
    """
    if model.death_rate is not None and not model.event_first_is_lost:
        deaths_in(cohort, model.fit_options.death_rate)
        if isinstance(model.death_rate, tuple) and (covariate := age_in_doubt(cohort)) is not None:
            raise age_question(covariate)

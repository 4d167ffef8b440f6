"""Where the rate of death comes from: a number, a table by age and sex, or the clinic's own deaths."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from referral_core.arrays import Floats, Ints
from referral_core.cohort.audit import Audit
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.times.ages import AGES_AT, AgeCovariate
from referral_core.errors import DataError, ForCode, Message, argument, name_rows
from referral_core.model.people import deaths_watched
from referral_core.model.selection.mortality import ClinicMortality, ConstantMortality, DeathTable, Mortality
from referral_core.reading.cells import key, quote, words

# With fewer, the rise with age is little more than noise, and it is then carried back to young ages.
_DEATHS_FOR_AGE = 20
_LOOKS_LATER = "looks like a later age: it rises with the time since onset, or would make people too old"
_SEXES = {"f": "female", "w": "female", "woman": "female", "women": "female"}
_SEXES |= {"m": "male", "man": "male", "men": "male"}


@dataclass(frozen=True, eq=False)
class Deaths:
    """With each person's age at onset, and their sex as a row of the table, where the rate needs them."""

    mortality: Mortality | None = None
    age: Floats | None = None
    sex: Ints | None = None


def deaths_in(cohort: Cohort, death_rate: object) -> Deaths:
    if isinstance(death_rate, pd.DataFrame):
        return _from_table(cohort, death_rate)
    if death_rate is None:
        return _from_clinic(cohort)
    if isinstance(death_rate, bool) or not isinstance(death_rate, Real) or not 0 <= float(death_rate) < 1:
        raise _refusal("The death rate must be a yearly rate below 1, such as 0.02 for 2%, or a table.")
    return Deaths(ConstantMortality(float(death_rate)) if death_rate else None)


def age_at_onset(cohort: Cohort) -> Floats | None:
    """From dates of birth or stated ages, or else from a covariate called age, unless it is a later one."""
    if cohort.has_ages_at_onset:
        return cohort.age_at_onset
    covariate = cohort.age_covariate
    if covariate is None or covariate.verdict not in ("onset", "unsure"):
        return None
    column = cohort.covariates.get(covariate.name)
    return column.to_numpy() if column is not None and column.between(0, 110).all() else None


def enough_deaths_for_age(cohort: Cohort) -> bool:
    """Whether the clinic's own rate of death would rise with age, given the ages."""
    return cohort.death is not None and bool(deaths_watched(cohort)[0].sum() >= _DEATHS_FOR_AGE)


def age_in_doubt(cohort: Cohort) -> AgeCovariate | None:
    """The covariate about which the user has yet to say whether it is the age at onset."""
    covariate = cohort.age_covariate
    if covariate is None or cohort.has_ages_at_onset or covariate.name not in cohort.covariates:
        return None
    return covariate if covariate.verdict in ("unsure", "later") else None


def age_question(covariate: AgeCovariate) -> DataError:
    name = quote(covariate.name)
    found = _LOOKS_LATER if covariate.verdict == "later" else "may be a later age"
    message = Message(
        f"Death rates by age need the age at onset, and {name} {found}. Say whether it is the age at onset "
        "or at the first visit",
        argument(f'age={name} with age_at="onset" or "referral", when building the cohort'),
        ForCode(
            ", or give dates of birth.", instead=", under the questions on Data, or give dates of birth."
        ),
    )
    return DataError(message, setting="age_at", choices=AGES_AT)


def doubt_about_age(cohort: Cohort, mortality: Mortality | None) -> str:
    """What a fit with this rate of death must say about the ages. Empty if nothing."""
    by_age = isinstance(mortality, DeathTable) or (
        isinstance(mortality, ClinicMortality) and enough_deaths_for_age(cohort)
    )
    if not by_age or (covariate := age_in_doubt(cohort)) is None:
        return ""
    name, ask = quote(covariate.name), "Say when that age was taken, or give dates of birth."
    if covariate.verdict == "later":
        return f"Please check: {name} {_LOOKS_LATER}. So one rate of death was used for all ages. {ask}"
    if age_at_onset(cohort) is None:
        return ""
    return (
        f"Please check: the rate of death takes {name} for the age at onset, which the file cannot confirm. "
        f"If it is a later age, such as that at the first visit, the results may be far out. {ask}"
    )


def _from_clinic(cohort: Cohort) -> Deaths:
    if cohort.death is None:
        return Deaths()
    died, until = deaths_watched(cohort)
    if not died.any():
        return Deaths()
    age = age_at_onset(cohort) if enough_deaths_for_age(cohort) else None
    return Deaths(ClinicMortality(None if age is None else float(np.mean((age + until)[died]))), age)


def _from_table(cohort: Cohort, table: pd.DataFrame) -> Deaths:
    """Columns age (where each band starts), rate and, if it differs by sex, sex."""
    audit = Audit(table)
    starts, rates = (audit.as_numbers(audit.column(name, "death_rate"))[0] for name in ("age", "rate"))
    if (bad := ~((starts >= 0) & (rates > 0) & (rates <= 1))).any():
        raise _refusal(
            f"In the table of death rates, {name_rows(audit.rows[bad].tolist())}: each needs an age, and a "
            "yearly rate above 0 and at most 1. Divide rates per 1,000 by 1,000."
        )
    if (age := age_at_onset(cohort)) is None:
        if (covariate := age_in_doubt(cohort)) is not None and covariate.verdict == "later":
            raise age_question(covariate)
        message = Message(
            "Death rates by age need everyone's date of birth",
            argument("birth"),
            ", or their age at onset or at the first visit",
            argument("age and age_at"),
            ".",
        )
        raise DataError(message, setting="death_rate")
    by_sex = audit.find("sex") is not None
    of_row = np.array(
        [_sex(cell) for cell in audit.column("sex", "death_rate")] if by_sex else [""] * len(table)
    )
    sexes = sorted(set(of_row.tolist()))
    bands = [_bands(starts[of_row == sex], rates[of_row == sex]) for sex in sexes]
    mortality = DeathTable(tuple(ages for ages, _ in bands), tuple(logs for _, logs in bands))
    return Deaths(mortality, age, _sex_codes(cohort, sexes) if by_sex else None)


def _bands(starts: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """Each band's middle age and log rate. The last band is as wide as the one before it."""
    order = np.argsort(starts)
    widths = np.diff(starts[order])
    if (widths == 0).any():
        raise _refusal(
            "The table of death rates gives an age twice. If it differs by sex, add a column: sex."
        )
    return starts[order] + np.append(widths, widths[-1:] if len(widths) else 0.0) / 2, np.log(rates[order])


def _sex_codes(cohort: Cohort, sexes: list[str]) -> Ints:
    name = next((name for name in cohort.covariates if words(str(name)) in ("sex", "gender")), None)
    if name is None:
        raise _refusal('Death rates by sex need a covariate called "sex".')
    codes, values = pd.factorize(cohort.covariates[name])
    if missing := [value for value in values if _sex(value) not in sexes]:
        raise _refusal(f"The table of death rates has no rows for the sex {quote(missing[0])}.")
    return np.array([sexes.index(_sex(value)) for value in values])[codes]


def _sex(cell: object) -> str:
    return _SEXES.get(key(cell), key(cell))


def _refusal(message: str) -> DataError:
    return DataError(message, setting="death_rate")

"""A column of ages, and when they were taken. Deaths by age need the age at onset, and no later one."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from referral_core.arrays import Floats
from referral_core.cohort.ages import OLDEST, keep_age_at_onset
from referral_core.cohort.categories import Categories
from referral_core.cohort.intake import Intake
from referral_core.cohort.options import AGE_AT_ONSET, Options
from referral_core.cohort.times import Times
from referral_core.errors import DataError, Message, argument, check_choice
from referral_core.reading.cells import quote, words

AGES_AT = ("onset", "referral", "other")
_AN_AGE = re.compile(
    r"age( at)?( (?P<at>onset|infection|diagnosis|exposure|seroconversion|surgery))?( years?)?"
)
# Either may be the onset, or may come years after it. The onset's own column then says which.
_NOT_ALWAYS_ONSET = {"diagnosis": "diagnos", "surgery": "surg"}
# An age in completed years is up to a year short.
_ROUNDING = 1.0
# Fewer people than this may be slips of the pen.
_FEWEST, _LEAST_SHARE = 3, 0.02
_NEARLY_ALL = 0.9
_STANDARD_ERRORS = 3.0
# Years of age a year: halfway between an age at onset and a later one.
_HALF = 0.5

Verdict = Literal["onset", "unsure", "later", "other"]


@dataclass(frozen=True)
class AgeCovariate:
    """Whether a covariate is the age at onset. It is judged once, so that every refit takes it alike.

    It is "later" where its values say that it is not, and "other" where the user or the births do.
    """

    name: str
    verdict: Verdict


def read_age_column(intake: Intake, options: Options, times: Times) -> None:
    """The ages at onset that a stated column gives, for everyone who has no date of birth."""
    if options.age is None:
        if options.age_at is not None:
            raise DataError(
                Message("Choose the column that holds the age", argument("age"), "."), setting="age"
            )
        return
    column, name = intake.column(options.age, "age"), quote(options.age)
    if options.age_at is None:
        said = f"Say whether {name} is the age at onset, the age at the first visit, or neither"
        raise DataError(Message(said, argument("age_at"), "."), setting="age_at", choices=AGES_AT)
    check_choice("age_at", options.age_at, AGES_AT)
    if options.age_at == "other":
        return
    given, empty = intake.as_numbers(column)
    if np.isnan(given).all():
        raise DataError(f"{name} holds no numbers, so it is not an age in years.", setting="age")
    intake.reject_unread(column, np.isnan(given) & ~empty, empty, "number")
    when = "onset" if options.age_at == "onset" else "the first visit"
    ages = given - (0.0 if options.age_at == "onset" else times.referral)
    intake.reject(
        (given < 0) | (ages < -_ROUNDING) | (ages + times.exit > OLDEST),
        "impossible_age",
        f"As the age at {when}, {name} puts birth after onset, or the age at exit over {OLDEST}",
        f"Is it the age at {when}, in years?",
        options.age,
    )
    ages = np.maximum(ages, 0)
    intake.note("age_at_onset", f"{name} was taken as the age at {when}.")
    if _rises_with_time(ages, times, intake):
        said = f"the age at onset that {name} gives rises with the time since onset, as a later age would."
        intake.note("age_at_onset", f"{said} If it is not the age at {when}, say so.", doubt=True)
    if options.age_at == "referral" and options.uses(options.age):
        said = f"{name}, an age at the first visit, depends on when people came, so it can bias the rates"
        intake.note(
            "age_at_onset", f"{said} as a risk factor. Use {quote(AGE_AT_ONSET)} instead.", doubt=True
        )
    if (by_birth := times.optional.get("age_at_onset")) is None:
        keep_age_at_onset(intake, options, times, ages)
    else:
        times.optional["age_at_onset"] = ages = np.where(np.isnan(by_birth), ages, by_birth)
    intake.note_any("age_unknown", f"{name} gives no age for ", np.isnan(ages), ".")


def age_covariate(
    intake: Intake, options: Options, times: Times, covariates: Mapping[str, Floats | Categories]
) -> AgeCovariate | None:
    """The covariate that is likeliest to be the age at onset, if any is called an age or stated to be one."""
    stated = intake.find(options.age)
    found = [
        AgeCovariate(name, _judge(intake, options, times, name, values))
        for name, values in covariates.items()
        if not isinstance(values, Categories)
        and (_AN_AGE.fullmatch(words(str(name))) or intake.find(name) == stated)
    ]
    return min(found, key=lambda one: ("onset", "unsure", "later", "other").index(one.verdict), default=None)


def _judge(intake: Intake, options: Options, times: Times, name: str, ages: Floats) -> Verdict:
    if intake.find(name) == intake.find(options.age):
        return "onset" if options.age_at == "onset" else "other"
    if _named_for_onset(name, options):
        return "onset"
    valid = intake.valid
    gaps = np.abs(ages - times.optional.get("age_at_onset", np.nan))[valid]
    if len(gaps := gaps[~np.isnan(gaps)]) >= min(_FEWEST, valid.sum()):
        return "onset" if np.mean(gaps <= 2 * _ROUNDING) >= _NEARLY_ALL else "other"
    enough = max(_FEWEST, _LEAST_SHARE * valid.sum())
    if (ages + times.exit > OLDEST)[valid].sum() >= enough:
        return "later"
    # Nobody is younger at their first visit, or after it, than the years that they took to come.
    if ((ages > 0) & (ages + _ROUNDING < times.referral))[valid].sum() >= enough:
        return "onset"
    # Ages that do not rise prove nothing: a clinic may see everyone at about the same age.
    return "later" if _rises_with_time(ages, times, intake) else "unsure"


def _named_for_onset(name: str, options: Options) -> bool:
    named = _AN_AGE.fullmatch(words(str(name)))
    if named is None or named["at"] is None:
        return False
    stem = _NOT_ALWAYS_ONSET.get(named["at"])
    return stem is None or any(stem in words(str(column)) for column in (*options.onsets, options.onset_date))


def _rises_with_time(ages: Floats, times: Times, intake: Intake) -> bool:
    """An age at referral, exit or the close gains about a year for each year from onset to that moment."""
    known = intake.valid & ~np.isnan(ages)
    # Ages at onset often drift over the calendar, so the time to the close must show it more clearly.
    for time, beyond in ((times.referral, 0.0), (times.exit, 0.0), (times.close, _HALF)):
        x, y = time[known], ages[known]
        if len(x) <= _FEWEST or np.ptp(x) == 0:
            continue
        x, y = x - x.mean(), y - y.mean()
        slope = x @ y / (x @ x)
        error = np.sqrt(np.sum((y - slope * x) ** 2) / (len(x) - 2) / (x @ x))
        if slope > max(_HALF, beyond + _STANDARD_ERRORS * error):
            return True
    return False

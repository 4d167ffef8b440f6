"""The age at onset, from a date of birth or a column of ages. Deaths by age need it, and no later age."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from referral_core.arrays import Floats
from referral_core.cohort.audit import Audit
from referral_core.cohort.covariates.columns import OLDEST, Categories
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, Periods
from referral_core.cohort.dates.reader import DateReader, today
from referral_core.cohort.options import AGE_AT_ONSET, Options
from referral_core.cohort.times.order import Times
from referral_core.errors import DataError, check_choice
from referral_core.reading.cells import quote, words
from referral_core.reading.date_text import ORDERS
from referral_core.reading.notes import ask_for


def read_births(reader: DateReader, onsets: Periods) -> Periods:
    """NaN where there is none. That is a bad row only for a model that uses the age."""
    column, audit = reader.columns["birth"], reader.audit
    latest = np.nanmax(onsets.last) if onsets.known.any() else today()
    births, name = column.periods(reader.order or ORDERS[0], latest), quote(column.cells.name)
    advice = "Correct one of the two, and write years with four digits."
    audit.reject(births.first > onsets.last, "born_after_onset", f"Birth ({name}) is after onset", advice)
    too_old = onsets.first - births.last > OLDEST * DAYS_PER_YEAR
    audit.reject(too_old, "too_old", f"Birth ({name}) is over {OLDEST} years before onset", advice)
    audit.note_any("birth_unknown", f"{name} gives no date for ", ~births.known, ", whose age is unknown.")
    return births


def age_on(day: Floats, births: Periods) -> Floats:
    # The middle of the year of birth may come after an onset in that year.
    return np.maximum(day - births.day("middle"), 0) / DAYS_PER_YEAR


def keep_age_at_onset(audit: Audit, options: Options, times: Times, ages: Floats) -> None:
    """Store the ages, and put them among the table's columns for a model that asks for them."""
    times.optional["age_at_onset"] = ages
    if not options.uses(AGE_AT_ONSET):
        return
    if (own := audit.find(AGE_AT_ONSET)) is None:
        audit.table = audit.table.copy(deep=False)
        audit.table[AGE_AT_ONSET] = ages
    elif own != options.onset:
        audit.note("age_at_onset", f"The covariate {quote(own)} is the file's own column of that name.")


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


def read_age_column(audit: Audit, options: Options, times: Times) -> None:
    """The ages at onset that a stated column gives, for everyone who has no date of birth."""
    if options.age is None:
        if options.age_at is not None:
            raise ask_for("age", "Choose the column that holds the age")
        return
    column, name = audit.column(options.age, "age"), quote(options.age)
    if options.age_at is None:
        said = f"Say whether {name} is the age at onset, the age at the first visit, or neither"
        raise ask_for("age_at", said, AGES_AT)
    check_choice("age_at", options.age_at, AGES_AT)
    if options.age_at == "other":
        return
    given, empty = audit.as_numbers(column)
    if np.isnan(given).all():
        raise DataError(f"{name} holds no numbers, so it is not an age in years.", setting="age")
    audit.reject_unread(column, np.isnan(given) & ~empty, empty, "number")
    when = "onset" if options.age_at == "onset" else "the first visit"
    ages = given - (0.0 if options.age_at == "onset" else times.referral)
    impossible = (given < 0) | (ages < -_ROUNDING) | (ages + times.exit > OLDEST)
    reason = f"As the age at {when}, {name} puts birth after onset, or the age at exit over {OLDEST}"
    audit.reject(impossible, "impossible_age", reason, f"Is it the age at {when}, in years?", options.age)
    ages = np.maximum(ages, 0)
    audit.note("age_at_onset", f"{name} was taken as the age at {when}.")
    if _rises_with_time(ages, times, audit):
        said = f"the age at onset that {name} gives rises with the time since onset, as a later age would."
        audit.note("age_at_onset", f"{said} If it is not the age at {when}, say so.", doubt=True)
    if options.age_at == "referral" and options.uses(options.age):
        said = f"{name}, an age at the first visit, depends on when people came, so it can bias the risks"
        audit.note("age_at_onset", f"{said} as a covariate. Use {quote(AGE_AT_ONSET)} instead.", doubt=True)
    if (by_birth := times.optional.get("age_at_onset")) is None:
        keep_age_at_onset(audit, options, times, ages)
    else:
        times.optional["age_at_onset"] = ages = np.where(np.isnan(by_birth), ages, by_birth)
    audit.note_any("age_unknown", f"{name} gives no age for ", np.isnan(ages), ".")


def age_covariate(
    audit: Audit, options: Options, times: Times, covariates: Mapping[str, Floats | Categories]
) -> AgeCovariate | None:
    """The covariate that is likeliest to be the age at onset, if any is called an age or stated to be one."""
    stated = audit.find(options.age)
    found = [
        AgeCovariate(name, _judge(audit, options, times, name, values))
        for name, values in covariates.items()
        if not isinstance(values, Categories)
        and (_AN_AGE.fullmatch(words(str(name))) or audit.find(name) == stated)
    ]
    return min(found, key=lambda one: ("onset", "unsure", "later", "other").index(one.verdict), default=None)


def _judge(audit: Audit, options: Options, times: Times, name: str, ages: Floats) -> Verdict:
    if audit.find(name) == audit.find(options.age):
        return "onset" if options.age_at == "onset" else "other"
    if _named_for_onset(name, options):
        return "onset"
    valid = audit.valid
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
    return "later" if _rises_with_time(ages, times, audit) else "unsure"


def _named_for_onset(name: str, options: Options) -> bool:
    named = _AN_AGE.fullmatch(words(str(name)))
    if named is None or named["at"] is None:
        return False
    stem = _NOT_ALWAYS_ONSET.get(named["at"])
    return stem is None or any(stem in words(str(column)) for column in (*options.onsets, options.onset_date))


def _rises_with_time(ages: Floats, times: Times, audit: Audit) -> bool:
    """An age at referral, exit or the close gains about a year for each year from onset to that moment."""
    # A value that is nobody's age, such as a code or a slip, would swamp the slope and its error.
    known = audit.valid & (np.abs(ages) <= OLDEST)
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

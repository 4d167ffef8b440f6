"""Where follow-up really ends, once treatment, the last clear test and death are allowed for."""

from __future__ import annotations

from numbers import Real

import numpy as np

from referral_core.cohort.intake import Intake
from referral_core.cohort.options import Options
from referral_core.cohort.times import Rounding, Times, resolve_ties
from referral_core.errors import DataError, Message, argument
from referral_core.reading.cells import people

_LONGEST_BACKLOG = 50
_FEWEST_LATE_DEATHS, _SHARE_OF_LATE_DEATHS = 5, 0.25


def end_follow_up(
    intake: Intake, options: Options, times: Times, at_onset: Rounding, at_event: Rounding
) -> None:
    """Censor at the last clear test and at treatment, and settle ties, keeping everyone's times in order."""
    optional = times.optional
    times.backlog = _backlog(options)
    if optional.keys() & {"treatment", "last_clear"}:
        optional["last_contact"] = times.exit
    if "last_clear" in optional:
        optional["last_clear"] = np.minimum(np.fmax(optional["last_clear"], times.referral), times.exit)
        _note_visits(intake, times)
    if "treatment" in optional:
        _censor_at_treatment(intake, times)
    if "last_clear" in optional:
        times.exit = np.where(times.event, times.exit, np.minimum(times.exit, optional["last_clear"]))
    known = optional.get("last_clear", times.exit) >= times.exit

    resolve_ties(intake, times, options.point_masses, at_onset, at_event)
    # A tie that was moved, or the middle of a year or a month, may have passed a later time.
    for name in optional.keys() & {"last_contact", "death"}:
        optional[name] = np.maximum(optional[name], optional.get("last_contact", times.exit))
        optional[name] = np.maximum(optional[name], times.exit)
    if "treatment" in optional:
        optional["treatment"] = np.maximum(optional["treatment"], times.exit)
    if "last_clear" in optional:
        clear = np.clip(optional["last_clear"], times.referral, times.exit)
        optional["last_clear"] = np.where(known, times.exit, clear)
    if "death" in optional:
        _note_deaths(intake, times)


def _backlog(options: Options) -> float:
    years = options.backlog
    if isinstance(years, bool) or not isinstance(years, Real) or not 0 <= float(years) <= _LONGEST_BACKLOG:
        raise DataError(
            f"The backlog must be a number of years from 0 to {_LONGEST_BACKLOG}: how long the people who "
            "were already ill took to come in.",
            setting="backlog",
        )
    if years and not options.gives("records_begin"):
        message = Message(
            "A backlog runs from the start of the records. Say when they begin",
            argument("records_begin"),
            ", or remove the backlog.",
        )
        raise DataError(message, setting="backlog")
    return float(years)


def _note_visits(intake: Intake, times: Times) -> None:
    def sentence(events: int, event_free: int) -> str:
        return (
            f"For {people(events)}, the event happened at some time between the last clear test and the day "
            "it was found. Follow-up without the event ends at the last clear test, which is before the last "
            f"contact for {people(event_free)}. Where there is no test since referral, the referral stands "
            "for it."
        )

    earlier = times.optional["last_clear"] < times.exit
    intake.note_counts("last_clear", sentence, earlier & times.event, earlier & ~times.event)


def _censor_at_treatment(intake: Intake, times: Times) -> None:
    def sentence(censored: int, events: int) -> str:
        return (
            f"Follow-up ends at the start of treatment for {people(censored)}. "
            f"Events after it, which do not count: {events:,}."
        )

    start = np.maximum(times.optional["treatment"], times.referral)
    # An event on the day that treatment began came first: it is often the reason for the treatment.
    treated = start < times.exit
    lost = treated & times.event
    intake.note_counts("treatment", sentence, treated, lost)
    intake.note_any(
        "treated_between_tests",
        "treatment began between the last clear test and the finding of the event for ",
        lost & (times.optional.get("last_clear", times.exit) < start),
        ". They count as event-free until that test. If some had the event before treatment, the rate is "
        "too low.",
        doubt=True,
    )
    times.exit, times.event = np.where(treated, start, times.exit), times.event & ~treated


def _note_deaths(intake: Intake, times: Times) -> None:
    death = times.optional["death"]
    died = ~times.event & (death <= times.follow_up_end)
    treated = times.optional.get("treatment", np.inf) < death
    untreated = died & ~treated
    intake.note_counts("deaths", _deaths, untreated, died & treated, times.event & ~np.isnan(death))
    late = untreated & (death > times.optional.get("last_contact", times.exit) + 2)
    intake.note_counts("deaths_after_contact", _late_deaths, late, untreated, doubt=True)


def _deaths(untreated: int, treated: int, after_event: int) -> str:
    after_treatment = f" After treatment: {treated:,}." if treated else ""
    return (
        f"Deaths before the event, during follow-up: {untreated:,}.{after_treatment} Deaths after the event, "
        f"which change nothing: {after_event:,}."
    )


def _late_deaths(late: int, untreated: int) -> str:
    if late < max(_FEWEST_LATE_DEATHS, _SHARE_OF_LATE_DEATHS * untreated):
        return ""
    return (
        f"{people(late)} died over two years after they were last seen. The living count only until they "
        "were last seen, so a death rate taken from this file will be too high. State the rate instead."
    )

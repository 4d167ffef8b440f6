"""What became of each person, and where follow-up ends: the event, the last contact, death and treatment."""

import re
from dataclasses import dataclass
from numbers import Real
from typing import Protocol

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.audit import Audit
from referral_core.cohort.dates.periods import Periods
from referral_core.cohort.options import PERSONAL, Options
from referral_core.cohort.times.doubts import DEATH
from referral_core.cohort.times.order import Rounding, Times, resolve_ties
from referral_core.cohort.times.statuses import list_statuses, read_status, statuses_matching
from referral_core.errors import DataError, Message, argument
from referral_core.reading.cells import quote, spread, words
from referral_core.typeset.cells import Count

_DENIAL = re.compile(r"\b(no|not|alive)\b")


class TimeColumns(Protocol):
    """A table's columns of times by role, on one scale: days for dates, years for the rest."""

    def read(self, role: str, needed: Flags) -> Periods:
        """Rows without a time are rejected where it is `needed`."""

    def filled(self, role: str) -> Flags:
        """The cells that are not blank, and do not say that there was no such time."""


@dataclass(frozen=True)
class Outcomes:
    exit: Periods
    """The event, or else the last contact."""
    event: Flags
    personal: dict[str, Periods]
    """The times that only some people have, by name."""


def read_outcomes(audit: Audit, options: Options, columns: TimeColumns, onset: Floats | float) -> Outcomes:
    """Rejects the rows whose times cannot be read, or come before the earliest possible `onset`."""
    nobody = np.zeros(len(audit.rows), bool)
    if options.event is None and options.event_date is None:
        raise DataError("Choose the column with the event's status or date.", setting="event")
    dated = nobody if options.event_date is None else columns.filled("event_date")
    found = None if options.event_date is None else columns.read("event_date", dated)
    has_death = columns.filled("death") if options.gives("death") else nobody
    ends_in_death = has_death & ~columns.filled("exit") if has_death.any() else nobody
    seen = columns.read("exit", ~dated & ~ends_in_death)
    event, dead = _event_and_death(audit, options, dated)

    personal, never = {}, Periods(*np.full((2, len(nobody)), np.nan))
    for time, name in options.personal_times.items():
        filled = columns.filled(time.name)
        at = personal[time.name] = columns.read(time.name, filled).where(filled, never)
        reason = f"{time.label} ({quote(name)}) is before onset"
        audit.reject(at.last < onset, f"{time.name}_before_onset", reason, "Correct one of the two.")
    if "death" in personal:
        seen = personal["death"].where(ends_in_death, seen)
    exit = seen if found is None else found.where(dated, seen)
    if options.death_values is not None:
        by_status = seen.where(seen.last >= exit.first, exit).where(dead, never)
        personal["death"] = personal.get("death", by_status).where(has_death, by_status)
    elif "death" in personal and options.event is not None:
        _doubt_undated_deaths(audit, options, ~event & ~has_death)
    return Outcomes(exit, event, personal)


def _doubt_undated_deaths(audit: Audit, options: Options, undated: Flags) -> None:
    statuses = list_statuses(audit, options.event)
    deaths = [DEATH.search(said) and not _DENIAL.search(said) for said in map(words, statuses.labels)]
    if (doubted := spread(list(map(bool, deaths)), statuses.codes, False) & undated & audit.valid).any():
        before = f"{quote(options.event)} seems to give a death that has no time of death in"
        after = ". They count as leaving alive. To put the death at exit, say which values mean death."
        audit.doubt_rows("undated_deaths", before, doubted, after, audit.rows_of(options.event))


def _event_and_death(audit: Audit, options: Options, dated: Flags) -> tuple[Flags, Flags]:
    """Who had the event, and whose status says that they died."""
    status, dead = options.event, np.zeros_like(dated)
    if options.death_values is not None:
        if status is None:
            message = "The values that mean death need a status column. Choose one."
            raise DataError(message, setting="death_values")
        dead = statuses_matching(audit, status, options.death_values, "death_values")
    if options.event_date is None:
        return _read_event(audit, options, dead), dead

    name = quote(options.event_date)
    # Beside the event's own date, a status may be there only to say who died.
    if status is not None and (options.death_values is None or options.event_values is not None):
        event = _read_event(audit, options, dead)
        reason = f"The status ({quote(status)}) disagrees with the date of the event ({name})"
        advice = "Everyone with the event needs its date, and nobody else should have one."
        audit.reject((event != dated) & ~dead, "status_and_date", reason, advice)

    def sentence(events: int, others: int) -> Message:
        said = "A {} in {} is the event ({}). The others ({}) are event-free at {}."
        kind = "date" if options.dated else "time"
        return Message.of(said, kind, name, Count(events).people, Count(others), quote(options.exit))

    audit.note_counts("event_date", sentence, dated, ~dated)
    return dated, dead


def _read_event(audit: Audit, options: Options, dead: Flags) -> Flags:
    deaths_declared = options.gives("death") or options.death_values is not None
    event = read_status(audit, options.event, options.event_values, deaths_declared)
    if (event & dead).any():
        raise DataError(
            f"A value of {quote(options.event)} cannot mean both the event and death before the event. "
            "If death is the event, choose no values for death.",
            setting="death_values",
        )
    return event


def check_outcomes(audit: Audit, options: Options, outcomes: Outcomes, referral: Periods) -> None:
    """Reject rows whose death, treatment or last clear test is out of order on every reading of its date."""
    named = {time.name: f"{time.label} ({quote(options.column_of(time.name))})" for time in PERSONAL}
    death, treatment, clear = (outcomes.personal.get(name) for name in ("death", "treatment", "last_clear"))
    if death is not None and options.gives("death"):
        for what, later in (("referral", referral), ("exit", outcomes.exit)):
            reason = f"{named['death']} is before {what}"
            advice = f"Correct one of the two: nobody's {what} can follow their death."
            audit.reject(death.last < later.first, f"death_before_{what}", reason, advice)
    if treatment is not None:
        audit.reject(
            treatment.last < referral.first,
            "treated_before_referral",
            f"{named['treatment']} began before referral",
            "These people have no untreated time on file, so they cannot show how the disease progresses "
            "without treatment. Unless a date is wrong, leave them out.",
        )
    if treatment is not None and death is not None:
        reason = f"{named['treatment']} began after death"
        audit.reject(treatment.first > death.last, "treated_after_death", reason, "Correct one of the two.")
    if clear is not None:
        late, event = clear.first > outcomes.exit.last, outcomes.event
        advice = "Give the last clear test before the event or, if the event was a false alarm, remove it."
        audit.reject(late & event, "clear_after_event", f"{named['last_clear']} is after the event", advice)
        advice = "A test is a contact, so correct the test or move the exit to it."
        audit.reject(late & ~event, "clear_after_exit", f"{named['last_clear']} is after exit", advice)


def referral_at_event(
    audit: Audit, outcomes: Outcomes, referral: Periods, close: Floats, year: float
) -> Periods:
    """Referrals, moved back to an event that came up to a year earlier. `year` is a year on their scale."""
    lead = referral.first - outcomes.exit.last
    moved = outcomes.event & (lead > 0) & (lead <= year) & (referral.first <= close) & audit.valid
    before = "The event is dated up to a year before the first visit for "
    after = ". It was taken to be what brought them to the clinic, so referral was recorded at the event."
    audit.note_any("referral_at_event", before, moved, after)
    return outcomes.exit.where(moved, referral)


_LONGEST_BACKLOG = 50
_FEWEST_LATE_DEATHS, _SHARE_OF_LATE_DEATHS = 5, 0.25


def end_follow_up(
    audit: Audit, options: Options, times: Times, at_onset: Rounding, at_event: Rounding
) -> None:
    """Censor at the last clear test and at treatment, and settle ties, keeping everyone's times in order."""
    optional = times.optional
    times.backlog = _backlog(options)
    if optional.keys() & {"treatment", "last_clear"}:
        optional["last_contact"] = times.exit
    if "last_clear" in optional:
        optional["last_clear"] = np.minimum(np.fmax(optional["last_clear"], times.referral), times.exit)
        _note_visits(audit, times)
    if "treatment" in optional:
        _censor_at_treatment(audit, times)
    if "last_clear" in optional:
        times.exit = np.where(times.event, times.exit, np.minimum(times.exit, optional["last_clear"]))
    known = optional.get("last_clear", times.exit) >= times.exit

    resolve_ties(audit, times, options.point_masses, at_onset, at_event)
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
        _note_deaths(audit, times)


def _backlog(options: Options) -> float:
    years = options.backlog
    if isinstance(years, bool) or not isinstance(years, Real) or not 0 <= float(years) <= _LONGEST_BACKLOG:
        raise DataError(
            f"The backlog must be a number of years from 0 to {_LONGEST_BACKLOG}: how long the people who "
            "were already ill took to come in.",
            setting="backlog",
        )
    if years and not options.gives("records_begin"):
        said = "A backlog runs from the start of the records. Say when they begin{}, or remove the backlog."
        raise DataError(Message.of(said, argument("records_begin")), setting="backlog")
    return float(years)


def _note_visits(audit: Audit, times: Times) -> None:
    def sentence(events: int, event_free: int) -> Message:
        return Message.of(
            "For {}, the event happened at some time between the last clear test and the day it was found. "
            "Follow-up without the event ends at the last clear test, which is before the last contact for "
            "{}. Where there is no test since referral, the referral stands for it.",
            Count(events).people,
            Count(event_free).people,
        )

    earlier = times.optional["last_clear"] < times.exit
    audit.note_counts("last_clear", sentence, earlier & times.event, earlier & ~times.event)


def _censor_at_treatment(audit: Audit, times: Times) -> None:
    def sentence(censored: int, events: int) -> Message:
        said = "Follow-up ends at the start of treatment for {}. Events after it, which do not count: {}."
        return Message.of(said, Count(censored).people, Count(events))

    start = np.maximum(times.optional["treatment"], times.referral)
    # An event on the day that treatment began came first: it is often the reason for the treatment.
    treated = start < times.exit
    lost = treated & times.event
    audit.note_counts("treatment", sentence, treated, lost)
    audit.note_any(
        "treated_between_tests",
        "treatment began between the last clear test and the finding of the event for ",
        lost & (times.optional.get("last_clear", times.exit) < start),
        ". They count as event-free until that test. If some had the event before treatment, the risk is "
        "too low.",
        doubt=True,
    )
    times.exit, times.event = np.where(treated, start, times.exit), times.event & ~treated


def _note_deaths(audit: Audit, times: Times) -> None:
    death = times.optional["death"]
    died = ~times.event & (death <= times.follow_up_end)
    treated = times.optional.get("treatment", np.inf) < death
    untreated = died & ~treated
    audit.note_counts("deaths", _deaths, untreated, died & treated, times.event & ~np.isnan(death))
    late = untreated & (death > times.optional.get("last_contact", times.exit) + 2)
    audit.note_counts("deaths_after_contact", _late_deaths, late, untreated, doubt=True)


def _deaths(untreated: int, treated: int, after_event: int) -> Message:
    return Message(
        Message("Deaths before the event, during follow-up: ", Count(untreated), ". "),
        Message("After treatment: ", Count(treated), ". ") if treated else "",
        Message("Deaths after the event, which change nothing: ", Count(after_event), "."),
    )


def _late_deaths(late: int, untreated: int) -> Message | None:
    if late < max(_FEWEST_LATE_DEATHS, _SHARE_OF_LATE_DEATHS * untreated):
        return None
    return Message(
        Count(late).people,
        " died over two years after they were last seen. The living count only until they were last seen, so "
        "a death rate taken from this file will be too high. State the rate instead.",
    )

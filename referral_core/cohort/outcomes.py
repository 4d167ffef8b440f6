"""What became of each person, as the file records it: the event, the last contact, death and treatment."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.dates.periods import Periods
from referral_core.cohort.events import list_statuses, read_status, statuses_matching
from referral_core.cohort.intake import Intake
from referral_core.cohort.lookalikes import DEATH
from referral_core.cohort.optional_times import PERSONAL
from referral_core.cohort.options import Options
from referral_core.errors import DataError
from referral_core.reading.cells import people, quote, spread, words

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


def read_outcomes(intake: Intake, options: Options, columns: TimeColumns, onset: Floats | float) -> Outcomes:
    """Rejects the rows whose times cannot be read, or come before the earliest possible `onset`."""
    nobody = np.zeros(len(intake.rows), bool)
    if options.event is None and options.event_date is None:
        raise DataError("Choose the column with the event's status or date.", setting="event")
    dated = nobody if options.event_date is None else columns.filled("event_date")
    found = None if options.event_date is None else columns.read("event_date", dated)
    has_death = columns.filled("death") if options.gives("death") else nobody
    ends_in_death = has_death & ~columns.filled("exit") if has_death.any() else nobody
    seen = columns.read("exit", ~dated & ~ends_in_death)
    event, dead = _event_and_death(intake, options, dated)

    personal, never = {}, Periods(*np.full((2, len(nobody)), np.nan))
    for time, name in options.times.items():
        if not time.is_limit:
            filled = columns.filled(time.name)
            at = personal[time.name] = columns.read(time.name, filled).where(filled, never)
            reason = f"{time.label} ({quote(name)}) is before onset"
            intake.reject(at.last < onset, f"{time.name}_before_onset", reason, "Correct one of the two.")
    if "death" in personal:
        seen = personal["death"].where(ends_in_death, seen)
    exit = seen if found is None else found.where(dated, seen)
    if options.death_values is not None:
        by_status = seen.where(seen.last >= exit.first, exit).where(dead, never)
        personal["death"] = personal.get("death", by_status).where(has_death, by_status)
    elif "death" in personal and options.event is not None:
        _doubt_undated_deaths(intake, options, ~event & ~has_death)
    return Outcomes(exit, event, personal)


def _doubt_undated_deaths(intake: Intake, options: Options, undated: Flags) -> None:
    statuses = list_statuses(intake, options.event)
    deaths = [DEATH.search(said) and not _DENIAL.search(said) for said in map(words, statuses.labels)]
    if (doubted := spread(list(map(bool, deaths)), statuses.codes, False) & undated & intake.valid).any():
        intake.doubt_rows(
            "undated_deaths",
            f"{quote(options.event)} seems to give a death that has no time of death in",
            doubted,
            ". They count as leaving alive. To put the death at exit, say which values mean death.",
            intake.rows_of(options.event),
        )


def _event_and_death(intake: Intake, options: Options, dated: Flags) -> tuple[Flags, Flags]:
    """Who had the event, and whose status says that they died."""
    status, dead = options.event, np.zeros_like(dated)
    if options.death_values is not None:
        if status is None:
            raise DataError(
                "The values that mean death need a status column. Choose one.", setting="death_values"
            )
        dead = statuses_matching(intake, status, options.death_values, "death_values")
    deaths_declared = options.gives("death") or options.death_values is not None
    if options.event_date is None:
        event = read_status(intake, status, options.event_values, deaths_declared)
        _refuse_overlap(status, event & dead)
        return event, dead

    name = quote(options.event_date)
    # Beside the event's own date, a status may be there only to say who died.
    if status is not None and (options.death_values is None or options.event_values is not None):
        event = read_status(intake, status, options.event_values, deaths_declared)
        _refuse_overlap(status, event & dead)
        reason = f"The status ({quote(status)}) disagrees with the date of the event ({name})"
        advice = "Everyone with the event needs its date, and nobody else should have one."
        intake.reject((event != dated) & ~dead, "status_and_date", reason, advice)
    intake.note_counts(
        "event_date",
        lambda events, others: (
            f"A {'date' if options.dated else 'time'} in {name} is the event "
            f"({people(events)}). The others ({others:,}) are event-free at {quote(options.exit)}."
        ),
        dated,
        ~dated,
    )
    return dated, dead


def _refuse_overlap(status: str | None, both: Flags) -> None:
    if both.any():
        raise DataError(
            f"A value of {quote(status)} cannot mean both the event and death before the event. "
            "If death is the event, choose no values for death.",
            setting="death_values",
        )


def check_outcomes(intake: Intake, options: Options, outcomes: Outcomes, referral: Periods) -> None:
    """Reject rows whose death, treatment or last clear test is out of order on every reading of its date."""
    named = {time.name: f"{time.label} ({quote(options.column_of(time.name))})" for time in PERSONAL}
    death, treatment, clear = (outcomes.personal.get(name) for name in ("death", "treatment", "last_clear"))
    if death is not None and options.gives("death"):
        for what, later in (("referral", referral), ("exit", outcomes.exit)):
            reason = f"{named['death']} is before {what}"
            advice = f"Correct one of the two: nobody's {what} can follow their death."
            intake.reject(death.last < later.first, f"death_before_{what}", reason, advice)
    if treatment is not None:
        intake.reject(
            treatment.last < referral.first,
            "treated_before_referral",
            f"{named['treatment']} began before referral",
            "These people have no untreated time on file, so they cannot show how the disease progresses "
            "without treatment. Unless a date is wrong, leave them out.",
        )
    if treatment is not None and death is not None:
        reason = f"{named['treatment']} began after death"
        intake.reject(treatment.first > death.last, "treated_after_death", reason, "Correct one of the two.")
    if clear is not None:
        late, event = clear.first > outcomes.exit.last, outcomes.event
        advice = "Give the last clear test before the event or, if the event was a false alarm, remove it."
        intake.reject(late & event, "clear_after_event", f"{named['last_clear']} is after the event", advice)
        advice = "A test is a contact, so correct the test or move the exit to it."
        intake.reject(late & ~event, "clear_after_exit", f"{named['last_clear']} is after exit", advice)


def referral_at_event(
    intake: Intake, outcomes: Outcomes, referral: Periods, close: Floats, year: float
) -> Periods:
    """Referrals, moved back to an event that came up to a year earlier. `year` is a year on their scale."""
    lead = referral.first - outcomes.exit.last
    moved = outcomes.event & (lead > 0) & (lead <= year) & (referral.first <= close) & intake.valid
    intake.note_any(
        "referral_at_event",
        "The event is dated up to a year before the first visit for ",
        moved,
        ". It was taken to be what brought them to the clinic, so referral was recorded at the event.",
    )
    return outcomes.exit.where(moved, referral)

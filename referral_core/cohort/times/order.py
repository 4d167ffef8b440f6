"""Times since onset: the order that they must keep, the unit they were recorded in, and their ties."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.audit import Audit
from referral_core.cohort.dates.periods import DAYS_PER_YEAR, Periods
from referral_core.cohort.frozen import ReadOnlyArrays
from referral_core.cohort.options import Options
from referral_core.errors import ForCode, Message, argument, check_choice
from referral_core.reading.cells import quote
from referral_core.typeset.cells import Count


@dataclass(frozen=True, eq=False)
class OnsetWindow(ReadOnlyArrays):
    """How far each onset may lie from the working onset that the cohort's times run from.

    The window is the whole recorded one, even where it runs past the referral or the close.
    """

    before: Floats
    after: Floats
    weighting: Literal["uniform", "early"] = "uniform"

    def __getitem__(self, people: Ints | Flags | slice) -> OnsetWindow:
        return OnsetWindow(self.before[people], self.after[people], self.weighting)


WHY_THE_CLOSE = (
    "The method needs the close of the study: the last day on which a referral would have entered this file. "
    "It tells how long each person had to reach the clinic, and so how many like them were missed. "
    "A wrong close gives a very wrong answer."
)
_LATE_EXIT_ADVICE = Message.of(
    "Censor them there{}, or set a later end of follow-up{}.",
    argument("censor_at_end"),
    argument("follow_up_end"),
)
# Two ordered moments in one period lie, on average, a third of it apart.
_SHARE_OF_UNIT = 1 / 3


@dataclass
class Times:
    """Years since onset, one entry per row. Rows that were rejected hold anything."""

    referral: Floats
    exit: Floats
    event: Flags
    close: Floats
    follow_up_end: Floats
    optional: dict[str, Floats]
    """The other optional times that were given, by name."""
    onset_year: Floats | None = None
    window: OnsetWindow | None = None
    written_unit: float = 0.0
    """The unit in years that the file's way of writing its times shows, or 0."""
    backlog: float = 0.0

    def of_people(self, valid: Flags) -> dict[str, Any]:
        """These rows' times, under the names of the cohort's fields."""
        named = vars(self) | self.optional
        return {"backlog": self.backlog} | {
            name: each[valid] for name, each in named.items() if isinstance(each, np.ndarray | OnsetWindow)
        }


@dataclass(frozen=True)
class Rounding:
    """For one kind of tie: the recording unit in years, and whether a tie is taken for rounding."""

    unit: Floats | float
    coarse: Flags | bool


def check_order(
    audit: Audit,
    options: Options,
    *,
    onset: Floats | float,
    referral: Periods,
    exit: Periods,
    event: Flags,
    close: Floats,
    end: Floats,
    begin: Floats | None,
) -> None:
    """Reject rows that are out of order on every reading of their dates. `onset` is the earliest possible."""
    referred, left = quote(options.referral), quote(options.exit_name)
    onsets = options.onsets[0]
    early = "is negative" if onsets is None else f"is before onset ({quote(onsets)})"
    audit.reject(exit.last < onset, "exit_before_onset", f"Exit ({left}) {early}")
    audit.reject(referral.last < onset, "referral_before_onset", f"Referral ({referred}) {early}")

    backwards = (exit.last < referral.first) & audit.valid
    many = backwards.sum() >= max(3, 0.1 * audit.valid.sum())
    from_referral = many and onsets is None
    rule = "exit_from_referral" if from_referral else "referral_after_exit"
    advice = _backwards_advice(many, from_referral, bool((backwards & event).any()))
    audit.reject(backwards, rule, f"Referral ({referred}) is after exit ({left})", advice)

    late = np.maximum(referral.first, onset) > close
    reason = f"Referral ({referred}) is after the close of the study"
    audit.reject(late, "referral_after_close", reason, "Is the close too early?")
    audit.reject(end < close, "end_before_close", "Follow-up ends before the close of the study")
    instant = event & (np.minimum(exit.last, end) <= onset) & (exit.first <= end)
    reason = f"The event ({left}) is at time 0, the moment of onset"
    why = "The model needs some time to pass between onset and the event."
    audit.reject(instant, "event_at_onset", reason, why)
    reason = f"Exit ({left}) is after the end of follow-up"
    audit.reject(exit.first > end, "exit_after_end", reason, _LATE_EXIT_ADVICE)
    if begin is not None:
        too_soon = (np.minimum(referral.last, exit.last) < begin) | ((begin >= close) & (begin > onset))
        reason = f"Referral ({referred}) is before the records begin"
        audit.reject(too_soon, "referral_before_records", reason, "Do the records begin earlier?")


def _backwards_advice(many: bool, from_referral: bool, with_events: bool) -> Message:
    parts: list[str | ForCode] = ["Are the two columns swapped?"] if many else []
    if from_referral:
        question = " Or was exit measured from referral rather than from onset"
        parts += [question, argument('exit_from="referral"'), "?"]
    if with_events:
        parts += [
            " " if parts else "",
            "Leaving out people whose event came before their referral can itself bias the result, since "
            "they progressed fastest. If the event is what brought them to the clinic, record the referral "
            "at the event",
            argument("event_at_referral, for an event up to a year earlier"),
            ".",
        ]
    return Message(*parts)


def censor_late_exits(audit: Audit, exit: Periods, event: Flags, end: Floats) -> tuple[Periods, Flags]:
    late = exit.first > end

    def sentence(followed: int, events: int) -> Message | None:
        censored = "Censored at the end of follow-up: {} followed beyond it."
        lost = " Events after it, which do not count: {}."
        return Message.of(censored + lost, Count(followed).people, Count(events)) if followed else None

    audit.note_counts("censored_at_end", sentence, late, late & event)
    return Periods(end, end).where(late, exit), event & ~late


def resolve_ties(
    audit: Audit, times: Times, point_masses: bool | None, at_onset: Rounding, at_event: Rounding
) -> None:
    """Keep referrals at exactly onset or the event as point masses, or move them just inside the interval."""
    check_choice("point_masses", point_masses, (None, True, False))
    valid = audit.valid
    step = at_onset.unit * _SHARE_OF_UNIT

    # Only coarse dates get here with an event at time 0: onset and the event share a period.
    instant = valid & times.event & (times.exit == 0)
    if instant.any():
        times.exit = np.where(instant, _within(step, times.follow_up_end), times.exit)
        before = "Onset and the event fall in the same year or month for "
        after = ". The event was put up to a third of that period after onset."
        audit.note_any("event_in_period_of_onset", before, instant, after)

    tied = valid & (times.referral == 0)
    moved = tied if times.window is not None else _to_move(tied, valid, point_masses, at_onset)
    if moved.any():
        inside = _within(_within(step, times.exit / 2), times.close / 2)
        times.referral = np.where(moved, inside, times.referral)
        times.exit = np.where(moved, np.maximum(times.exit, inside), times.exit)
        times.close = np.where(moved, np.maximum(times.close, inside), times.close)
    _note_ties(audit, tied, moved, "onset")

    tied = valid & times.event & (times.referral == times.exit)
    moved = _to_move(tied, valid, point_masses, at_event)
    if moved.any():
        step = np.minimum(at_event.unit * _SHARE_OF_UNIT, times.exit / 2)
        times.referral = np.where(moved, times.exit - step, times.referral)
        if "records_begin" in times.optional:
            times.optional["records_begin"] = np.minimum(times.optional["records_begin"], times.referral)
    _note_ties(audit, tied, moved, "the event")
    times.follow_up_end = np.maximum(times.follow_up_end, np.maximum(times.exit, times.close))


def _to_move(tied: Flags, valid: Flags, point_masses: bool | None, rounding: Rounding) -> Flags:
    if point_masses is not None:
        return tied & (not point_masses)
    # Rounding cannot explain a tie that everyone shares: that is how the cohort was recruited.
    return tied & rounding.coarse & (tied.sum() < valid.sum())


def _within(step: Floats | float, room: Floats) -> Floats:
    return np.where(room > 0, np.minimum(step, room), step)


def _note_ties(audit: Audit, tied: Flags, moved: Flags, moment: str) -> None:
    audit.note_any(
        "ties_moved",
        f"Referral is recorded at {moment} for ",
        moved,
        ". This was taken for rounding: those referrals were moved just inside the interval, by at most a "
        "third of the recording unit.",
    )
    after = ". The model gives this its own probability."
    audit.note_any("ties_kept", f"Referral is at exactly {moment} for ", tied & ~moved, after)


DAY = 1 / DAYS_PER_YEAR
# Each unit in years, and how far from a whole number of them the calendar can put two such dates.
_CALENDAR_UNITS = ((1.0, 2 * DAY), (1 / 4, 3 * DAY), (1 / 12, 3 * DAY), (7 * DAY, 1e-6), (DAY, 1e-6))
# A few finer entries, such as half a year for "within the first year", do not change a file's unit.
_NEARLY_ALL = 0.9
_FEWEST_GAPS = 8


def recording_unit(written: float, referral: Floats, event_time: Floats) -> float:
    """In years: the unit that the times are `written` in, unless they keep to a coarser one. 0 if exact.

    They do where, say, every month was entered as its first day. The times are those of people with the
    event, since the others' exits often fall on the close.
    """
    gaps = event_time - referral
    for unit, slack in _CALENDAR_UNITS:
        if unit <= written:
            break
        # Referrals within a unit of onset or the event may have been moved off the grid.
        inside = gaps[(gaps > unit / 2) & ((referral > unit / 2) | (referral == 0))]
        on_grid = np.abs(inside - unit * np.round(inside / unit)) <= slack
        if len(inside) >= _FEWEST_GAPS and on_grid.mean() >= _NEARLY_ALL:
            return unit
    return written


def unit_of_dates(referral: Periods, exit: Periods, valid: Flags) -> float:
    """A year or a month, if nearly everyone's two dates say no more than that. Otherwise a day."""
    finer_days = np.minimum(referral.days, exit.days)[valid]
    for unit, fewest_days in ((1.0, 365), (1 / 12, 28)):
        if np.count_nonzero(finer_days >= fewest_days) >= _NEARLY_ALL * len(finer_days):
            return unit
    return DAY


def unit_of_durations(years: Floats) -> float:
    """The coarsest usual unit of which every time is a whole number. Otherwise 0."""

    def whole(counts: Floats) -> bool:
        return bool(np.all(np.abs(counts - counts.round()) < 1e-6))

    for per_year in (1.0, 10.0, 12.0, DAYS_PER_YEAR / 7, 100.0, DAYS_PER_YEAR):
        if whole(years[-50:] * per_year) and whole(years * per_year):
            return 1 / per_year
    return 0.0

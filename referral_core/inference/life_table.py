"""Progression from a register of onsets and the clinic's events, with no model of referral.

Everyone who has the event by the close is on file. So an event x years after onset is one among the M(x)
people who had x years before the close, and F(t) = Σ 1 / [G(x − r) M(x)] over the events up to t. G is the
chance of not having dropped out of the clinic by then.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import final

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats, checked_times
from referral_core.caveats import Caveat
from referral_core.cohort.cohort import Cohort
from referral_core.community.known_size import checked_reaching
from referral_core.community.register import SLACK, Register, slack_for
from referral_core.errors import DataError, Message
from referral_core.inference.cautions import stood_for
from referral_core.inference.options import default_horizon
from referral_core.inference.summary import risk_summary, show_summary, warning_lines
from referral_core.inference.visit_gap import checked_visit_gap, proposed_visit_gap, staying
from referral_core.intervals import proportion_limits, rising_limits
from referral_core.typeset.cells import Count, Share
from referral_core.typeset.plain_text import Summary, summary_of
from referral_core.typeset.time_units import TimeUnit

_RULE_OF_THREE = 3.0
# The latest onsets are seldom in the clinic yet, so only the calendar shows that a register lacks them.
_LONGEST_BREAK = 0.5


@final
@dataclass(frozen=True, eq=False, repr=False)
class LifeTable:
    """The share who really have the event. It assumes that progression is the same in every period."""

    _register: Register
    _reaching: float
    _times: Floats
    _steps: Floats
    """The estimate and its limits, from before the first event."""
    _complete_until: float
    _horizon: float
    _unit: TimeUnit
    last_time: float
    """Where the table ends."""
    caveats: tuple[Caveat, ...]
    visit_gap: float
    """Anyone last seen within so many years of the end of follow-up was taken to be still attending."""
    partial_register: str
    """Why the register's total is not the whole community's size. Empty if nothing says so."""

    _repr_pretty_ = show_summary

    def __repr__(self) -> str:
        return f"<LifeTable: a register of {Count(self.community_size()).people}>"

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to read before the numbers."""
        return tuple(caveat.text for caveat in self.caveats)

    def summary(self) -> Summary:
        """The register's size, the warnings, and the risk by a default horizon, as printable text."""
        return summary_of(
            f"Life table from a register of {Count(self.community_size()).people}, with "
            f"{Share(self._reaching)} of events taken to reach the clinic.",
            self.partial_register,
            *warning_lines(self.warnings),
            risk_summary(self.progression(self._horizon), self._unit),
        )

    def community_size(self) -> float:
        """The register's people whose onset came before the close."""
        return float(self._register.at_least(np.zeros(1))[0])

    def progression(self, times: Iterable[float] | float) -> pd.DataFrame:
        """Columns estimate, lower and upper, which are NaN past `last_time`."""
        when = checked_times(times)
        known = when <= self.last_time + self._register.slack
        estimate, lower, upper = self._steps[:, np.searchsorted(self._times, when[known] + 1e-9)]
        # Where few were followed so long, seeing no more events says little.
        followed = np.maximum(self._reaching * self._register.at_least(when[known]), 1.0)
        upper = np.maximum(upper, np.minimum(estimate + _RULE_OF_THREE / followed * (when[known] > 0), 1.0))
        upper[when[known] > self._complete_until] = 1.0
        table = pd.DataFrame(np.nan, pd.Index(when, name="time"), ["estimate", "lower", "upper"])
        table.iloc[known] = np.column_stack([estimate, lower, upper])
        return table


def life_table(
    cohort: Cohort, onsets: pd.DataFrame, *, reaching: float = 1.0, visit_gap: float | None = None
) -> LifeTable:
    """Progression in the whole community, from the number of people whose onset fell in each period.

    onsets: a table with the columns start, end and people. Periods are dates or decimal years or, for a
        cohort of durations, years before the close. Whole years that do not touch, as in 1980 to 1984 and
        1985 to 1989, include their last year.
    reaching: the share of the community's events that reach this clinic.
    visit_gap: the clinic's usual years between visits. Someone last seen within them of the end of follow-up
        has not dropped out. By default the gap comes from the event-free people's last contacts.
    """
    if not isinstance(cohort, Cohort):
        raise DataError("Build a Cohort first, with Cohort.from_dates or Cohort.from_durations.")
    register = Register.of(onsets, cohort)
    share = checked_reaching(reaching)
    records = _years_of_records(cohort)
    gap = proposed_visit_gap(cohort) if visit_gap is None else checked_visit_gap(visit_gap)
    covered = register.covers(cohort.close)
    if not covered.any():
        raise DataError("Nobody in the clinic's file has an onset in these periods.", setting="onsets")
    counted = np.flatnonzero(cohort.event & covered & (cohort.exit <= cohort.close))
    when = cohort.exit if cohort.last_clear is None else (cohort.last_clear + cohort.exit) / 2
    counted = counted[np.argsort(when[counted], kind="stable")]
    r, x, found = cohort.referral[counted], when[counted], cohort.exit[counted]

    # This record is on file for any onset between the event's finding and r + (years of records) before
    # the close. With a backlog, only the event need come after the records began.
    # Only onsets on single dates need the calendar's full slack, which would swamp a short illness.
    slack = register.slack if register.has_single_dates else SLACK / cohort.time_unit.per_year
    could_be_seen = register.at_least(found) - register.at_least(
        (x if cohort.backlog else r) + records + 2 * slack
    )
    at_risk = np.maximum(share * could_be_seen, 1.0)
    terms = cohort.stands_for / (staying(cohort, gap, found - r) * at_risk)
    estimate = np.cumsum(terms)
    variance = np.cumsum(terms**2) - _fixed_part(terms, at_risk, np.isinf(records))

    hidden = np.maximum.accumulate(terms - cohort.stands_for / at_risk)

    last_time = register.last_time
    ended = "the time from the earliest onsets to the close."
    if (estimate > 1 + 1e-9).any():
        last_time = float(x[np.argmax(estimate > 1 + 1e-9)]) - 2 * register.slack
        ended = "where it would pass 100%. The register may be missing people."
    complete_until = records if records < last_time and not cohort.backlog else np.inf
    # Only the last of several events at one time is a step of the curve.
    shown = (x <= last_time + register.slack) & (np.diff(x, append=np.inf) > 1e-9)
    steps = _steps(np.minimum(estimate[shown], 1.0), np.maximum(variance[shown], 0.0), hidden[shown])
    unit = cohort.time_unit
    ending = Caveat(
        "life table ends", Message("The life table ends at ", unit.cell(last_time), f" {unit.name}, ", ended)
    )
    caveats = (ending, *_caveats(cohort, covered, complete_until))
    horizon = min(default_horizon(cohort), max(last_time, 0.0)) if cohort.exit.any() else 0.0
    partial = _why_partial(register, covered)
    return LifeTable(
        register, share, x[shown], steps, complete_until, horizon, unit, last_time, caveats, gap, partial
    )


def _steps(estimate: Floats, variance: Floats, hidden: Floats) -> Floats:
    """`hidden` is the most that drop-out added to any term so far."""
    lower = proportion_limits(estimate, np.sqrt(variance))[0]
    # Events long after referral weigh most and are seldom seen, so the upper limit allows for one more.
    upper = proportion_limits(np.minimum(estimate + hidden, 1.0), np.sqrt(variance + hidden**2))[1]
    return np.hstack([np.zeros((3, 1)), [estimate, *rising_limits(lower, upper)]])


def _why_partial(register: Register, covered: Flags) -> str:
    if not covered.all():
        return "Some of the clinic's patients had their onset outside these periods."
    if register.longest_break > _LONGEST_BREAK:
        return "These periods leave out some of the years between the first onsets and the close."
    return ""


def _fixed_part(terms: Floats, at_risk: Floats, nested: bool) -> Floats:
    """What Σ term² overstates, as the register's people are a fixed number: F²/M if all are followed alike.

    Two events' terms share the people at risk at the later one. With late records the sets are not nested,
    and the bound is kept.
    """
    if not nested:
        return np.zeros(len(terms))
    shares = terms / at_risk
    return np.cumsum(terms * (2 * np.cumsum(shares) - shares))


def _years_of_records(cohort: Cohort) -> float:
    if cohort.records_begin is None or cohort.records_begin.max() <= 0:
        return np.inf
    years = cohort.close - cohort.records_begin
    if np.ptp(years) > max(slack_for(cohort), cohort.recording_unit):
        raise DataError(
            "A life table needs the records to begin on one date for everyone.", setting="records_begin"
        )
    return float(years.max())


def _caveats(cohort: Cohort, covered: Flags, complete_until: float) -> list[Caveat]:
    said = {}
    if complete_until < np.inf:
        said["short records"] = Message(
            f"The records cover {cohort.time_unit.words(complete_until)}, so the life table cannot see "
            "anyone referred longer than that before their event. Beyond that time it is too low, and has no "
            "upper limit."
        )
    if uncovered := int((~covered).sum()):
        said["not in the register"] = Message(
            "The life table leaves out ", Count(uncovered).people, " whose onset is in none of its periods."
        )
    if scaled_for := stood_for(cohort):
        said["missing values"] = Message.of(
            "The life table takes the {} with a missing value to be like the rest.", Count(scaled_for).people
        )
    if (left_out := len(cohort.excluded) - scaled_for) > 0:
        said["events left out"] = Message.of(
            "The life table is too low if any of the {} left out of the file had the event.",
            Count(left_out).people,
        )
    if cohort.last_clear is not None:
        said["events at visits"] = Message(
            "The life table puts each event halfway between the last clear test and the next."
        )
    if cohort.window is not None:
        said["onset windows"] = Message("The life table takes each onset at the midpoint of its window.")
    return [Caveat(cause, message) for cause, message in said.items()]

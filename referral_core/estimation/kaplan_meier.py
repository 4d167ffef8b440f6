"""Kaplan–Meier curves: the answers that ignore how people reach a clinic."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import final

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats, Ints, checked_times
from referral_core.cohort.cohort import Cohort
from referral_core.errors import FitError
from referral_core.intervals import Z
from referral_core.typeset.time_units import TIED_DECIMALS, YEARS, TimeUnit


@final
@dataclass(frozen=True, eq=False, repr=False)
class KaplanMeier:
    """The share who have had the event, among those event-free at `start`. `note` is empty or a caveat."""

    _times: Floats
    _steps: Floats
    _entries: Floats
    _exits: Floats
    start: float = 0.0
    note: str = ""

    @property
    def last_time(self) -> float:
        return float(self._exits[-1])

    def progression(self, times: Iterable[float] | float) -> pd.DataFrame:
        """Columns estimate, lower, upper and at_risk. Past `last_time`, the last value stands."""
        when = checked_times(times)
        rounded = np.round(when, TIED_DECIMALS)
        steps = self._steps[np.searchsorted(self._times, rounded, side="right")]
        entered = np.searchsorted(self._entries, np.maximum(rounded, 10.0**-TIED_DECIMALS))
        table = pd.DataFrame(steps, columns=["estimate", "lower", "upper"], index=pd.Index(when, name="time"))
        return table.assign(at_risk=entered - np.searchsorted(self._exits, rounded))


def kaplan_meier(cohort: Cohort, *, delayed_entry: bool = False, start: float = 0.0) -> KaplanMeier:
    """The clinic's own curve, ignoring entry or counting each person only after their referral.

    With delayed entry, someone is at risk at t if referral < t ≤ exit, as in R, and the curve is conditional
    on being event-free at `start`. Where nobody is at risk for a while early on, it starts after that.
    """
    if not delayed_entry:
        return curve_of(cohort.exit, cohort.event)
    begin = float(checked_times(start)[0])
    referral, exit = np.round(cohort.referral, TIED_DECIMALS), np.round(cohort.exit, TIED_DECIMALS)
    while True:
        entry = np.maximum(referral, round(begin, TIED_DECIMALS))
        followed = exit > entry
        if not followed.any():
            raise FitError("The delayed-entry curve needs people who were followed after their referral.")
        gap = _early_gap(entry[followed], exit[followed])
        if gap is None:
            break
        begin = gap
    notes, unit = [], cohort.time_unit
    if begin > 0:
        why = ", since too few people were in the clinic before then" if begin > start else ""
        notes.append(f"The delayed-entry curve is for people still event-free at {unit.words(begin)}{why}.")
    return curve_of(exit[followed], cohort.event[followed], entry[followed], begin, notes, unit)


def curve_of(
    exit: Floats,
    event: Flags,
    entry: Floats | None = None,
    start: float = 0.0,
    notes: Iterable[str] = (),
    unit: TimeUnit = YEARS,
) -> KaplanMeier:
    """The product-limit curve, with Greenwood's interval on the log(−log) scale.

    It is lifelines' curve, without the second that importing lifelines would add to the first page.
    """
    exit = np.round(exit, TIED_DECIMALS)
    entries, exits = np.zeros(len(exit)) if entry is None else np.sort(entry), np.sort(exit)
    times, events = np.unique(exit[event], return_counts=True)
    entered = len(exit) if entry is None else np.searchsorted(entries, times)
    at_risk = entered - np.searchsorted(exits, times)
    steps = 1 - _survival_with_limits(events, at_risk.astype(float))
    notes = list(notes)
    ended = times[steps[:, 0] == 1]
    if entry is not None and len(ended) and ended[0] < exit.max():
        notes.append(
            f"The delayed-entry curve reaches 100% at {unit.words(ended[0])}, when the few people at risk "
            "all had the event. Those who entered later cannot change it."
        )
    return KaplanMeier(times, np.vstack([np.zeros(3), steps]), entries, exits, start, " ".join(notes))


def curve_by_lifelines(event_times: Floats) -> KaplanMeier:
    """For a hypothetical community, where everyone is followed to the event."""
    from lifelines import KaplanMeierFitter  # slow to import

    exits = np.sort(np.round(event_times, TIED_DECIMALS))
    fitter, times = KaplanMeierFitter().fit(exits), np.unique(exits)
    survival = pd.concat([fitter.survival_function_, fitter.confidence_interval_.iloc[:, ::-1]], axis=1)
    steps = 1 - survival.loc[times].to_numpy()
    return KaplanMeier(times, np.vstack([np.zeros(3), steps]), np.zeros(len(exits)), exits)


def _survival_with_limits(events: Ints, at_risk: Floats) -> Floats:
    """Columns for S, its upper limit and its lower one. Once S is 0, so are both."""
    S = np.cumprod(1 - events / at_risk)
    alive, table = S > 0, np.zeros((len(S), 3))
    S, d, n = S[alive], events[alive], at_risk[alive]
    se = np.sqrt(np.cumsum(d / (n * (n - d)))) / -np.log(S)
    table[alive] = S[:, None] ** np.exp(np.outer(se, [0, -Z, Z]))
    return table


def _places(exit: Floats, entry: Floats) -> tuple[Floats, Ints, Ints]:
    """The distinct times, and whole numbers in their order that put each entry just after any tied exit."""
    times, rank = np.unique(np.concatenate([exit, entry]), return_inverse=True)
    return times, 2 * rank[: len(exit)] + 2, 2 * rank[len(exit) :] + 3


def _early_gap(entry: Floats, exit: Floats) -> float | None:
    """The last time in the curve's first half when nobody is at risk. No curve can span such a gap."""
    times, leaving, entering = _places(exit, entry)
    places, index = np.unique(np.concatenate([entering, leaving]), return_inverse=True)
    at_risk = np.cumsum(np.bincount(index, np.repeat([1.0, -1.0], len(exit))))
    empty = np.flatnonzero(at_risk[: len(places) // 2] == 0)
    return float(times[places[empty[-1]] // 2 - 1]) if len(empty) else None

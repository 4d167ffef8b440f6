"""Is entry informative? The conditional Kendall's tau test of quasi-independence (Tsai, 1990)."""

import math
from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.checks.basis import Basis
from referral_core.checks.finding import LEVEL, Finding, NotApplicableError
from referral_core.errors import Message
from referral_core.intervals import chi_squared_p
from referral_core.typeset.cells import Number
from referral_core.typeset.time_units import TIED_DECIMALS


@dataclass(frozen=True)
class Concordance:
    """Over the pairs of an event and someone else then in the clinic, who is known to last longer.

    `score` counts those in which the other was referred later, less those referred earlier.
    """

    score: int
    pairs: int
    variance: float


def entry(basis: Basis) -> Finding:
    basis.require_known_onsets()
    basis.require_event_times()
    basis.require_events()
    found = concordance(basis.cohort.referral, basis.cohort.exit, basis.cohort.event)
    if found.variance == 0:
        raise NotApplicableError("No event can be compared with someone who was referred at another time.")
    tau, p = found.score / found.pairs, chi_squared_p(found.score**2 / found.variance, 1)
    measure = f"conditional Kendall's tau {Number(tau, 2)}"
    if p < LEVEL:
        message = (
            "Yes. Among people in the clinic at the same time since onset, those referred more recently "
            f"have the event {'later' if tau > 0 else 'sooner'} ({measure}). So delayed entry alone cannot "
            "correct this cohort."
        )
    else:
        message = (
            f"This test finds no clear link between the times of referral and of the event ({measure}). It "
            "sees only the people who reached the clinic and can miss a strong link, so it is no reason to "
            "trust the clinic's own figure."
        )
    return Finding("information", Message(message), p)


def concordance(referral: Floats, exit: Floats, event: Flags) -> Concordance:
    """Someone is at risk at t if referral < t ≤ exit. Takes n log n time.

    The variance is that of choosing each time's events at random from those then at risk, so it allows for
    ties in both times.
    """
    referral, exit = np.round(referral, TIED_DECIMALS), np.round(exit, TIED_DECIMALS)
    followed = np.flatnonzero(exit > referral)
    order = followed[np.argsort(-exit[followed], kind="stable")]
    referral, exit, event = referral[order], exit[order], event[order]
    entries, rank, tied = np.unique(referral, return_inverse=True, return_counts=True)
    times, at_time, events = np.unique(exit[event], return_inverse=True, return_counts=True)

    # The first `lasting` people exit no earlier than each time. Those of them yet to enter are not at risk.
    lasting = np.searchsorted(-exit, -times, side="right")
    entered = np.searchsorted(entries, times)
    at_risk = lasting - (len(exit) - np.append(0, np.cumsum(tied))[entered])
    earlier, same = _count_in_prefixes(rank, lasting[at_time], rank[event])
    score = int(np.sum(at_risk[at_time] - 2 * earlier - same))

    # Σ t³ over the sets of tied referrals at risk: each set enters whole, then loses one member at a time.
    left = _count_in_prefixes(rank, np.arange(len(rank)), rank)[1] + 1.0
    losses = np.append(0.0, np.cumsum((3 * left * (left - 1))[::-1]))[len(exit) - lasting]
    size = at_risk.astype(float)
    cubes = size + np.append(0.0, np.cumsum(tied**3.0 - tied))[entered] - losses
    variances = events * (size - events) * (size**3 - cubes) / (3 * size * np.maximum(size - 1, 1))
    return Concordance(score, int(events @ (at_risk - events)), math.fsum(variances))


def _count_in_prefixes(values: Ints, lengths: Ints, limits: Ints) -> tuple[Ints, Ints]:
    """How many of values[:length] are below each limit, and how many equal it, one binary digit at a time."""
    below, low, high = np.zeros_like(lengths), np.zeros_like(lengths), lengths
    for digit in reversed(range(int(values.max(initial=0)).bit_length())):
        is_zero, limit_is_one = (values >> digit) & 1 == 0, (limits >> digit) & 1 == 1
        zeros = np.append(0, np.cumsum(is_zero))
        below += limit_is_one * (zeros[high] - zeros[low])
        low, high = (np.where(limit_is_one, zeros[-1] + end - zeros[end], zeros[end]) for end in (low, high))
        values = np.concatenate([values[is_zero], values[~is_zero]])
    return below, high - low

"""Was there a backlog: a rush of people who were already due when the records began?"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from referral_core.arrays import Floats
from referral_core.caveats import Remedy
from referral_core.checks.basis import Basis, Opening
from referral_core.checks.finding import WORTH_A_REFIT, Concern, NotApplicableError, Trial, least_of
from referral_core.checks.residuals import Steps
from referral_core.errors import Message
from referral_core.typeset.cells import Count
from referral_core.typeset.time_units import TimeUnit

# Each length that is tested, and the one then suggested: too long costs only precision, and too short biases.
_LENGTHS = {0.5: 1.0, 1.0: 1.5, 2.0: 3.0, 4.0: 5.0}


@dataclass(frozen=True)
class _Rush:
    """Referrals in the first years of the records, among people whose onset came before them."""

    years: float
    observed: int
    expected: float
    p: float


def backlog(basis: Basis) -> Trial:
    if basis.cohort.backlog:
        raise NotApplicableError("The model already allows for a backlog.")
    steps, begin, opening = basis.steps, basis.cohort.records_begin, None
    if begin is None:
        opening = Opening.seen_in(basis)
        begin = opening.since_onset
    rush = _clearest_rush(steps, begin, basis.unit, begin_is_stated=opening is None)
    if opening is not None and rush.p < WORTH_A_REFIT:
        # A late start alone distorts the fit, and must not be taken for a backlog.
        steps = Steps(basis.solved_for(replace(basis.cohort, records_begin=begin), "full"))
        rush = _clearest_rush(steps, begin, basis.unit, begin_is_stated=False)

    unit = basis.cohort.time_unit
    first = {0.5: "six months", 1.0: "year"}.get(rush.years, unit.words(rush.years))
    remedy, length = _remedy(_LENGTHS[rush.years], opening, unit), unit.words(_LENGTHS[rush.years])
    return Trial(
        rush.p,
        "There was no clear rush of referrals when the records began.",
        Concern(
            "there seems to have been a backlog when the records began",
            Message.of(
                "In the first {} of the records, {} whose onset came earlier were referred, where the model "
                "expects about {}. They seem to have been waiting for the clinic, or its test, to begin. "
                "Ignoring that can put the risk far out, either way.",
                first,
                Count(rush.observed).people,
                Count(rush.expected),
            ),
            f"Give the start of the records, with a backlog of {length} or as long as it really took.",
            remedy,
        ),
    )


def _clearest_rush(steps: Steps, begin: Floats, unit: float, begin_is_stated: bool) -> _Rush:
    """A binomial tail at the mean chance, which errs on the cautious side, as does ignoring the fitting."""
    people = steps.solution.people
    start = begin[people.position]
    earlier = (start > 0) & (start < people.close)
    if not begin_is_stated:
        # The first referral set the start, so it is no evidence of a rush.
        earlier[np.argmin(people.referral - start)] = False
    span = float((people.close - start).max())
    lengths = [length for length in _LENGTHS if 0.99 * unit <= length <= span / 2]
    if not earlier.any() or not lengths:
        raise NotApplicableError(
            "The records are too short to show a rush at their start."
            if earlier.any()
            else "Nobody's onset came before the records began, so nobody was waiting."
        )
    before = steps.on_file_by(start * earlier).value[earlier]
    rushes = []
    for length in lengths:
        by_then = steps.on_file_by(np.minimum(start + length, people.close) * earlier).value[earlier]
        chances = (by_then - before) / (steps.inclusion.value[earlier] - before)
        observed = int((people.referral <= start + length)[earlier].sum())
        # Rounding can carry a difference of equal chances just outside 0 to 1.
        chance = min(max(float(chances.mean()), 0.0), 1.0)
        p = float(special.bdtrc(observed - 1, len(chances), chance)) if observed else 1.0
        rushes.append(_Rush(length, observed, chance * len(chances), p))
    # Where several underflow to 0, the largest excess marks the end of the rush.
    clearest = min(rushes, key=lambda rush: (rush.p, rush.expected - rush.observed))
    return replace(clearest, p=least_of([rush.p for rush in rushes]))


def _remedy(length: float, opening: Opening | None, unit: TimeUnit) -> Remedy | None:
    label = f"Allow for a backlog of {unit.words(length)}"
    if opening is None:
        return Remedy(label, {"data.backlog": length})
    if opening.date is None:
        return None
    return Remedy(
        f"{label} from {opening.date}", {"data.records_begin": opening.date, "data.backlog": length}
    )

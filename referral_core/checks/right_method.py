"""Is this the right method? The paper's model against ordinary delayed entry, by AIC on the same records."""

import numpy as np

from referral_core.arrays import Ints
from referral_core.caveats import Remedy
from referral_core.checks.basis import Basis
from referral_core.checks.finding import Finding, NotApplicableError
from referral_core.checks.rival import Rival
from referral_core.cohort.cohort import Cohort, why_not_estimable
from referral_core.inference.naive import delayed_entry_solution
from referral_core.model.model import DelayedEntryModel

# With uniform referral the two models are nearly alike, and the rival can lead by several points by chance.
_CLEAR_LEAD = 10.0
# Fewer events than this share at the first visit may be chance ties, and those people are set aside.
_CHANCE_TIES = 0.03
_FEWEST_LATER_REFERRALS = 20
# A lead that matters is hundreds of points by this size, so a larger cohort is judged on a sample.
_ENOUGH_PEOPLE = 1500


def right_method(basis: Basis) -> Finding:
    basis.require_known_onsets()
    basis.require_event_times()
    basis.require_events()
    cohort = basis.cohort
    if cohort.backlog:
        raise NotApplicableError("The comparison needs the times of referral, which a backlog hides.")
    at_event = cohort.event & (cohort.referral == cohort.exit)
    if at_event.sum() > _CHANCE_TIES * cohort.event.sum():
        raise NotApplicableError(
            f"{at_event.sum() / cohort.event.sum():.0%} of the events were at the first visit. Ordinary "
            "delayed entry cannot explain that, so the two methods cannot be compared."
        )
    kept = _evenly(cohort, np.flatnonzero(~at_event))
    if np.count_nonzero(cohort.referral[kept]) < _FEWEST_LATER_REFERRALS:
        raise NotApplicableError("Nearly everyone was in the clinic from onset, so the two methods agree.")
    if len(kept) == len(cohort):
        paper = basis.tested
    elif obstacle := why_not_estimable(cohort := cohort.take(kept)):
        raise NotApplicableError(f"It uses a sample of the people, which is too thin here. {obstacle}")
    else:
        paper = basis.solved_for(cohort, "full")

    start = delayed_entry_solution(cohort, basis.fit.family)
    assert isinstance(start.model, DelayedEntryModel)
    height, parameters = Rival(start, start.model.people(cohort)).best()
    lead = 2 * (height - parameters) - 2 * (paper.at.log_likelihood - paper.model.blocks.free_count)
    return _finding(lead)


def _finding(lead: float) -> Finding:
    by = f"by {abs(lead):,.0f} points of AIC"
    if lead > _CLEAR_LEAD:
        return Finding(
            "failed",
            f"Ordinary delayed entry fits these records better than the paper's model, {by}. The paper's "
            "correction assumes that the event brings people in. If those who have it first are lost "
            "instead, the correction moves the wrong way.",
            flag="delayed entry may be the right method for this cohort",
            advice="Go back to the first question about the clinic: if someone had the event before ever "
            "coming here, would they still be in this file? If not, use delayed entry. If they would, the "
            "paper's model is still in doubt, and a known community size is the best remedy.",
            remedy=Remedy(
                "They would not be on file: use delayed entry", {"model.event_first_is_lost": True}
            ),
        )
    if lead < -_CLEAR_LEAD:
        return Finding("passed", f"The paper's model fits these records better than delayed entry, {by}.")
    return Finding(
        "information",
        "The paper's model and ordinary delayed entry fit these records about equally well, so only you can "
        "say whether people who have the event first would still be in this file.",
    )


def _evenly(cohort: Cohort, people: Ints) -> Ints:
    """An even sample that does not depend on the order of the rows."""
    if len(people) <= 2 * _ENOUGH_PEOPLE:
        return people
    order = people[np.lexsort((cohort.exit[people], cohort.referral[people], cohort.close[people]))]
    return np.sort(order[:: len(people) // _ENOUGH_PEOPLE])

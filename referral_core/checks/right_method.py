"""Is this the right method? The paper's model against ordinary delayed entry, by AIC on the same records."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from referral_core.arrays import Floats, Ints
from referral_core.caveats import Remedy
from referral_core.checks.basis import Basis
from referral_core.checks.finding import Finding, NotApplicableError
from referral_core.cohort.cohort import Cohort, why_not_estimable
from referral_core.errors import Message
from referral_core.estimation.solution import Solution
from referral_core.inference.fit import delayed_entry_solution
from referral_core.model.model import DelayedEntryModel
from referral_core.model.numerics.quadrature import Nodes
from referral_core.model.people import People
from referral_core.typeset.cells import Number, ShareOfPeople
from referral_core.typeset.small_counts import Unvetted

# With uniform referral the two models are nearly alike, and the rival can lead by several points by chance.
_CLEAR_LEAD = 10.0
# Fewer events than this share at the first visit may be chance ties, and those people are set aside.
_CHANCE_TIES = 0.03
_FEWEST_LATER_REFERRALS = 20
# A lead that matters is hundreds of points by this size, so a larger cohort is judged on a sample.
_ENOUGH_PEOPLE = 1500
# The scale of the hazards can be all but free, and this keeps the first steps along it short.
_RIDGE = 1.0
_TOLERANCE, _MOST_STEPS = 0.02, 60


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
            Message.of(
                "{} of the events were at the first visit. Ordinary delayed entry cannot explain that, so "
                "the two methods cannot be compared.",
                ShareOfPeople(int(at_event.sum()), int(cohort.event.sum())),
            )
        )
    sample = _evenly(cohort, np.flatnonzero(~at_event))
    if np.count_nonzero(cohort.referral[sample]) < _FEWEST_LATER_REFERRALS:
        raise NotApplicableError("Nearly everyone was in the clinic from onset, so the two methods agree.")
    if len(sample) == len(cohort):
        paper = basis.tested
    elif obstacle := why_not_estimable(cohort := cohort.take(sample)):
        raise NotApplicableError(
            Message("It uses a sample of the people, which is too thin here. ", Unvetted(obstacle))
        )
    else:
        paper = basis.solved_for(cohort, "full")

    start = delayed_entry_solution(cohort, basis.fit.family)
    assert isinstance(start.model, DelayedEntryModel)
    log_likelihood, parameters = Rival(start, start.model.people(cohort)).best()
    lead = 2 * (log_likelihood - parameters) - 2 * (paper.at.log_likelihood - paper.model.blocks.free_count)
    return _finding(lead)


def _finding(lead: float) -> Finding:
    by = f"by {Number(abs(lead), 0)} points of AIC"
    if lead > _CLEAR_LEAD:
        return Finding(
            "failed",
            Message.of(
                "Ordinary delayed entry fits these records better than the paper's model, {}. The paper's "
                "correction assumes that the event brings people in. If those who have it first are lost "
                "instead, the correction moves the wrong way.",
                by,
            ),
            flag="delayed entry may be the right method for this cohort",
            advice="Go back to the first question about the clinic: if someone had the event before ever "
            "coming here, would they still be in this file? If not, use delayed entry. If they would, the "
            "paper's model is still in doubt, and a known community size is the best remedy.",
            remedy=Remedy(
                "They would not be on file: use delayed entry", {"model.event_first_is_lost": True}
            ),
        )
    if lead < -_CLEAR_LEAD:
        return Finding(
            "passed", Message(f"The paper's model fits these records better than delayed entry, {by}.")
        )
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


@dataclass(frozen=True, eq=False, repr=False)
class Rival:
    """The rival to the paper's model: entry independent of the event, with those who have it first lost.

    A record's likelihood is q(r) f(x)^δ S(x)^(1−δ) / ∫ q(s) S(s) ds, over the time from the start of the
    records to the close. The entry time has density q, with a hazard that is constant between the quartiles
    of the referral times, and a mass at 0 if the data has one.

    Its parameters are ψ, the log hazard of entry in each stretch, then any log odds of entry at onset.
    """

    delayed_entry: Solution
    people: People

    def best(self) -> tuple[float, int]:
        """The highest log-likelihood found, and the number of parameters.

        Each step takes the scores' outer product for the information. Stopping short favours the paper.
        """
        point = self._start()
        log_likelihoods, scores = self._evaluate(point)
        for _ in range(_MOST_STEPS):
            total = scores.sum(axis=1)
            step = np.linalg.solve(scores @ scores.T + _RIDGE * np.eye(len(point)), total)
            if total @ step < _TOLERANCE:
                break
            for length in min(1.0, 1 / np.abs(step).max()) * 0.4 ** np.arange(8):
                with np.errstate(all="ignore"):  # A step too far gives NaN or −∞, and is not taken.
                    trial = self._evaluate(point + length * step)
                if trial[0].sum() > log_likelihoods.sum():
                    point, (log_likelihoods, scores) = point + length * step, trial
                    break
            else:
                break
        return float(log_likelihoods.sum()), len(point)

    def _evaluate(self, point: Floats) -> tuple[Floats, Floats]:
        """Each person's log-likelihood, and its gradient (parameters, people)."""
        model, people, nodes = self.delayed_entry.model, self.people, self._nodes
        psi, log_hazards, log_odds = np.split(point, np.cumsum([model.blocks.psi.stop, len(self._starts)]))
        times, eta = model.event_times(psi, order=1), model.eta(psi, people.z)

        at_exit = times.at(np.maximum(people.exit, 1e-40), eta)
        seen = np.where(people.event, at_exit.f, at_exit.S.value)
        later = people.referral > 0
        log_q, log_q_slope = self._log_entry(people.referral, log_hazards)

        # ∫ q S, with its derivatives in η and the ancillaries, then in the hazards.
        log_q_at_nodes, slope_at_nodes = self._log_entry(nodes.time, log_hazards)
        qS = np.exp(log_q_at_nodes) * times.at(nodes.time, eta[nodes.owner]).S.value
        entering = nodes.integrate(np.vstack([qS, qS[0] * slope_at_nodes]))
        odds = np.exp(log_odds).sum() * self._recorded_from_onset
        inclusion = entering[0] + odds

        log_likelihood = np.log(seen[0] / inclusion) + np.where(later, log_q, log_odds.sum())
        own = np.vstack([seen[1:] / seen[0], log_q_slope * later]) - entering[1:] / inclusion
        by_odds = [~later - odds / inclusion] if len(log_odds) else []
        return log_likelihood, np.vstack([people.z * own[0], own[1:], *by_odds])

    def _log_entry(self, time: Floats, log_hazards: Floats) -> tuple[Floats, Floats]:
        """log q = log hazard − cumulative hazard, and its derivatives in the log hazards."""
        starts = self._starts[:, None]
        lengths = np.diff(self._starts, append=np.inf)[:, None]
        cumulative = np.exp(log_hazards)[:, None] * np.minimum(np.maximum(time - starts, 0.0), lengths)
        within = (time > starts) & (time <= starts + lengths)
        return log_hazards @ within - cumulative.sum(axis=0), within - cumulative

    def _start(self) -> Floats:
        """The delayed-entry regression, and the hazards of entry as they appear."""
        later, psi = self.people.referral > 0, self.delayed_entry.model.blocks.psi
        referral, zero = self.people.referral[later], np.zeros(len(self._starts))
        entries = np.bincount(np.searchsorted(self._starts, referral) - 1, minlength=len(zero))
        years = entries - self._log_entry(referral, zero)[1].sum(axis=1)
        log_odds = [] if later.all() else [np.log((~later).sum() / later.sum())]
        return np.concatenate([self.delayed_entry.theta[psi], np.log(entries / years), log_odds])

    @cached_property
    def _starts(self) -> Floats:
        referral = self.people.referral[self.people.referral > 0]
        quartiles = np.quantile(referral, [0.25, 0.5, 0.75], method="lower")
        return np.unique(np.append(0.0, quartiles[quartiles < referral.max()]))

    @cached_property
    def _begin(self) -> Floats:
        begin = self.people.records_begin
        return np.zeros(len(self.people)) if begin is None else begin

    @property
    def _recorded_from_onset(self) -> Floats:
        return (self._begin <= 0).astype(float)

    @cached_property
    def _nodes(self) -> Nodes:
        breaks = np.tile(self._starts[1:], (len(self.people), 1))
        return Nodes.between(self._begin, self.people.close, breaks, panels_from_zero=2)

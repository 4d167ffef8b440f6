"""The hybrid pseudo score: the paper's section 3.2.

It solves U1 = Σ w_i ∂l_i^W/∂ψ = 0 together with U2 = ∂l/∂π = 0. Here l^W is the ordinary censored
log-likelihood, δ log f(x) + (1 − δ) log S(x), and w_i = 1 / p_i is the inverse of the selection probability.
Follow-up is planned to end at h, which the paper takes to be the close, u.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.estimation.estimator import Equations, Estimator
from referral_core.estimation.full_likelihood import likelihood_score
from referral_core.model.model import Batch
from referral_core.model.numerics.derivatives import Chance, Dual
from referral_core.model.numerics.quadrature import Nodes
from referral_core.model.people import Kind, People
from referral_core.model.referral.chances import Chances

# Below this, staying event-free to the end of follow-up adds nothing that a float could hold.
_IMPOSSIBLE = 1e-200


@dataclass(frozen=True, eq=False)
class Weighted:
    """Each person's weight w, and their part of U1, w ∂l^W/∂ψ. Both carry derivatives, for the sandwich.

    For someone last seen early, each is a mean over their futures, so `score` is not `w` times anything.
    """

    w: Dual
    score: Dual

    def __add__(self, other: Weighted) -> Weighted:
        return Weighted(self.w + other.w, self.score + other.score)

    def __mul__(self, factor: Dual) -> Weighted:
        return Weighted(self.w * factor, self.score * factor)

    def __truediv__(self, divisor: Dual) -> Weighted:
        return Weighted(self.w / divisor, self.score / divisor)

    def placed(self, people: np.ndarray, among: int) -> Weighted:
        return Weighted(self.w.placed(people, among), self.score.placed(people, among))

    def integrated(self, nodes: Nodes) -> Weighted:
        return Weighted(self.w.integrated(nodes), self.score.integrated(nodes))

    @classmethod
    def joined(cls, parts: Sequence[Weighted]) -> Weighted:
        return cls(Dual.joined([part.w for part in parts]), Dual.joined([part.score for part in parts]))


@dataclass(frozen=True, eq=False, repr=False)
class Hybrid(Estimator):
    paper_weights: bool = False
    """Whether to treat a last contact as if it were the planned end of follow-up."""

    method = "hybrid"
    maximises_likelihood = False

    def equations_and_weights(self, batch: Batch) -> tuple[Equations, Dual]:
        blocks, people, weighted = batch.model.blocks, batch.people, self._weighted(batch)
        by_eta, by_ancillaries = weighted.score.value[0], weighted.score.value[1:]
        U1 = Equations(
            np.vstack([people.z * by_eta, by_ancillaries]), blocks.jacobian(weighted.score.slope, people)
        )
        # l does not depend on Σπ, so a free ∂l/∂π is 0 just where the paper's constrained one is.
        # Any rates are estimated along with π.
        U2 = likelihood_score(batch)[blocks.psi.stop :]
        return Equations.stacked(U1, U2), weighted.w

    def weights(self, batch: Batch) -> Dual:
        return self._weighted(batch).w

    def _weighted(self, batch: Batch) -> Weighted:
        A, (S, waiting), parts = batch.record, _at_end(batch), []
        for kind, rows, some in batch.by_kind():
            chances, people = some.chances, some.people
            if kind == Kind.EVENT:
                # Dividing by A leaves w = 1/p, and the score (∂ log f(x)/∂ψ) / p.
                parts.append(_with_event(some, A[rows], people.exit) / A[rows].dual)
            elif kind == Kind.EVENT_BETWEEN_VISITS:
                parts.append(_events_between(some, people.last_clear, people.exit, A[rows]) / A[rows].dual)
            elif kind == Kind.FOLLOWED_TO_END:
                parts.append(_event_free(chances, S[rows], waiting[rows]))
            elif self.paper_weights:
                x = people.exit
                parts.append(_event_free(chances, chances.survival(x), chances.waiting(people.close, x)))
            else:
                parts.append(_mean_over_futures(some, A[rows], S[rows], waiting[rows]))
        weighted, on_file = Weighted.joined(parts), batch.model.on_file
        if on_file.misses_some:
            weighted /= Dual.of(batch.kappa, len(A.slope))
        return _entering_late(batch, weighted) if on_file.backlog else weighted


def _at_end(batch: Batch) -> tuple[Chance, Chance]:
    """S(h) and pr(R < u, T > h). With h = u, the second is the paper's pr(R < u) − F_T(u)."""
    chances, u, h = batch.chances, batch.people.close, batch.people.follow_up_end
    if (h > u).any():
        return chances.survival(h), chances.waiting(u, h)
    return chances.survival(u), batch.waiting_at_close


def _event_free(chances: Chances, S: Chance, waiting: Chance) -> Weighted:
    """For someone event-free at h, p = pr(R < u | T > h) = waiting / S(h), and ∂l^W/∂ψ = S′(h) / S(h)."""
    return Weighted(w=S / waiting, score=chances.by_psi(S) / waiting.dual)


def _with_event(batch: Batch, A: Chance, t: Floats) -> Weighted:
    """A × the weighted score of an event at t, where A = pr(R = r, T = t).

    A depends on ψ only through its factor f(t), so A × ∂ log f(t)/∂ψ is ∂A/∂ψ. The selection probability
    is p = pr(R < u | T = t), which is 1 up to the close.
    """
    chances, u = batch.chances, batch.people.close
    unweighted = Weighted(w=A.dual, score=chances.by_psi(A))
    if (t <= u).all():
        return unweighted
    p = chances.referred_given_event(u, t).dual / chances.certain()
    # Where nobody is referred so early, A is 0 as well, and that event has no part to play.
    return unweighted / Dual(np.where(p.value > 0, p.value, 1.0), p.slope)


def _events_between(batch: Batch, start: Floats, end: Floats, A: Chance) -> Weighted:
    """`_with_event` integrated from start to end, where A = pr(R = r, start < T < end)."""
    u = batch.people.close
    if (end <= u).all():
        # Events up to the close have weight 1, so the integral is A itself, with no quadrature.
        return Weighted(w=A.dual, score=batch.chances.by_psi(A))
    close = np.minimum(np.maximum(start, u), end)
    by_close = batch.event_free_at(start) - batch.event_free_at(close)

    def after_the_close() -> tuple[Nodes, People]:
        """Split where r/t or u/t crosses a cut point."""
        nu = np.array(batch.model.mixture.nu[1:])
        nodes = Nodes.between(close, end, np.hstack([batch.due_by[:, None] / nu, u[:, None] / nu]))
        return nodes, batch.people[nodes.owner]

    nodes, people = batch.people.remembered(("late events", batch.model.mixture.nu), after_the_close)
    events = Weighted(w=by_close.dual, score=batch.chances.by_psi(by_close))
    if not len(people):
        return events
    at_nodes = batch.model.batch(people, batch.chances[nodes.owner])
    return events + _with_event(at_nodes, at_nodes.event_at(nodes.time), nodes.time).integrated(nodes)


def _mean_over_futures(batch: Batch, A: Chance, S: Chance, waiting: Chance) -> Weighted:
    """For someone last seen at x < h: the mean of the weighted score over their futures, given R = r, T > x.

    This departs from the paper, whose weight for them, 1 / pr(R < u | T > x), is biased: a last contact
    depends on T through R. Here each future counts by its chance, out of A = pr(R = r, T > x).
    """
    x, h = batch.people.exit, batch.people.follow_up_end
    free_at_end = batch.event_free_at(h)
    events = _events_between(batch, x, h, A - free_at_end)
    can = np.flatnonzero(free_at_end.value > _IMPOSSIBLE)
    stays_event_free = _event_free(batch.chances, S[can], waiting[can]) * free_at_end.dual[can]
    return (events + stays_event_free.placed(can, len(x))) / A.dual


def _entering_late(batch: Batch, weighted: Weighted) -> Weighted:
    """With a backlog, the weighted file is those event-free at o, when the records began.

    So each score is that of delayed entry at o, and each of them stands for 1 / S(o) of the community.
    """
    chances, o = batch.chances, batch.people.records_begin
    assert o is not None
    S = chances.survival(np.maximum(o, 0.0))
    score = weighted.score - chances.by_psi(S) / S.dual * weighted.w
    return Weighted(w=weighted.w * (chances.certain() / S.dual), score=score)

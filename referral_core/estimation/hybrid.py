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
from referral_core.model.chances import Chances
from referral_core.model.derivatives import Chance, Dual
from referral_core.model.model import Batch
from referral_core.model.people import Kind
from referral_core.model.quadrature import Nodes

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
        U2 = likelihood_score(batch)[blocks.shares]
        return Equations.stacked(U1, U2), weighted.w

    def weights(self, batch: Batch) -> Dual:
        return self._weighted(batch).w

    def _weighted(self, batch: Batch) -> Weighted:
        A, (S, waiting), parts = batch.numerator, _at_end(batch), []
        for kind, rows, some in batch.by_kind():
            chances, u, x = some.chances, some.people.close, some.people.exit
            if kind == Kind.EVENT:
                # Dividing by A leaves w = 1/p, and the score (∂ log f(x)/∂ψ) / p.
                parts.append(_with_event(chances, A[rows], u, x) / A[rows].dual)
            elif kind == Kind.FOLLOWED_TO_END:
                parts.append(_event_free(S[rows], waiting[rows]))
            elif self.paper_weights:
                parts.append(_event_free(chances.survival(x), chances.waiting(u, x)))
            else:
                parts.append(_mean_over_futures(some, A[rows], S[rows], waiting[rows]))
        return Weighted.joined(parts)


def _at_end(batch: Batch) -> tuple[Chance, Chance]:
    """S(h) and pr(R < u, T > h). With h = u, the second is the paper's pr(R < u) − F_T(u)."""
    chances, u, h = batch.chances, batch.people.close, batch.people.follow_up_end
    if (h > u).any():
        return chances.survival(h), chances.waiting(u, h)
    return chances.survival(u), batch.waiting_at_close


def _event_free(S: Chance, waiting: Chance) -> Weighted:
    """For someone event-free at h, p = pr(R < u | T > h) = waiting / S(h), and ∂l^W/∂ψ = S′(h) / S(h)."""
    return Weighted(w=S / waiting, score=S.by_psi / waiting.dual)


def _with_event(chances: Chances, A: Chance, u: Floats, t: Floats) -> Weighted:
    """A × the weighted score of an event at t, where A = pr(R = r, T = t).

    A depends on ψ only through its factor f(t), so A × ∂ log f(t)/∂ψ is ∂A/∂ψ. The selection probability
    is p = pr(R < u | T = t), which is 1 up to the close.
    """
    unweighted = Weighted(w=A.dual, score=A.by_psi)
    if (t <= u).all():
        return unweighted
    p = chances.referred_given_event(u, t).dual / chances.certain()
    # Where nobody is referred so early, A is 0 as well, and that event has no part to play.
    return unweighted / Dual(np.where(p.value > 0, p.value, 1.0), p.slope)


def _mean_over_futures(batch: Batch, A: Chance, S: Chance, waiting: Chance) -> Weighted:
    """For someone last seen at x < h: the mean of the weighted score over their futures, given R = r, T > x.

    This departs from the paper, whose weight for them, 1 / pr(R < u | T > x), is biased: a last contact
    depends on T through R. Here each future counts by its chance, out of A = pr(R = r, T > x).
    """
    chances, people = batch.chances, batch.people
    r, x, u, h = people.referral, people.exit, people.close, people.follow_up_end
    followed_past_close = (h > u).any()
    free_at_end = chances.event_free(r, h)
    free_at_close = chances.event_free(r, np.maximum(x, u)) if followed_past_close else free_at_end

    # Events up to the close have weight 1, so `_with_event` integrates to a difference, with no quadrature.
    by_close = A - free_at_close
    futures = Weighted(w=by_close.dual, score=by_close.by_psi)

    if followed_past_close:
        nodes = people.remembered(("late events", chances.mixture.nu), lambda: _after_the_close(batch))
        at_nodes, t = chances[nodes.owner], nodes.time
        late = _with_event(at_nodes, at_nodes.event(r[nodes.owner], t), u[nodes.owner], t)
        futures += late.integrated(nodes)

    can = np.flatnonzero(free_at_end.value > _IMPOSSIBLE)
    stays_event_free = _event_free(S[can], waiting[can]) * free_at_end.dual[can]
    return (futures + stays_event_free.placed(can, len(people))) / A.dual


def _after_the_close(batch: Batch) -> Nodes:
    """Event times from the close to h, split where r/t or u/t crosses a cut point."""
    people, nu = batch.people, np.array(batch.model.mixture.nu[1:])
    breaks = np.hstack([people.referral[:, None] / nu, people.close[:, None] / nu])
    return Nodes.between(np.maximum(people.exit, people.close), people.follow_up_end, breaks)

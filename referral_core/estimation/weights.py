"""Each person's weight, the number of people in the community whom they stand for, and the hybrid's score.

For the hybrid, one `Dual` holds both: its first row is the weight w and the rest are w ∂l/∂(η, ancillaries),
where l is the ordinary censored log-likelihood.
"""

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.estimation.block import Block
from referral_core.model import terms
from referral_core.model.jets import Dual
from referral_core.model.tails import Tails

# Below this, staying event-free to the end of follow-up adds nothing that a float could hold.
_IMPOSSIBLE = 1e-200


def inverse_inclusion(block: Block, inclusion: Dual) -> Dual:
    """The full likelihood's weight, 1 / J(u, 0). Onsets that a window puts past the close are not counted."""
    counted = block.onset_before_close[None]
    return Dual(counted, np.zeros_like(inclusion.head.slope)) / inclusion.head


@dataclass(frozen=True, eq=False)
class HybridWeights:
    block: Block
    tails: Tails
    shares: Floats
    eta: Floats
    paper_weights: bool

    def weighted_scores(self, numerator: Dual, at_end: terms.Waiting) -> Dual:
        """`at_end` is the block at each person's planned end of follow-up."""
        block = self.block
        parts = [self._events(numerator[block.events]), self._event_free(at_end, block.complete)]
        if len(block.exit[block.dropped]):
            parts.append(self._at_last_contact() if self.paper_weights else self._futures(numerator, at_end))
        return Dual(
            np.concatenate([p.value for p in parts], -1), np.concatenate([p.slope for p in parts], -1)
        )

    def _events(self, numerator: Dual) -> Dual:
        """An event at x has weight 1 / P(V < u/x), which is 1 up to the close."""
        scores = numerator / numerator.head
        u, x = self.block.close[self.block.events], self.block.exit[self.block.events]
        return scores / self._seen_by_close(u, x) if (x > u).any() else scores

    def _seen_by_close(self, u: Floats, t: Floats) -> Dual:
        referred = self.block.mixture.referred_before(u / t)
        referred[:, t <= u] = 1.0
        slope = np.concatenate([np.zeros((self.tails.layout.local, len(t))), referred])
        return Dual((self.shares @ referred)[None], slope[:, None])

    def _event_free(self, at: terms.Waiting, people: slice | np.ndarray) -> Dual:
        """Someone event-free at h has weight S(h) / J(u, h)."""
        survival = Dual.of_jet(at.survival[:, people], len(self.shares), self.tails.layout)
        return survival / self._mixed(at.referred[:, :, people]).head

    def _at_last_contact(self) -> Dual:
        """The paper's weights treat the last contact as if it were the planned end."""
        block, people = self.block, self.block.dropped
        at = terms.waiting(
            self.tails, block.mixture, block.close[people], block.exit[people], self.eta[people]
        )
        return self._event_free(at, slice(None))

    def _futures(self, numerator: Dual, at_end: terms.Waiting) -> Dual:
        """For someone last seen at x < h: the expectation over their futures, given R = r and T > x.

        Events up to the close have weight 1, so their part is a difference of censored numerators, A(r, x) −
        A(r, u), and needs no quadrature.
        """
        block, people = self.block, self.block.dropped
        r, x, u, h = (t[people] for t in (block.referral, block.exit, block.close, block.follow_up_end))
        eta, now = self.eta[people], numerator[people]
        at_h = self._mixed(terms.censored_terms(self.tails, block.mixture, r, h, eta))
        if (h > u).any():
            at_close = self._mixed(terms.censored_terms(self.tails, block.mixture, r, np.maximum(x, u), eta))
            events = now - at_close + self._late_events(r, u, eta)
        else:
            events = now - at_h
        expected = events / now.head

        possible = at_h.value[0] > _IMPOSSIBLE
        reach = slice(None) if possible.all() else np.flatnonzero(possible)
        reaching = people if possible.all() else people.start + np.flatnonzero(possible)
        stays = at_h.head[reach] / now.head[reach] * self._event_free(at_end, reaching)
        expected.value[:, reach] += stays.value
        expected.slope[:, :, reach] += stays.slope
        return expected

    def _late_events(self, r: Floats, u: Floats, eta: Floats) -> Dual:
        nodes = self.block.late_event_nodes
        owner = nodes.owner
        density = self._mixed(
            terms.event_terms(self.tails, self.block.mixture, r[owner], nodes.time, eta[owner])
        )
        seen = self._seen_by_close(u[owner], nodes.time)
        # Where nobody is referred so early, the density is 0 as well, and that future has no part to play.
        seen.value[seen.value == 0] = 1.0
        weighted = density / seen
        return Dual(nodes.integrate(weighted.value), nodes.integrate(weighted.slope))

    def _mixed(self, by_component: Floats) -> Dual:
        return Dual.of_mixture(by_component, self.shares, self.tails.layout)

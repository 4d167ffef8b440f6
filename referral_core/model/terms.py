"""The likelihood's terms, one per mixture component, as jets of shape (jet, components, people).

Times run from onset: r to referral, x to the event or last contact, u to the close of recruitment.
The terms are linear in the mixture: the whole is `shares @ terms`.
"""

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.model.mixture import Mixture
from referral_core.model.tails import Tails


def event_terms(tails: Tails, mixture: Mixture, r: Floats, x: Floats, eta: Floats) -> Floats:
    """Referral at r and the event at x: f(x) / (x Δ) in the piece that holds r/x, or f(x) in a mass."""
    terms = np.zeros((tails.layout.rows, len(mixture), len(x)))
    if len(x):
        component = mixture.component(r, x)
        width = mixture.width[component]
        spread = x * np.where(width > 0, x * width, 1.0)
        terms[:, component, np.arange(len(x))] = tails.density(tails.locate(x, eta)) / spread
    return terms


def censored_terms(tails: Tails, mixture: Mixture, r: Floats, x: Floats, eta: Floats) -> Floats:
    """Referral at r with no event by x: [H(max(x, r/ν_j+1)) − H(max(x, r/ν_j))] / Δ, or S(x) if r = 0."""
    terms = np.zeros((tails.layout.rows, len(mixture), len(x)))
    later = np.flatnonzero(r > 0) if mixture.at_onset else slice(None)
    if len(x[later]):
        knots = np.maximum(x[later], r[later] / mixture.end[mixture.pieces, None])
        harmonic = tails.harmonic(tails.locate(knots, eta[later]), eta[later])
        terms[:, mixture.pieces, later] = harmonic.between() / mixture.width[mixture.pieces, None]
    if mixture.at_onset:
        terms[:, 0, r == 0] = survival(tails, x[r == 0], eta[r == 0])
    return terms


def survival(tails: Tails, time: Floats, eta: Floats) -> Floats:
    """S(t), shape (jet, people)."""
    return tails.probability(tails.locate(time, eta)).above()


def progression(tails: Tails, time: Floats, eta: Floats) -> Floats:
    """F(t), shape (jet, people)."""
    tail = tails.probability(tails.locate(time, eta))
    return tail.whole * ~tail.below - tail.jet


@dataclass(frozen=True, eq=False)
class Waiting:
    """At a time h: J(u, h) = P(R < u, T > h) by component, with S(h) and F(h)."""

    referred: Floats
    survival: Floats
    progression: Floats

    def inclusion(self) -> Floats:
        """J(u, 0) = P(R < u), provided h ≤ u: an event by h implies a referral by u."""
        return self.referred + self.progression[:, None]


def waiting(tails: Tails, mixture: Mixture, u: Floats, h: Floats, eta: Floats) -> Waiting:
    """With a = max(h, u/ν_j+1) and b = max(h, u/ν_j), a piece's J(u, h) is

    S(h) − S(a) + [u (H(a) − H(b)) − ν_j (S(a) − S(b))] / Δ.
    """
    pieces = mixture.pieces
    count = pieces.stop - pieces.start
    knots = np.maximum(h, u / mixture.end[pieces, None])
    if (h < u).any():
        knots = np.vstack([knots, h])
    at = tails.locate(knots, eta)
    probability = tails.probability(at)
    at_h, below_h = probability.jet[:, -1], probability.below[-1]
    certain = probability.whole[:, 0]

    within = tails.harmonic(at[:count], eta).between()
    within *= u
    within -= probability.between()[:, :count] * mixture.start[pieces, None]
    within /= mixture.width[pieces, None]

    referred = np.empty((tails.layout.rows, len(mixture), len(u)))
    surely = np.subtract(at_h[:, None], probability.jet[:, :count], out=referred[:, pieces])
    surely[0] += below_h & ~probability.below[:count]
    survived = at_h + certain * below_h
    if mixture.at_onset:
        referred[:, 0] = survived
    if mixture.at_event:
        referred[:, -1] = surely[:, -1]
    surely += within
    return Waiting(referred, survived, certain * ~below_h - at_h)


def inclusion_terms(tails: Tails, mixture: Mixture, u: Floats, eta: Floats) -> Floats:
    """J(u, 0) = P(R < u): the chance of being in the clinic's data."""
    return waiting(tails, mixture, u, u, eta).inclusion()

"""A person's terms, each as an integral over their event time T.

Terms have a row for each component of the mixture. `mixed` adds the rows up with their probabilities π.
"""

from dataclasses import dataclass, replace

import numpy as np

from tests.reference.distributions import distribution
from tests.reference.quadrature import nodes
from tests.reference.referral import Referral

# Integrals are cut where either tail of T has these chances, and end at the last.
_TAIL_CHANCES = np.exp(-np.array([1.0, 3, 7, 15, 28, 45, 70]))[:, None]


@dataclass(frozen=True)
class Model:
    family: str
    psi: np.ndarray
    """The intercept, the covariates' effects, then the ancillaries: the order and scale of a fit's table."""
    referral: Referral
    pi: np.ndarray

    @classmethod
    def of(cls, fit):
        """From the public tables of a `Fit`."""
        mixture = fit.referral_mixture
        referral = Referral(tuple(fit.nu), bool(mixture.end.iloc[0] == 0), bool(mixture.start.iloc[-1] == 1))
        return cls(fit.family, fit.coefficients.estimate.to_numpy(), referral, mixture.estimate.to_numpy())

    def event_time(self, people):
        """The distribution of each person's T."""
        intercept, effects, ancillaries = np.split(self.psi, [1, 1 + len(people.z)])
        return distribution(self.family, ancillaries, intercept + effects @ people.z)

    def mixed(self, terms):
        return np.tensordot(self.pi, terms, axes=1)

    def integral(self, people, function, low=0.0, high=np.inf, breaks=()):
        """∫ function(t) f(t) dt from low to high, taken in log t."""
        T = self.event_time(people)
        quantiles = [*T.ppf(_TAIL_CHANCES), *T.isf(_TAIL_CHANCES)]
        first, last = np.maximum(np.min(quantiles, axis=0), 1e-100), np.max(quantiles, axis=0)
        low, high, *cuts = (np.log(np.clip(time, first, last)) for time in (low, high, *breaks, *quantiles))
        log_t, d_log_t = nodes(low, high, cuts)
        t = np.exp(log_t)
        return np.sum(function(t) * (T.pdf(t) * t * d_log_t), axis=-2)

    def with_event(self, people):
        """A for referral at r and the event at x."""
        return self.referral.density(people.r, people.x) * self.event_time(people).pdf(people.x)

    def event_free(self, people, x):
        """A for referral at r and no event by x."""
        r, referral = people.r, self.referral
        return self.integral(people, lambda t: referral.density(r, t), low=x, breaks=referral.breaks(r))

    def waiting(self, people, u, h):
        """J(u, h) = P(R < u, T > h)."""
        referral = self.referral
        return self.integral(people, lambda t: referral.due_by(u, t), low=h, breaks=referral.breaks(u))

    def numerator(self, people):
        """A: the density of what was seen. Onset must have come before referral."""

        def given_onset(p):
            return np.where(p.event, self.with_event(p), self.event_free(p, p.x))

        onsets_on_a_cut = [(people.r - cut * people.x) / (1 - cut) for cut in self.referral.nu[1:-1]]
        return people.mean_over_onset(given_onset, until=people.r, cuts=onsets_on_a_cut)

    def inclusion(self, people):
        """J: the chance of being on file, which is that of referral between o and u."""

        def given_onset(p):
            referral = self.referral
            breaks = referral.breaks(p.u, p.o)
            return self.integral(
                p, lambda t: referral.due_by(p.u, t) - referral.due_by(p.o, t), breaks=breaks
            )

        return people.mean_over_onset(given_onset, until=people.u)

    def log_likelihoods(self, people):
        """Each person's part in the full log-likelihood."""
        return np.log(self.mixed(self.numerator(people)) / self.mixed(self.inclusion(people)))

    def slopes(self, function, step=1e-5):
        """∂ function(model) / ∂ψ along a new first axis, by central differences."""
        steps = step * np.eye(len(self.psi))
        up, down = ([function(replace(self, psi=self.psi + sign * d)) for d in steps] for sign in (1, -1))
        return (np.array(up) - np.array(down)) / (2 * step)

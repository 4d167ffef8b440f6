"""A person's terms, each as an integral over their event time T.

Terms have a row for each component of the mixture. `mixed` adds the rows up with their probabilities π.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import interpolate

from tests.reference.deaths import Deaths
from tests.reference.distributions import distribution
from tests.reference.quadrature import nodes
from tests.reference.referral import Referral

# Integrals are cut where either tail of T has these chances, and end at the last.
_TAIL_CHANCES = np.exp(-np.array([1.0, 3, 7, 15, 28, 45, 70]))[:, None]
# Logs of a time's ratio to the latest one that matters, closest together where densities change fastest.
_LOG_RATIOS = -40 * np.linspace(1, 0, 400) ** 2.5


@dataclass(frozen=True)
class Model:
    family: str
    psi: np.ndarray
    """The intercept, the covariates' effects, then the ancillaries: the order and scale of a fit's table."""
    referral: Referral
    pi: np.ndarray
    deaths: Deaths | None = None
    trend: float = 0.0
    """τ: the yearly rise in the log of the chance that a referral is on file."""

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

    def kappa(self, people, s):
        """The chance that a referral that is due at s reaches the file."""
        age = 0.0 if people.age is None else people.age
        alive = 1.0 if self.deaths is None else self.deaths.survival(age, s)
        return alive * np.exp(-self.trend * (people.u - s))

    def seen_referral(self, people, t):
        """Given T = t: the density of referral at r or, in a backlog, the chance of being due by c."""
        density = self.referral.density(people.r, t)
        return (
            np.where(people.in_backlog, self.referral.due_by(people.c, t), density) if people.b else density
        )

    def seen_breaks(self, people):
        return self.referral.breaks(np.where(people.in_backlog, people.c, people.r))

    def with_event(self, people):
        """A for the referral that was seen, and the event at x."""
        # Someone censored at onset has no such term, and must not make it 0/0.
        x = np.where(people.x > 0, people.x, 1.0)
        return self.seen_referral(people, x) * self.event_time(people).pdf(x)

    def event_free(self, people, x, until=np.inf):
        """A for the referral that was seen, and no event by x. `until` is a time by which it had come."""
        return self.integral(
            people, lambda t: self.seen_referral(people, t), x, until, self.seen_breaks(people)
        )

    def waiting(self, people, u, h):
        """J(u, h) = P(R < u, T > h)."""
        referral = self.referral
        return self.integral(people, lambda t: referral.due_by(u, t), low=h, breaks=referral.breaks(u))

    def numerator(self, people):
        """A: the density of what was seen. Onset must have come before referral."""

        def given_onset(p):
            record = np.where(p.event, self.with_event(p), self.event_free(p, p.x))
            if p.between_visits.any():
                record = np.where(p.between_visits, self.event_free(p, p.clear, until=p.x), record)
            return record * self.kappa(p, p.arrival)

        due = np.where(people.in_backlog, people.c, people.r)
        ends = [people.x] if people.clear is None else [people.x, people.clear]
        onsets_on_a_cut = [(due - cut * end) / (1 - cut) for cut in self.referral.nu[1:-1] for end in ends]
        return people.mean_over_onset(given_onset, until=people.r, cuts=onsets_on_a_cut)

    def inclusion(self, people):
        """J: the chance of being on file, by coming in when due between c and u, or in the backlog."""
        misses_some = self.deaths is not None or self.trend != 0
        when_due = self._kappa_integral(people) if misses_some else self._due_in_time

        def given_onset(p):
            if not p.b:
                return when_due(p)
            return when_due(p) + self.waiting(p, p.c, np.maximum(p.o, 0)) * self.kappa(p, p.mid_backlog)

        return people.mean_over_onset(given_onset, until=people.u)

    def _due_in_time(self, p):
        """P(c < R ≤ u)."""
        due_by, breaks = self.referral.due_by, self.referral.breaks(p.u, p.c)
        return self.integral(p, lambda t: due_by(p.u, t) - due_by(p.c, t), breaks=breaks)

    def _kappa_integral(self, people):
        """A function that gives ∫ κ(s) pr(R = s) ds from c to u, for copies of these people with any onset.

        pr(R = s) is an integral itself, and does not depend on the date of onset, so it is tabulated once.
        """
        latest = people.u + (0 if people.before is None else people.before)
        s = np.outer(latest, np.exp(_LOG_RATIOS))
        density = self._referral_density(people[np.repeat(np.arange(len(people)), s.shape[1])], s.ravel())
        per_log_time = density.reshape(-1, *s.shape) * s
        curves = [
            interpolate.make_interp_spline(_LOG_RATIOS, own, 7) for own in per_log_time.transpose(1, 2, 0)
        ]

        def integral(p):
            whose = np.arange(len(p)) % len(people)
            first, last = s[whose, 0], latest[whose]
            bends = [] if self.deaths is None else [bend - p.age for bend in self.deaths.bends]
            low, high, *cuts = (np.log(np.clip(time, first, last) / last) for time in (p.c, p.u, *bends))
            log_ratio, weight = nodes(low, high, [*cuts, *_LOG_RATIOS[::12]])
            values = np.array([curves[i](own) for i, own in zip(whose, log_ratio.T, strict=True)]).T
            total = np.sum(values * self.kappa(p, last * np.exp(log_ratio)) * weight, axis=-2)
            if self.referral.at_onset:
                total[0] += (p.c <= 0) * self.kappa(p, 0.0)
            return total

        return integral

    def _referral_density(self, people, s):
        """pr(R = s) for s > 0: from any later event or, in the mass at 1, from an event at s."""
        referral = self.referral
        density = self.integral(people, lambda t: referral.density(s, t), low=s, breaks=referral.breaks(s))
        if referral.at_event:
            density[-1] += referral.density(s, s)[-1] * self.event_time(people).pdf(s)
        return density

    def log_likelihoods(self, people):
        """Each person's part in the full log-likelihood."""
        return np.log(self.mixed(self.numerator(people)) / self.mixed(self.inclusion(people)))

    def slopes(self, function, step=1e-5):
        """∂ function(model) / ∂ψ along a new first axis, by central differences."""
        steps = step * np.eye(len(self.psi))
        up, down = ([function(replace(self, psi=self.psi + sign * d)) for d in steps] for sign in (1, -1))
        return (np.array(up) - np.array(down)) / (2 * step)

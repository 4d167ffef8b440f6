"""The records. Times are years since onset, under the paper's names."""

from dataclasses import dataclass, replace

import numpy as np

from tests.reference.quadrature import nodes

# Panels shrink towards an onset on a recorded date, where the terms behave like powers of the time.
_GRADED = 10.0 ** -np.arange(0.5, 9)
# It must divide the number of nodes in a panel.
_ONSETS_AT_ONCE = 6


@dataclass(frozen=True)
class People:
    r: np.ndarray
    """Referral."""
    x: np.ndarray
    """The event, or the last contact."""
    event: np.ndarray
    u: np.ndarray
    """The close of recruitment."""
    h: np.ndarray
    """The planned end of follow-up."""
    z: np.ndarray
    """(covariates, people), with no intercept."""
    o: np.ndarray
    """When the records begin: −∞ if they always existed."""
    before: np.ndarray | None = None
    after: np.ndarray | None = None
    """How long before or after the working onset the true one may be."""
    onset_weighting: str = "uniform"
    b: float = 0.0
    """The years that a backlog took to come in."""
    clear: np.ndarray | None = None
    """The last clear test before an event that was found at x. It is x where the event's time is known."""
    age: np.ndarray | None = None
    """At onset."""

    @classmethod
    def of(cls, cohort):
        """From the public attributes of a `Cohort`."""
        o = np.full(len(cohort), -np.inf) if cohort.records_begin is None else cohort.records_begin
        window = cohort.window
        return cls(
            *(cohort.referral, cohort.exit, cohort.event, cohort.close, cohort.follow_up_end),
            *(cohort.design.T, o),
            *(() if window is None else (window.before, window.after, window.weighting)),
            b=cohort.backlog,
            clear=cohort.last_clear,
            age=cohort.age_at_onset,
        )

    @property
    def c(self):
        """When the backlog was over."""
        return np.minimum(self.o + self.b, self.u)

    @property
    def in_backlog(self):
        return (self.b > 0) & (self.r <= self.c) & (self.c > 0)

    @property
    def mid_backlog(self):
        return (np.maximum(self.o, 0) + np.maximum(self.c, 0)) / 2

    @property
    def arrival(self):
        """By convention, the whole of a backlog comes at its middle."""
        return np.where(self.in_backlog, self.mid_backlog, self.r)

    @property
    def between_visits(self):
        return self.event & (self.x > (self.x if self.clear is None else self.clear))

    def __len__(self):
        return len(self.x)

    def __getitem__(self, chosen):
        arrays = {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **{name: value[..., chosen] for name, value in arrays.items()})

    def mean_over_onset(self, term, until, cuts=()):
        """∫ term(people with onset at y) g(y) dy, over onsets before `until`. g is the density of onset."""
        if self.before is None:
            return term(self)
        width = self.before + self.after
        graded = [date - width * step for date in (until, self.o, self.c) for step in (0, *_GRADED)]
        even = [self.after - width * step for step in (0.25, 0.5, 0.75)]
        y, dy = nodes(-self.before, np.minimum(self.after, until), [*cuts, *graded, *even])
        g = {"uniform": 1 / width, "early": 2 * (self.after - y) / width**2}[self.onset_weighting]
        # An exact onset, in a cohort that has windows, would be 0/0 above.
        assert (width > 0).all(), "Give people whose onset is exact separately, with no window."
        # A copy of everyone for each of several onsets at a time.
        total, copies = 0.0, self[np.tile(np.arange(len(self)), _ONSETS_AT_ONCE)]
        onsets, weights = (v.reshape(-1, len(copies)) for v in (np.where(dy > 0, y, -self.before), g * dy))
        for onset, weight in zip(onsets, weights, strict=True):
            times = {name: getattr(copies, name) - onset for name in "rxuho"}
            times["clear"] = None if self.clear is None else copies.clear - onset
            times["age"] = None if self.age is None else copies.age + onset
            terms = weight * term(replace(copies, before=None, after=None, **times))
            total = total + terms.reshape(*terms.shape[:-1], _ONSETS_AT_ONCE, len(self)).sum(axis=-2)
        return total

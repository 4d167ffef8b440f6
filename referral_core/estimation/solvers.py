"""Newton's method on the simplex: maximising the full likelihood, and finding the hybrid's root."""

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Flags, Floats, Ints
from referral_core.estimation.estimator import Estimator, Evaluation, ImpossibleError
from referral_core.parallel.threads import one_thread

# Tolerances are on the squared length of the next Newton step, in standard errors.
TIGHT = 1e-11
LOOSE = 1e-2
_FAR_FROM_THE_TOP = 1.0

_MAX_EVALUATIONS = 150
_LONGEST_STEP = 1.5
_FURTHEST_ETA = 40.0
_FURTHEST_ANCILLARY = 8.0
_RUNAWAY_WEIGHT = 1e4
# Careful steps are slow to cross a great distance, so Newton's take over after a few.
_MOST_CAREFUL_STEPS = 6


class NoSolutionError(Exception):
    """The solver gave up. `last` is where it stood, if it ever had a footing."""

    def __init__(self, last: Evaluation | None) -> None:
        super().__init__()
        self.last = last


@dataclass(frozen=True, eq=False)
class _Chart:
    """Coordinates around θ in which the solver steps.

    Each pattern's largest π stays fixed, as all are rescaled afterwards. Those that cannot be 0 move on the
    log scale, where the likelihood is closer to quadratic. Each coordinate points away from its parameter's
    edge, which a step of `floor` reaches.
    """

    estimator: Estimator
    theta: Floats
    moving: Ints
    logged: Flags
    edge: Floats
    floor: Floats
    stretch: Floats

    @classmethod
    def around(cls, estimator: Estimator, at: Evaluation, held: tuple[int, ...] = ()) -> "_Chart":
        theta, logged = at.theta, estimator.required
        edge, inward = estimator.edges(theta)
        moves = (theta != edge) | (inward * at.total > 0)
        moves[[*estimator.model.blocks.largest_shares(theta), *held]] = False
        moves[estimator.model.blocks.deaths] = False
        floor, stretch = -np.abs(theta - edge), np.where(logged, theta, inward)
        return cls(
            estimator, theta, np.flatnonzero(moves), *(v[moves] for v in (logged, edge, floor, stretch))
        )

    def total(self, at: Evaluation) -> Floats:
        return at.total[self.moving] * np.where(self.logged, at.theta[self.moving], self.stretch)

    def information(self, at: Evaluation) -> Floats:
        jacobian = at.jacobian[np.ix_(self.moving, self.moving)] * np.outer(self.stretch, self.stretch)
        return -jacobian - np.diag(self.total(at) * self.logged)

    def spread(self, at: Evaluation) -> Floats:
        """The scores' outer product. It is close to the information at the top, and steadier away from it."""
        scores = at.scores[self.moving] * self.stretch[:, None]
        return (scores * self.estimator.people.counts) @ scores.T

    def shortened(self, step: Floats) -> float:
        return _LONGEST_STEP / max(_LONGEST_STEP, float(np.abs(step).max(initial=0.0)))

    def moved(self, step: Floats) -> Floats:
        theta = self.theta.copy()
        here = theta[self.moving]
        there = np.where(self.logged, here * np.exp(step), here + self.stretch * step)
        theta[self.moving] = np.where(step <= self.floor, self.edge, there)
        return self.estimator.model.blocks.normalised(theta)


@one_thread()
def maximise(
    estimator: Estimator,
    start: Floats,
    tolerance: float = TIGHT,
    held: tuple[int, ...] = (),
    from_afar: bool = False,
) -> Evaluation:
    """Climb the full likelihood, leaving the parameters at positions `held` where they start.

    `from_afar` is for a rough start, from which the first steps may need care.
    """
    current = evaluated(estimator, start)
    if current is None:
        raise NoSolutionError(None)
    budget = _MAX_EVALUATIONS
    while True:
        chart = _Chart.around(estimator, current, held)
        total = chart.total(current)
        careful = from_afar and _MAX_EVALUATIONS - budget < _MOST_CAREFUL_STEPS
        step = _step_uphill(chart, current, careful)
        gain = float(total @ step)
        if gain < tolerance and not _reaches_edge(step, chart.floor):
            return current
        length = chart.shortened(step)
        while True:
            budget -= 1
            if budget < 0 or length < 1e-8:
                raise NoSolutionError(current)
            trial = evaluated(estimator, chart.moved(length * step))
            # Near the top, a step gains less than the log-likelihood's own rounding error.
            needed = 1e-4 * length * gain - 1e-10 * len(estimator.people)
            if trial is not None and trial.log_likelihood - current.log_likelihood > needed:
                break
            length *= 0.4
        current = trial


def find_root(estimator: Estimator, start: Floats, tolerance: float = TIGHT) -> Evaluation:
    """Solve the hybrid's equations, accepting a step when it leaves a shorter Newton step still to take."""
    current = evaluated(estimator, start)
    if current is None:
        raise NoSolutionError(None)
    budget = _MAX_EVALUATIONS // 2
    while True:
        chart = _Chart.around(estimator, current)
        information = chart.information(current)
        precision = np.abs(np.diag(information))
        try:
            step = _bounded_step(information, chart.total(current), chart.floor)
        except np.linalg.LinAlgError:
            raise NoSolutionError(current) from None
        distance = float(precision @ step**2)
        if distance < tolerance and not _reaches_edge(step, chart.floor):
            return current
        length = chart.shortened(step)
        while True:
            budget -= 1
            if budget < 0 or length < 1e-4 or has_run_away(estimator, current):
                raise NoSolutionError(current)
            trial = evaluated(estimator, chart.moved(length * step))
            if trial is not None:
                remaining = _bounded_step(information, chart.total(trial), chart.floor - length * step)
                if precision @ remaining**2 < max(distance, tolerance):
                    break
            length *= 0.4
        current = trial


def one_step_on(estimator: Estimator, at: Evaluation) -> Floats:
    """Where the solver would go next from a loose solution: a better start, at no further cost."""
    chart = _Chart.around(estimator, at)
    if estimator.maximises_likelihood:
        step = _step_uphill(chart, at, careful=True)
    else:
        step = _bounded_step(chart.information(at), chart.total(at), chart.floor)
    return chart.moved(chart.shortened(step) * step)


def has_run_away(estimator: Estimator, at: Evaluation) -> bool:
    """Whether the estimates have gone where each person stands for a whole town."""
    counts = estimator.people.counts
    return bool(at.weights @ counts > _RUNAWAY_WEIGHT * counts.sum())


def evaluated(estimator: Estimator, theta: Floats) -> Evaluation | None:
    """None where θ is absurd, or leaves somebody no chance: the caller then takes a shorter step."""
    if np.abs(theta[estimator.model.blocks.ancillaries]).max() > _FURTHEST_ANCILLARY:
        return None
    if np.abs(estimator.model.eta(theta, estimator.people.z)).max() > _FURTHEST_ETA:
        return None
    if not np.isfinite(theta).all():
        return None
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            return estimator.evaluate(theta)
    except (ImpossibleError, FloatingPointError, OverflowError):
        return None


def _step_uphill(chart: _Chart, at: Evaluation, careful: bool) -> Floats:
    """Newton's step or, far from the top with records that do not name their components, a careful one.

    No share is then on the log scale, and Newton's step sends some to 0, from where they can only double at
    each step back. The careful step goes by the scores' spread, and no more than half way to an edge.
    """
    total, estimator = chart.total(at), chart.estimator
    if careful and not estimator.model.names_components(estimator.people):
        step = _bounded_step(_uphill(chart.spread(at)), total, chart.floor / 2)
        if total @ step > _FAR_FROM_THE_TOP:
            return step
    return _bounded_step(_uphill(chart.information(at)), total, chart.floor)


def _reaches_edge(step: Floats, floor: Floats) -> bool:
    return bool(((step == floor) & (floor < 0)).any())


def _uphill(information: Floats) -> Floats:
    """The information with its curvatures made positive, so that the step climbs. Not for inference."""
    size = np.sqrt(np.maximum(np.abs(np.diag(information)), 1e-12))
    values, vectors = np.linalg.eigh(information / np.outer(size, size))
    return (vectors * np.maximum(np.abs(values), 1e-9)) @ vectors.T * np.outer(size, size)


def _bounded_step(information: Floats, total: Floats, floor: Floats) -> Floats:
    """The Newton step that stays above `floor`, by pinning and releasing one coordinate at a time."""
    step = np.linalg.solve(information, total)
    pinned = np.zeros(len(total), dtype=bool)
    for _ in range(10 * len(total)):
        wrong = np.where(pinned, total - information @ step > 0, step < floor)
        if not wrong.any():
            break
        pinned[np.argmax(wrong)] ^= True
        free = ~pinned
        step = np.where(pinned, floor, 0.0)
        step[free] = np.linalg.solve(information[np.ix_(free, free)], (total - information @ step)[free])
    return np.maximum(step, floor)

"""Where a cohort puts the spline's knots."""

from contextlib import suppress

import numpy as np

from referral_core.arrays import Floats
from referral_core.errors import FitError
from referral_core.estimation.estimator import Estimator
from referral_core.estimation.search import (
    like_weibull,
    likelihood_of,
    pilot_of,
    rough_start,
    solve,
    with_family,
)
from referral_core.estimation.solution import Solution
from referral_core.estimation.solvers import LOOSE, NoSolutionError
from referral_core.model.families.spline import SPLINE, SplineCurve, spline_family
from referral_core.model.families.weibull import WEIBULL
from referral_core.typeset.cells import listed
from referral_core.typeset.time_units import TimeUnit

# There is one inner knot, and another from each of these numbers of events.
_EVENTS_FOR_MORE_KNOTS = (200, 600)
# The outer knots leave out this share of events on each side, so that one stray time cannot place them.
_TRIMMED = 0.01
# Knots closer than this share of the outer ones' span are the mark of tied times, and count as one.
_CLOSEST = 0.02


def with_knots(estimator: Estimator) -> tuple[Estimator, Floats | None]:
    """A spline gets knots at quantiles of the events' s = log t − η, under a Weibull fit of the same model.

    That fit is also returned, as a θ to start from. Any other family is left as it is, with no start.
    """
    if estimator.model.family != SPLINE:
        return estimator, None
    weibull, people = likelihood_of(with_family(estimator, WEIBULL)), estimator.people
    theta = _loose_fit(weibull)
    parts = weibull.model.blocks.split(theta)
    s = np.log(people.exit[people.event]) - weibull.model.eta(theta, people.z[:, people.event])
    # Held at the Weibull's value amid the events, the curve can bend without moving the knots off them.
    middle, (shape,) = float(np.median(s)), WEIBULL.values(parts["ancillaries"])
    family = spline_family(SplineCurve(_knots(s), anchor=(middle, shape * middle)))
    for ancillary in family.ancillaries:
        if ancillary.name in estimator.model.covariates.design.terms:
            cause = f"The spline has a parameter called {ancillary.name!r}, which is also a covariate's name."
            raise FitError(cause, "Rename that covariate.", kind="not applicable")
    placed = with_family(estimator, family)
    return placed, like_weibull(placed.model, parts)


def about_knots(solution: Solution, unit: TimeUnit) -> str:
    """Where a fitted spline's inner knots are, and why there are so many. It is empty for other families."""
    inner = np.array(solution.model.family.knots[1:-1])
    if not len(inner):
        return ""
    count = "1 knot" if len(inner) == 1 else f"{len(inner)} knots"
    where = listed([f"{time:.3g}" for time in unit.count(np.exp(inner + solution.theta[0]))])
    second, third = _EVENTS_FOR_MORE_KNOTS
    return (
        f"The spline bends at {count}, at {where} {unit.name} from onset for the clinic's average person. "
        f"It gets a second knot from {second:,} events and a third from {third:,}, if their times are varied "
        "enough."
    )


def _loose_fit(weibull: Estimator) -> Floats:
    """Knots need only lie among the events, so the ordinary regression serves if there is no other."""
    with suppress(NoSolutionError):
        return solve(pilot_of(weibull) or weibull, tolerance=LOOSE).theta
    return weibull.model.blocks.join(rough_start(weibull.model, weibull.people))


def _knots(s: Floats) -> tuple[float, ...]:
    most = 1 + sum(len(s) >= events for events in _EVENTS_FOR_MORE_KNOTS)
    for inner in range(most, 0, -1):
        knots = np.quantile(s, np.clip(np.linspace(0, 1, inner + 2), _TRIMMED, 1 - _TRIMMED))
        if np.diff(knots).min() > _CLOSEST * (knots[-1] - knots[0]):
            return tuple(knots.tolist())
    cause = "The events fall at too few different times to place the spline's knots."
    raise FitError(cause, "Try a simpler family.", kind="not estimable")

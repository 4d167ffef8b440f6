"""From an estimator to its estimates: the starting values, and the order in which they are tried."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from referral_core.arrays import Floats
from referral_core.estimation.estimator import Estimator, Evaluation
from referral_core.estimation.full_likelihood import FullLikelihood
from referral_core.estimation.solvers import (
    LOOSE,
    TIGHT,
    NoSolutionError,
    evaluated,
    find_root,
    maximise,
    one_step_on,
)
from referral_core.model.families.family import Family, Values
from referral_core.model.families.weibull import WEIBULL
from referral_core.model.model import Model
from referral_core.model.people import People
from referral_core.model.selection.mortality import ClinicMortality, HeldMortality
from referral_core.parallel.threads import one_thread

# A large cohort is first solved on one in six of its people, which leaves few steps to take with them all.
_PILOT_EVERY = 6
_PILOT_PEOPLE, _PILOT_EVENTS = 600, 60
# With fewer events, a longer scale with earlier referrals can make a second peak in the likelihood.
_EVENTS_FOR_ONE_PEAK = 30
# So can times that are rounded, as to whole years, where under this share of the people have had the event.
_EVENT_SHARE_FOR_ONE_PEAK = 0.1
# A pilot, or the other estimator, is about a standard error out in each parameter, so is solved roughly.
_NEAR_ENOUGH_TO_START = 10.0
# Vague records do not name their components. In a small cohort, the hybrid then needs a nearer start.
_NEAR_ENOUGH_IF_VAGUE = 1.0
# From here, one more Newton step nearly always meets the tight tolerance.
_ONE_STEP_SHORT = 1e-5
_SOME_ROUTINE = 0.03

Parts = dict[str, Floats]
"""θ by block, which can pass from one model to another."""


@one_thread()
def solve(
    estimator: Estimator, near: Floats | None = None, tolerance: float = TIGHT, weibull: Floats | None = None
) -> Evaluation:
    """The estimates, from the first start that leads to them. `near` is a θ to try before any other.

    `weibull` is a θ that matches a Weibull fit of the same model, which saves making that fit again.
    """
    if near is None and estimator.model.blocks.sizes["deaths"]:
        return _with_deaths_held(estimator, tolerance, weibull)
    failure = NoSolutionError(None)
    for start in _starts(estimator, near, weibull):
        try:
            if not estimator.maximises_likelihood:
                return find_root(estimator, start, tolerance)
            top = maximise(estimator, start, tolerance, from_afar=near is None)
            # A pilot will have made the search for another peak already, at less cost.
            if near is None and _may_have_two_peaks(estimator.people) and not pilot_of(estimator):
                return _highest_peak(estimator, top, tolerance)
            return top
        except NoSolutionError as error:
            failure = error if failure.last is None else failure
    raise failure


def likelihood_of(estimator: Estimator) -> FullLikelihood:
    return FullLikelihood(estimator.model, estimator.people)


def with_family(likelihood: Estimator, family: Family) -> Estimator:
    return replace(likelihood, model=replace(likelihood.model, family=family))


def pilot_of(estimator: Estimator) -> Estimator | None:
    """The estimator for a sample of a large cohort. If events are too few to sample, it keeps them all."""
    people = estimator.people
    few_events = people.event.sum() <= _PILOT_EVERY * _PILOT_EVENTS
    if len(people) <= _PILOT_EVERY * _PILOT_PEOPLE or (few_events and _may_have_two_peaks(people)):
        return None
    # Taken evenly from a list that puts like beside like, it starts a step nearer than a random sample.
    component = estimator.model.mixture.component(people.referral, people.exit, people.event)
    keys = (people.exit, *np.round(2 * people.z), component, people.kind, people.in_backlog, people.pattern)
    sampled = np.zeros(len(people))
    sampled[np.lexsort(keys)[_PILOT_EVERY // 2 :: _PILOT_EVERY]] = 1.0
    if few_events:
        # Each counts for a sixth, which keeps them in proportion to the rest.
        sampled[people.event] = 1 / _PILOT_EVERY
    return replace(estimator, people=people.resampled(people.counts * sampled))


def _with_deaths_held(estimator: Estimator, tolerance: float, weibull: Floats | None) -> Evaluation:
    """`solve`, with the clinic's rate of death as known until the last step. It never moves anyway."""
    model, clinic = estimator.model, estimator.model.on_file.mortality
    assert isinstance(clinic, ClinicMortality)
    deaths = clinic.estimate(estimator.people)
    if np.isnan(deaths).any():
        raise NoSolutionError(None)
    on_file = replace(model.on_file, mortality=HeldMortality(clinic, deaths))
    held = replace(estimator, model=replace(model, on_file=on_file))

    def with_deaths(theta: Floats) -> Floats:
        return model.blocks.join(held.model.blocks.split(theta) | {"deaths": deaths})

    start = None if weibull is None else held.model.blocks.join(model.blocks.split(weibull))
    try:
        nearly = solve(held, tolerance=max(tolerance, _ONE_STEP_SHORT), weibull=start)
    except NoSolutionError as error:
        raise NoSolutionError(error.last and evaluated(estimator, with_deaths(error.last.theta))) from None
    finish = maximise if estimator.maximises_likelihood else find_root
    return finish(estimator, with_deaths(one_step_on(held, nearly)), tolerance)


def _may_have_two_peaks(people: People) -> bool:
    events = people.event.sum()
    if events < _EVENTS_FOR_ONE_PEAK:
        return True
    return events < _EVENT_SHARE_FOR_ONE_PEAK * len(people) and len(np.unique(people.exit)) < len(people) / 2


def _highest_peak(likelihood: Estimator, first: Evaluation, tolerance: float) -> Evaluation:
    """Climb again from an even mixture: with other shapes, and from scales either side of the first peak."""
    model, best = likelihood.model, first
    even = {"shares": np.full(model.blocks.sizes["shares"], 1 / len(model.mixture))}
    rough = rough_start(model, likelihood.people) | even
    starts = [like_weibull(model, rough | {"ancillaries": rough["ancillaries"] + c}) for c in (-0.7, 0.7)]
    for shift in (-0.6, -0.25, 0.4):
        start = model.blocks.join(model.blocks.split(first.theta) | even)
        start[0] += shift
        with suppress(NoSolutionError):
            starts.append(maximise(likelihood, start, LOOSE, held=(0,), from_afar=True).theta)
    for start in starts:
        with suppress(NoSolutionError):
            other = maximise(likelihood, start, tolerance, from_afar=True)
            best = other if other.log_likelihood > best.log_likelihood + 1e-6 else best
    return best


def _starts(estimator: Estimator, near: Floats | None, weibull: Floats | None) -> Iterator[Floats]:
    if near is not None:
        yield made_possible(estimator, near)
    # With vague records, a pilot's root is a worse start than everyone's likelihood, and may not exist.
    pilot_helps = estimator.maximises_likelihood or estimator.model.names_components(estimator.people)
    if pilot_helps and (pilot := pilot_of(estimator)):
        with suppress(NoSolutionError):
            yield made_possible(estimator, _roughly(pilot, weibull))
    if weibull is not None:
        yield made_possible(estimator, weibull)
    yield from _likelihood_starts(estimator) if estimator.maximises_likelihood else _root_starts(estimator)


def _roughly(estimator: Estimator, weibull: Floats | None = None) -> Floats:
    return one_step_on(estimator, solve(estimator, tolerance=_NEAR_ENOUGH_TO_START, weibull=weibull))


def _likelihood_starts(likelihood: Estimator) -> Iterator[Floats]:
    rough = rough_start(likelihood.model, likelihood.people)
    if likelihood.model.family != WEIBULL:
        weibull = with_family(likelihood, WEIBULL)
        with suppress(NoSolutionError):
            top = maximise(weibull, weibull.model.blocks.join(rough), LOOSE, from_afar=True)
            yield from _from_simpler_fits(likelihood, top, weibull.model.blocks.split(top.theta))
    yield like_weibull(likelihood.model, rough)


def _root_starts(estimator: Estimator) -> Iterator[Floats]:
    likelihood, psi = likelihood_of(estimator), estimator.model.blocks.psi
    with suppress(NoSolutionError):
        start = _roughly(likelihood)
        if not estimator.model.names_components(estimator.people) and not pilot_of(likelihood):
            nearer = maximise(likelihood, start, _NEAR_ENOUGH_IF_VAGUE, from_afar=True)
            start = one_step_on(likelihood, nearer)
        yield start
        yield solve(likelihood, tolerance=LOOSE).theta
    rough = like_weibull(estimator.model, rough_start(estimator.model, estimator.people))
    # Newton's method needs π near its best, where the likelihood is concave in it.
    with suppress(NoSolutionError):
        yield maximise(likelihood, rough, LOOSE, held=tuple(range(psi.stop))).theta
    yield rough


def _from_simpler_fits(likelihood: Estimator, weibull: Evaluation, parts: Parts) -> Iterator[Floats]:
    """The Weibull fit or, for a family with special cases, each of their fits, the likeliest first."""
    model, starts = likelihood.model, []
    if not model.family.special_cases:
        yield like_weibull(model, parts)
    for family, embed in model.family.special_cases:
        simpler = with_family(likelihood, family)
        with suppress(NoSolutionError):
            at = weibull
            if family != WEIBULL:
                at = maximise(simpler, like_weibull(simpler.model, parts), LOOSE)
            own = simpler.model.blocks.split(at.theta)
            start = carried_over(model, own, *embed(family.values(own["ancillaries"])))
            starts.append((at.log_likelihood, start))
    yield from (start for _, start in sorted(starts, key=lambda pair: -pair[0]))


def rough_start(model: Model, people: People) -> Parts:
    """For the Weibull. An event-free person's ratio r/x is only an upper limit, so it counts for little."""
    component = model.mixture.component(people.referral, people.exit, people.event)
    counts = np.full((model.referral.patterns, len(model.mixture)), 0.5)
    np.add.at(counts, (people.pattern, component), people.counts * np.where(people.event, 1.0, 0.1))
    coefficients, shape = _ordinary_weibull(people)
    shares = counts / counts.sum(axis=1, keepdims=True)
    parts = {"coefficients": coefficients, "ancillaries": np.log([shape]), "shares": shares.ravel()}
    return parts | _rough_rates(model, people)


def carried_over(model: Model, parts: Parts, shift: float, values: Values) -> Floats:
    """Another family's parameters, with η shifted and these ancillary values for the model's family."""
    theta = model.blocks.join(parts | {"ancillaries": _within_limits(model, model.family.free(values))})
    theta[0] += shift
    return theta


def like_weibull(model: Model, weibull: Parts) -> Floats:
    return carried_over(model, weibull, *model.family.near_weibull(math.exp(weibull["ancillaries"][0])))


def made_possible(estimator: Estimator, theta: Floats) -> Floats:
    """A θ from other people or other components, with a little room in any component that is needed here."""
    model = estimator.model
    parts = model.blocks.split(theta)
    # Where a record does not name its component, any of them may be needed.
    needed = estimator.required[model.blocks.shares] | (not model.names_components(estimator.people))
    parts["deaths"] = _rough_rates(model, estimator.people)["deaths"]
    parts["routine"] = np.maximum(parts["routine"], 0.0)
    parts["shares"] = np.where((parts["shares"] == 0) & needed, 1 / len(estimator.people), parts["shares"])
    parts["ancillaries"] = _within_limits(model, parts["ancillaries"])
    return model.blocks.normalised(model.blocks.join(parts))


def _rough_rates(model: Model, people: People) -> Parts:
    """The rate of death is final, as it rests on the deaths alone."""
    mortality = model.on_file.mortality
    deaths = mortality.estimate(people) if isinstance(mortality, ClinicMortality) else np.empty(0)
    return {"routine": np.array([_SOME_ROUTINE]), "trend": np.zeros(1), "deaths": deaths}


def _within_limits(model: Model, free: Floats) -> Floats:
    limits = np.array([ancillary.limit for ancillary in model.family.ancillaries])
    return np.clip(free, -limits, limits)


def _ordinary_weibull(people: People) -> tuple[Floats, float]:
    """A few Newton steps in (γ, γβ), where the log-likelihood is concave. A ridge keeps them finite."""
    seen = people.exit > 0
    log_time, counts = np.log(people.exit[seen]), people.counts[seen]
    events, centre = counts * people.event[seen], log_time.mean()
    columns = np.vstack([log_time - centre, -people.z[:, seen]])

    def penalised(point: Floats) -> float:
        w = point @ columns
        if point[0] <= 0 or w.max() > 30:
            return -math.inf
        return float(
            events @ w + events.sum() * math.log(point[0]) - counts @ np.exp(w) - ridge @ point**2 / 2
        )

    point, ridge = np.zeros(len(columns)), np.full(len(columns), 0.02)
    point[0] = 1 / max(1.0, float(np.abs(columns[0]).max()) / 5)
    point[1] = math.log(counts @ np.exp(point[0] * columns[0]) / max(events.sum(), 0.5))
    reached = penalised(point)
    for _ in range(25):
        expected = counts * np.exp(point @ columns)
        score, information = columns @ (events - expected) - ridge * point, (columns * expected) @ columns.T
        score[0] += events.sum() / point[0]
        information[0, 0] += events.sum() / point[0] ** 2
        step = np.linalg.solve(information + np.diag(ridge), score)
        if score @ step < 0.1:
            break
        while (higher := penalised(point + step)) < reached:
            step /= 2
        point, reached = point + step, higher
    coefficients = point[1:] / point[0]
    coefficients[0] += centre
    return coefficients, float(point[0])

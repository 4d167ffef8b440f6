"""Starting values: the ordinary Weibull regression, and the referral ratios as they appear."""

import math

import numpy as np

from referral_core.arrays import Floats
from referral_core.estimation.estimator import Estimator
from referral_core.model.families.family import Values
from referral_core.model.model import Model
from referral_core.model.mortality import ClinicMortality
from referral_core.model.people import People

_SOME_ROUTINE = 0.03
Parts = dict[str, Floats]
"""θ by block, which can pass from one model to another."""


def rough_start(model: Model, people: People) -> Parts:
    """For the Weibull. An event-free person's ratio r/x is only an upper limit, so it counts for little."""
    component = model.mixture.component(people.referral, people.exit, people.event)
    counts = np.full((model.referral.patterns, len(model.mixture)), 0.5)
    np.add.at(counts, (people.pattern, component), people.counts * np.where(people.event, 1.0, 0.1))
    coefficients, shape = _ordinary_weibull(people)
    shares = counts / counts.sum(axis=1, keepdims=True)
    parts = {"coefficients": coefficients, "ancillaries": np.log([shape]), "shares": shares.ravel()}
    return parts | _rough_rates(model, people)


def taken_from(estimator: Estimator, parts: Parts) -> Floats:
    """A start from the fit of a model with other options: blocks that it lacks, or had otherwise, are new."""
    model = estimator.model
    fitting = {name: part for name, part in parts.items() if len(part) == model.blocks.sizes[name]}
    return made_possible(estimator, model.blocks.join(rough_start(model, estimator.people) | fitting))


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

    def height(point: Floats) -> float:
        w = point @ columns
        if point[0] <= 0 or w.max() > 30:
            return -math.inf
        return float(
            events @ w + events.sum() * math.log(point[0]) - counts @ np.exp(w) - ridge @ point**2 / 2
        )

    point, ridge = np.zeros(len(columns)), np.full(len(columns), 0.02)
    point[0] = 1 / max(1.0, float(np.abs(columns[0]).max()) / 5)
    point[1] = math.log(counts @ np.exp(point[0] * columns[0]) / max(events.sum(), 0.5))
    reached = height(point)
    for _ in range(25):
        expected = counts * np.exp(point @ columns)
        score, information = columns @ (events - expected) - ridge * point, (columns * expected) @ columns.T
        score[0] += events.sum() / point[0]
        information[0, 0] += events.sum() / point[0] ** 2
        step = np.linalg.solve(information + np.diag(ridge), score)
        if score @ step < 0.1:
            break
        while (higher := height(point + step)) < reached:
            step /= 2
        point, reached = point + step, higher
    coefficients = point[1:] / point[0]
    coefficients[0] += centre
    return coefficients, float(point[0])

"""Hypothetical communities: simulated people, each followed until the event."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from referral_core.arrays import Floats, checked_times
from referral_core.community.people import Mix, draw_covariates, weighted_mix
from referral_core.community.population import Population
from referral_core.community.repeat_limits import check_repeats
from referral_core.errors import DataError, FitError
from referral_core.estimation.estimator import ImpossibleError
from referral_core.estimation.kaplan_meier import KaplanMeier, curve_by_lifelines
from referral_core.estimation.solution import Solution
from referral_core.model.families.family import LATEST_LOG_TIME
from referral_core.parallel import Progress, stream

# Beyond this many people, a simulated curve is within about half a point of its limit.
MOST_SIMULATED = 20_000
_GRID = np.exp(np.linspace(np.log(0.01), np.log(1000.0), 600))


@dataclass(frozen=True, eq=False, repr=False)
class HypotheticalCommunity:
    """Simulated people at the estimated parameters."""

    _population: Population
    _event_times: Floats

    def __len__(self) -> int:
        return len(self._event_times)

    @cached_property
    def kaplan_meier(self) -> KaplanMeier:
        """Their curve, by lifelines. Its own limits reflect only the simulation's noise."""
        return curve_by_lifelines(self._event_times)

    def progression(self, times: Iterable[float] | float) -> pd.DataFrame:
        """The share expected to have had the event, with an interval for the parameters' uncertainty."""
        return self._population.progression(checked_times(times))


@dataclass(frozen=True, eq=False, repr=False)
class CommunityDraws:
    """One simulated community for each draw of the parameters. `failed` draws gave someone no chance."""

    _curves: Floats
    _bounded: bool
    failed: int

    def __len__(self) -> int:
        return len(self._curves)

    def progression(self, times: Iterable[float] | float) -> pd.DataFrame:
        """The mean, SD and 95% range (lower, upper) of the communities' Kaplan–Meier curves."""
        when = checked_times(times)
        if when.max(initial=0.0) > _GRID[-1]:
            raise DataError(f"The simulated communities are followed for {_GRID[-1]:,.0f} years at most.")
        rates = np.array([np.interp(when, np.append(0.0, _GRID), np.append(0.0, c)) for c in self._curves])
        lower, upper = np.quantile(rates, [0.025, 0.975], axis=0)
        columns = {
            "mean": rates.mean(axis=0),
            "sd": rates.std(axis=0, ddof=1),
            "lower": lower if self._bounded else 0.0,
            "upper": upper,
        }
        return pd.DataFrame(columns, index=pd.Index(when, name="time"))


def hypothetical_community(
    estimated: Population, covariates: pd.DataFrame, mix: Mix, size: int | None, seed: int
) -> HypotheticalCommunity:
    solution = estimated.solution
    weights, rng = solution.at.weights, stream(seed)
    if size is not None and not 1 <= size <= 50 * MOST_SIMULATED:
        raise DataError(f"A hypothetical community may have 1 to {50 * MOST_SIMULATED:,} people.")
    ordered = covariates.iloc[solution.people.position]
    z = solution.model.covariates.z_of(
        draw_covariates(rng, ordered, weights, mix, size or _simulated_size(solution, weights))
    )
    population = Population.stated(solution, estimated.bounded, z) if mix else estimated
    return HypotheticalCommunity(population, _event_times(rng, solution, solution.theta, z))


def community_draws(
    solution: Solution,
    bounded: bool,
    covariates: pd.DataFrame,
    draws: int,
    independent: bool,
    seed: int,
    progress: Progress | None,
) -> CommunityDraws:
    check_repeats(draws, "draws")
    curves = []
    ordered = covariates.iloc[solution.people.position]
    for number, theta in enumerate(draw_parameters(solution, draws, stream(seed)), start=1):
        if (weights := _weights(solution, theta)) is not None:
            rng, mix = stream(seed, number), weighted_mix(ordered, weights) if independent else {}
            z = solution.model.covariates.z_of(
                draw_covariates(rng, ordered, weights, mix, _simulated_size(solution, weights))
            )
            # Nobody is censored, so the Kaplan–Meier curve is the share of times that have passed.
            times = np.sort(_event_times(rng, solution, theta, z))
            curves.append(np.searchsorted(times, _GRID, side="right") / len(times))
        if progress is not None:
            progress(number, draws)
    if len(curves) < draws / 2:
        raise FitError("The parameters are too uncertain to draw communities from. Try a simpler model.")
    return CommunityDraws(np.array(curves), bounded, draws - len(curves))


def draw_parameters(solution: Solution, draws: int, rng: np.random.Generator) -> Floats:
    """Normal draws of θ, with π and λ on the log scale so that they stay positive. A 0 stays 0.

    A small π with a large SE would run wild on that scale, so each log's SD is that of a log-normal with
    π's coefficient of variation.
    """
    blocks = solution.model.blocks
    shares = np.r_[blocks.slices["routine"], blocks.shares]
    pi = solution.theta[shares]
    varies = np.diag(solution.covariance) > 0
    se = np.sqrt(np.diag(solution.covariance)[varies])
    correlation = solution.covariance[np.ix_(varies, varies)] / np.outer(se, se)
    scale, standard = np.zeros(len(varies)), np.zeros((draws, len(varies)))
    scale[varies] = se
    standard[:, varies] = rng.multivariate_normal(np.zeros(len(se)), correlation, draws, tol=1e-6)

    thetas = solution.theta + standard * scale
    variation = np.divide(scale[shares], pi, out=scale[shares], where=pi > 0)
    thetas[:, shares] = pi * np.exp(standard[:, shares] * np.sqrt(np.log1p(variation**2)))
    return np.array([blocks.normalised(theta) for theta in thetas])


def _weights(solution: Solution, theta: Floats) -> Floats | None:
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            return solution.estimator.weights_at(theta)
    except (ImpossibleError, ArithmeticError):
        return None


def _simulated_size(solution: Solution, weights: Floats) -> int:
    return round(min(float(weights.sum()) * solution.people.stands_for, MOST_SIMULATED))


def _event_times(rng: np.random.Generator, solution: Solution, theta: Floats, z: Floats) -> Floats:
    model = solution.model
    noise = model.family.draw(rng, model.family.values(theta[model.blocks.ancillaries]), z.shape[1])
    return np.exp(np.minimum(model.eta(theta, z) + noise, LATEST_LOG_TIME))

"""Hypothetical communities: people with resampled or stated covariates, each followed until the event."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from referral_core.arrays import Floats, checked_times
from referral_core.community.groups import is_categorical, is_indicator
from referral_core.community.population import Population
from referral_core.errors import DataError, FitError
from referral_core.estimation.kaplan_meier import KaplanMeier, curve_by_lifelines
from referral_core.estimation.solution import Solution
from referral_core.model.families.family import LATEST_LOG_TIME
from referral_core.parallel import Progress, stream
from referral_core.parallel.repeats import check_repeats

# Beyond this many people, a simulated curve is within about half a point of its limit.
MOST_SIMULATED = 20_000
# In years. The first part, from about an hour, is for an illness of days.
_GRID = np.append(np.geomspace(1e-4, 0.01, 120, endpoint=False), np.geomspace(0.01, 1000.0, 600))
Stated = float | Sequence[float] | Mapping[str, float]
Mix = Mapping[str, Stated]
"""By covariate: a mean, (mean, SD), the proportion of 1s in a 0/1 column, or {category: proportion}."""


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
    """One hypothetical community for each draw of the parameters. `failed` draws gave someone no chance."""

    _curves: Floats
    _bounded: bool
    failed: int

    def __len__(self) -> int:
        return len(self._curves)

    def progression(self, times: Iterable[float] | float) -> pd.DataFrame:
        """The mean, SD and 95% range (lower, upper) of the communities' Kaplan–Meier curves."""
        when = checked_times(times)
        if when.max(initial=0.0) > _GRID[-1]:
            raise DataError(f"Hypothetical communities are followed for {_GRID[-1]:,.0f} years at most.")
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
    drawn = draw_covariates(rng, ordered, weights, mix, size or _simulated_size(solution, weights))
    z = solution.model.covariates.z_of(drawn)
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
        if (weights := solution.estimator.weights_at(theta)) is not None:
            rng, mix = stream(seed, number), weighted_mix(ordered, weights) if independent else {}
            drawn = draw_covariates(rng, ordered, weights, mix, _simulated_size(solution, weights))
            z = solution.model.covariates.z_of(drawn)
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


def _simulated_size(solution: Solution, weights: Floats) -> int:
    return round(min(float(weights.sum()) * solution.people.stands_for, MOST_SIMULATED))


def _event_times(rng: np.random.Generator, solution: Solution, theta: Floats, z: Floats) -> Floats:
    model = solution.model
    noise = model.family.draw(rng, model.family.values(theta[model.blocks.ancillaries]), z.shape[1])
    return np.exp(np.minimum(model.eta(theta, z) + noise, LATEST_LOG_TIME))


def weighted_mix(covariates: pd.DataFrame, weights: Floats) -> dict[str, Stated]:
    return {str(name): _summary(column, weights) for name, column in covariates.items()}


def draw_covariates(
    rng: np.random.Generator, covariates: pd.DataFrame, weights: Floats, mix: Mix, size: int
) -> pd.DataFrame:
    """A table like `covariates`, of people resampled by weight, with the stated covariates drawn afresh.

    Stated covariates are independent of all others. Draws are spread evenly over their quantiles, so that
    a stated 20% is 20%.
    """
    if unknown := [name for name in mix if name not in covariates]:
        raise DataError(f"{unknown[0]!r} is not among the model's covariates.")
    resampled = _pick(weights, (np.arange(size) + rng.random(size)) / size)
    drawn = {}
    for name, column in covariates.items():
        if name in mix:
            shuffled = rng.permutation((np.arange(size) + 0.5) / size)
            drawn[name] = _draw(column, _summary(column, weights), mix[str(name)], shuffled)
        else:
            drawn[name] = column.array[resampled]
    return pd.DataFrame(drawn, index=pd.RangeIndex(size), copy=False)


def log_normal(mean: float, sd: float, standard: Floats) -> Floats:
    """Log-normal values with this mean and SD, from standard normal ones."""
    variance = math.log1p((sd / mean) ** 2)
    return mean * np.exp(math.sqrt(variance) * standard - variance / 2)


def _summary(column: pd.Series, weights: Floats) -> Stated:
    if is_categorical(column):
        shares = np.bincount(column.array.codes, weights, len(column.array.categories)) / weights.sum()
        return dict(zip(map(str, column.array.categories), shares.tolist(), strict=True))
    values = column.to_numpy()
    mean = float(np.average(values, weights=weights))
    if is_indicator(column):
        return mean
    return mean, math.sqrt(np.average((values - mean) ** 2, weights=weights))


def _draw(column: pd.Series, estimated: Stated, stated: Stated, quantiles: Floats) -> Floats | pd.Categorical:
    name = repr(column.name)
    if isinstance(estimated, Mapping):
        codes = _pick(_proportions(name, estimated, stated), quantiles)
        return pd.Categorical.from_codes(codes, dtype=column.dtype)
    if not isinstance(estimated, Sequence):
        if isinstance(stated, Mapping | Sequence) or not 0 <= stated <= 1:
            raise DataError(f"{name} is 0 or 1, so give the proportion of 1s, from 0 to 1.")
        return (quantiles < stated).astype(float)
    pair = stated if isinstance(stated, Mapping | Sequence) else (stated, estimated[1])
    if not isinstance(pair, tuple | list) or len(pair) != 2 or not np.isfinite(pair).all():
        raise DataError(f"{name} is a number, so give its mean, or its mean and SD.")
    mean, sd = pair
    if sd < 0:
        raise DataError(f"The SD of {name} cannot be negative.")
    if column.min() > 0 and mean > 0:
        return log_normal(mean, sd, special.ndtri(quantiles))
    return mean + sd * special.ndtri(quantiles)


def _proportions(name: str, estimated: Mapping[str, float], stated: Stated) -> Floats:
    """Categories that go unstated share what is left, as they do in the community."""
    if not isinstance(stated, Mapping) or not set(stated) <= set(estimated):
        raise DataError(f"Give {name} as proportions of its categories: {', '.join(map(repr, estimated))}.")
    left = 1 - sum(stated.values())
    unstated = sum(share for level, share in estimated.items() if level not in stated)
    if left < -1e-9:
        raise DataError(
            f"The proportions of {name} come to {100 * (1 - left):.10g}%, and must add up to 100%."
        )
    if not all(share >= 0 for share in stated.values()) or (left > 1e-9 and not unstated):
        raise DataError(f"The proportions of {name} must not be negative, and must add up to 100%.")
    rest = max(left, 0.0) / unstated if unstated else 0.0
    return np.array([stated.get(level, share * rest) for level, share in estimated.items()])


def _pick(weights: Floats, quantiles: Floats) -> np.ndarray:
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative[:-1], quantiles * cumulative[-1], side="right")

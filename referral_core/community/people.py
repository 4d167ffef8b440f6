"""Covariates for simulated people: resampled from the clinic by weight, or drawn from a stated mix."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import special

from referral_core.arrays import Floats
from referral_core.community.mix import is_categorical, is_indicator
from referral_core.errors import DataError

Stated = float | Sequence[float] | Mapping[str, float]
Mix = Mapping[str, Stated]
"""By covariate: a mean, (mean, SD), the proportion of 1s in a 0/1 column, or {category: proportion}."""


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

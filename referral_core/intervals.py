"""95% intervals and p-values, on the scales where estimates are closest to normal."""

from dataclasses import dataclass
from typing import final

import numpy as np
from scipy import special

from referral_core.arrays import Floats

Z = float(special.ndtri(0.975))


@final
@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval."""

    estimate: float
    lower: float
    upper: float


def exponentiated(log_value: Floats, se: Floats) -> dict[str, Floats]:
    """Columns for a positive quantity, from its log and the log's standard error."""
    # A limit beyond the largest float is, for any purpose, infinite.
    with np.errstate(over="ignore"):
        return {
            "estimate": np.exp(log_value),
            "lower": np.exp(log_value - Z * se),
            "upper": np.exp(log_value + Z * se),
        }


def proportion_limits(share: Floats, se: Floats) -> tuple[Floats, Floats]:
    """Limits on the logit scale. A share of exactly 0 or 1 is its own interval."""
    lower, upper = share.copy(), share.copy()
    inside = (share > 0) & (share < 1)
    logit, margin = special.logit(share[inside]), Z * se[inside] / (share * (1 - share))[inside]
    lower[inside], upper[inside] = special.expit(logit - margin), special.expit(logit + margin)
    return lower, upper


def log_log_limits(risk: Floats, survival: Floats, se: Floats) -> tuple[Floats, Floats]:
    """Limits on the scale of log(−log survival). A risk of exactly 0 or 1 is its own interval.

    The two add up to 1. Both are given because only the smaller keeps its digits.
    """
    lower, upper = risk.copy(), risk.copy()
    inside = (risk > 0) & (survival > 0)
    F, S = risk[inside], survival[inside]
    hazard = np.where(F < S, -np.log1p(-np.minimum(F, S)), -np.log(S))
    limits = exponentiated(np.log(hazard), se[inside] / (S * hazard))
    lower[inside], upper[inside] = -np.expm1(-limits["lower"]), -np.expm1(-limits["upper"])
    return lower, upper


def rising_limits(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """For times in order. A risk cannot fall, so an earlier lower limit and a later upper one both hold."""
    return np.maximum.accumulate(lower), np.minimum.accumulate(upper[::-1])[::-1]


def two_sided_p(value: Floats, se: Floats) -> Floats:
    return 2 * special.ndtr(-np.abs(value) / se)


def chi_squared_p(statistic: float, degrees: float) -> float:
    return float(special.chdtrc(degrees, statistic)) if statistic > 0 else 1.0

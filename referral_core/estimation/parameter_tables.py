"""A solution's parameters as tables, on the scales that users read."""

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.estimation.solution import Solution
from referral_core.intervals import Z, exponentiated, proportion_limits, two_sided_p
from referral_core.model.model import Model
from referral_core.model.referral.mixture import Mixture


def as_reported(model: Model, theta: Floats) -> Floats:
    """θ with coefficients for the covariates as given, and ancillaries on their own scale."""
    parts = model.blocks.split(theta)
    parts["coefficients"] = model.covariates.to_given_scale @ parts["coefficients"]
    parts["ancillaries"] = np.array(model.family.values(parts["ancillaries"]))
    return model.blocks.join(parts)


def unconstrained(solution: Solution) -> tuple[Floats, Floats]:
    """The covariates' coefficients as given and the unconstrained ancillaries, with their covariance."""
    blocks = solution.model.blocks
    convert = np.eye(len(blocks))[blocks.psi]
    convert[blocks.coefficients, blocks.coefficients] = solution.model.covariates.to_given_scale
    return convert @ solution.theta, convert @ solution.covariance @ convert.T


def coefficient_table(solution: Solution) -> pd.DataFrame:
    """A positive ancillary's interval and p-value are taken on the log scale, so p tests a value of 1."""
    model = solution.model
    values, covariance = unconstrained(solution)
    on_edge = solution.on_edge[: len(values)]
    se = np.sqrt(np.diag(covariance))
    lower, upper, spread = values - Z * se, values + Z * se, se.copy()
    for position in np.flatnonzero(on_edge).tolist():
        reach, side = solution.reach(position), np.sign(values[position])
        lower[position], upper[position] = sorted((values[position] - side * reach, side * np.inf))
        spread[position] = reach / Z
    columns = {"estimate": values, "se": se, "lower": lower, "upper": upper, "p": two_sided_p(values, spread)}

    ancillaries = model.family.ancillaries
    logged = [
        position for position, a in enumerate(ancillaries, model.blocks.ancillaries.start) if a.positive
    ]
    for name, column in exponentiated(values[logged], se[logged]).items():
        columns[name][logged] = column
    se[logged] *= values[logged]
    return pd.DataFrame(
        columns, index=["Intercept", *model.covariates.design.terms, *(a.name for a in ancillaries)]
    )


def mixture_table(solution: Solution) -> pd.DataFrame:
    tables = [_shares_table(solution, own) for own in solution.model.blocks.patterns]
    return share_labels(solution.model).join(pd.concat(tables, ignore_index=True))


def share_labels(model: Model) -> pd.DataFrame:
    """A row for each share in θ: its start and end, after its group if there are several."""
    if model.referral.patterns == 1:
        return components(model.mixture)
    by_group = dict.fromkeys(model.referral.groups, components(model.mixture))
    return pd.concat(by_group, names=["group"]).reset_index("group").reset_index(drop=True)


def _shares_table(solution: Solution, own: slice) -> pd.DataFrame:
    """A component that may be empty has an interval that may reach 0; the others' are on the logit scale."""
    shares = solution.theta[own]
    se = np.sqrt(np.diag(solution.covariance)[own])
    lower, upper = proportion_limits(shares, se)
    optional = ~solution.estimator.required[own]
    lower[optional] = np.maximum(shares - Z * se, 0.0)[optional]
    upper[optional] = np.minimum(shares + Z * se, 1.0)[optional]
    for empty in np.flatnonzero(shares == 0):
        upper[empty] = 1 / (1 + 1 / solution.reach(own.start + empty))
    if np.count_nonzero(shares) == 1:
        lower[shares > 0] = 1 - upper[shares == 0].max(initial=0.0)
    return pd.DataFrame({"estimate": shares, "se": se, "lower": lower, "upper": upper})


def components(mixture: Mixture) -> pd.DataFrame:
    return pd.DataFrame({"start": mixture.start, "end": mixture.end})

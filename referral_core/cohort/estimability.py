"""Covariates and event counts from which no model can be fitted."""

from __future__ import annotations

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats
from referral_core.reading.cells import people, quote, quote_some

# The share of a term's variance that the terms before it must leave unexplained.
_LEAST_OWN_VARIANCE = 1e-10


def find_obstacle(
    event: Flags, covariates: pd.DataFrame, design: Floats, terms: tuple[str, ...]
) -> str | None:
    events = int(event.sum())
    if events == 0:
        return (
            f"There are no events among the {people(len(event))}, so there is no progression to estimate. "
            "Check the event column, and which of its values mean the event."
        )
    for name, column in covariates.items():
        if obstacle := _covariate_obstacle(str(name), column, event):
            return obstacle
    # Each term, the intercept and the shape need an event of their own, at the very least.
    if events < len(terms) + 2:
        remedy = "Use fewer covariates, or merge categories." if terms else "More follow-up is needed."
        return (
            f"Too few events: {events}, for a model with {len(terms) + 2} parameters of progression. {remedy}"
        )
    return _collinearity(design, terms)


def _covariate_obstacle(name: str, column: pd.Series, event: Flags) -> str | None:
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, levels = column.array.codes, list(column.array.categories)
    else:
        values = column.to_numpy()
        low, high = values.min(), values.max()
        if high - low > 1e-12 * abs(high) and np.any((values != low) & (values != high)):
            return None
        codes, levels = (values - low > 1e-12 * abs(high)).astype(int), [low, high]
    sizes = np.bincount(codes, minlength=len(levels))
    if np.count_nonzero(sizes) == 1:
        return f"The covariate {quote(name)} is the same for everyone, so it can explain nothing. Remove it."
    for level, size, events in zip(
        levels, sizes, np.bincount(codes[event], minlength=len(levels)), strict=True
    ):
        if events == 0:
            who = f"no events among the {people(size)}" if size else "no people"
            return (
                f"There are {who} whose {quote(name)} is {quote(level)}, so its effect cannot be estimated. "
                "Merge that category with another, or remove the covariate."
            )
    return None


def _collinearity(design: Floats, terms: tuple[str, ...]) -> str | None:
    if len(terms) < 2:
        return None
    centred = design - design.mean(axis=0)
    centred /= np.abs(centred).max(axis=0)
    products = centred.T @ centred
    scale = np.sqrt(np.diag(products))
    correlation = products / np.outer(scale, scale)
    for j in range(1, len(terms)):
        slopes = np.linalg.solve(correlation[:j, :j], correlation[:j, j])
        if 1 - slopes @ correlation[:j, j] < _LEAST_OWN_VARIANCE:
            others = [term for term, slope in zip(terms, slopes, strict=False) if abs(slope) > 1e-4]
            return (
                f"The covariates are collinear: {quote(terms[j])} can be worked out from "
                f"{quote_some(others)}, so their effects cannot be told apart. Remove one of them."
            )
    return None

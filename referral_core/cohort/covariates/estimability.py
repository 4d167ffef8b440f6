"""Covariates and event counts from which no model can be fitted."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats
from referral_core.cohort.audit import separated
from referral_core.cohort.covariates.design import Design, Term
from referral_core.errors import Message
from referral_core.reading.cells import quote
from referral_core.typeset.cells import Count, Group

# The share of a term's variance that the terms before it must leave unexplained.
_LEAST_OWN_VARIANCE = 1e-10


def find_obstacle(event: Flags, covariates: pd.DataFrame, matrix: Floats, design: Design) -> Message | None:
    events, terms = int(event.sum()), design.terms
    if events == 0:
        return Message.of(
            "There are no events among the {}, so there is no progression to estimate. Check the event "
            "column, and which of its values mean the event.",
            Count(len(event)).people,
        )
    for name, column in covariates.items():
        if obstacle := _covariate_obstacle(str(name), column, event):
            return obstacle
    for pair in design.interactions:
        if obstacle := _interaction_obstacle(pair, covariates, event, design):
            return obstacle
    # Each term, the intercept and the shape need an event of their own, at the very least.
    if events < len(terms) + 2:
        remedy = "Use fewer covariates, or merge categories." if terms else "More follow-up is needed."
        if not design.is_plain:
            remedy = "Remove a curve, an interaction or a covariate."
        model = f", for a model with {len(terms) + 2} parameters of progression. "
        return Message("Too few events: ", Count(events), model, remedy)
    return _collinearity(matrix, design)


def _covariate_obstacle(name: str, column: pd.Series, event: Flags) -> Message | None:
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
        return Message(
            f"The covariate {quote(name)} is the same for everyone, so it can explain nothing. Remove it."
        )
    event_counts = np.bincount(codes[event], minlength=len(levels))
    for level, size, events in zip(levels, sizes, event_counts, strict=True):
        if events == 0:
            return Message(
                _too_few(0, int(size), [(name, level)]),
                ", so its effect cannot be estimated. Merge that category with another, or remove the "
                "covariate.",
            )
    return None


def _interaction_obstacle(
    pair: tuple[str, str], covariates: pd.DataFrame, event: Flags, design: Design
) -> Message | None:
    """Each group that the pair makes needs events for its own level, and its own slope or curve."""
    groups, needed = [], 1
    for one in map(design.covariate, pair):
        if one.makes_groups:
            groups.append([(one.name, value) for value in one.settings])
        else:
            needed *= 2 + one.bends
    for group in product(*groups) if groups else ():
        members = np.all([(covariates[name] == value).to_numpy() for name, value in group], axis=0)
        if (events := int(event[members].sum())) < needed:
            return Message(
                _too_few(events, int(members.sum()), group),
                f", so the interaction of {quote(pair[0])} and {quote(pair[1])} cannot be estimated. "
                "Merge categories, or remove it.",
            )
    return None


def _too_few(events: int, size: int, traits: Iterable[tuple[str, object]]) -> Message:
    among = Message("too few" if events else "no", " events among the ", Count(size).people)
    whose = (Message(f" whose {quote(name)} is ", Group(quote(value), size)) for name, value in traits)
    return Message("There are ", among if size else "no people", separated(" and", whose))


def _collinearity(matrix: Floats, design: Design) -> Message | None:
    terms = design.terms
    if len(terms) < 2:
        return None
    for term, spread in zip(design.describe, np.ptp(matrix, axis=0), strict=True):
        if spread == 0:
            return _too_few_values(term)
    centred = matrix - matrix.mean(axis=0)
    centred /= np.abs(centred).max(axis=0)
    products = centred.T @ centred
    scale = np.sqrt(np.diag(products))
    correlation = products / np.outer(scale, scale)
    for j in range(1, len(terms)):
        slopes = np.linalg.solve(correlation[:j, :j], correlation[:j, j])
        if 1 - slopes @ correlation[:j, j] < _LEAST_OWN_VARIANCE:
            if not design.describe[j].is_plain:
                return _too_few_values(design.describe[j])
            sizes = np.count_nonzero(matrix, axis=0).tolist()
            named = [Group(quote(term), size) for term, size in zip(terms, sizes, strict=True)]
            others = [name for name, slope in zip(named, slopes, strict=False) if abs(slope) > 1e-4]
            return Message(
                Message("The covariates are collinear: ", named[j], " can be worked out from "),
                separated(", ", others),
                ", so their effects cannot be told apart. Remove one of them.",
            )
    return None


def _too_few_values(term: Term) -> Message:
    if term.times is None:
        what = f"a curved effect of {quote(term.covariate)}"
    else:
        what = f"the interaction of {quote(term.covariate)} and {quote(term.times.covariate)}"
    return Message(f"These people's values vary too little to tell {what} from the other effects. Remove it.")

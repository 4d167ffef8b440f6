"""Formulaic's specification of a design, and its terms tabulated so that they are quick to apply.

Formulaic sees only placeholders (x0, x1, …) and the categories' positions, never a user's names or levels.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from referral_core.arrays import Floats

if TYPE_CHECKING:
    from formulaic import ModelSpec

Shape = tuple[int | None, ...]
"""For each variable, how many levels it has, or None for a number."""
Products = tuple[tuple[int, int], ...]
"""The pairs of variables that interact, by position."""


@dataclass(frozen=True, eq=False)
class CodedTerm:
    """One term of a formula: the coding of its categories, times the product of its numbers."""

    categories: tuple[str, ...]
    numbers: tuple[str, ...]
    coding: Floats
    """An axis for the levels of each category, then one for the term's columns."""

    def columns(self, values: Mapping[str, np.ndarray]) -> Floats:
        """(people, columns), from each placeholder's numbers or positions of levels."""
        columns = self.coding[tuple(values[name] for name in self.categories)]
        for name in self.numbers:
            columns = columns * values[name][:, None]
        return columns


def placeholder(position: int) -> str:
    return f"x{position}"


@lru_cache(maxsize=64)
def model_spec(shape: Shape, products: Products = ()) -> ModelSpec:
    """An intercept, each variable and each product. It is put together from terms, so nothing is parsed."""
    # Imported here because it takes a sixth of a second, which `import referral_core` need not wait for.
    from formulaic.formula import SimpleFormula
    from formulaic.parser.types import Factor, Term

    # The intercept is what makes formulaic leave out each category's reference.
    terms = [Term([Factor("1", eval_method="literal")])]
    for positions in (*((i,) for i in range(len(shape))), *products):
        terms.append(Term([Factor(placeholder(i), eval_method="lookup") for i in positions]))
    formula = SimpleFormula(terms, _ordering="none")
    return formula.get_model_matrix(every_combination(shape, ()), context={}, output="numpy").model_spec


@lru_cache(maxsize=64)
def coded_terms(shape: Shape, products: Products = ()) -> tuple[CodedTerm, ...]:
    """Formulaic takes 2 ms a call however few the people, so it is asked once for each shape of design."""
    return tabulate(model_spec(shape, products), shape)


def tabulate(spec: ModelSpec, shape: Shape) -> tuple[CodedTerm, ...]:
    """Each term but the intercept, as `spec` codes it. Terms must be products of plain covariates."""
    counts = {placeholder(i): count for i, count in enumerate(shape) if count is not None}
    coded = []
    for term in list(spec.formula)[1:]:
        names = [factor.expr for factor in term.factors]
        categories = tuple(name for name in names if name in counts)
        numbers = tuple(name for name in names if name not in counts)
        rows = spec.subset([term]).get_model_matrix(every_combination(shape, categories), context={})
        axes = (*(counts[name] for name in categories), rows.shape[1])
        coded.append(CodedTerm(categories, numbers, np.array(rows, dtype=float).reshape(axes)))
    return tuple(coded)


def every_combination(shape: Shape, varied: tuple[str, ...]) -> pd.DataFrame:
    """A row for each combination of the varied categories. The rest are at their reference, and numbers 1."""
    counts = {placeholder(i): count for i, count in enumerate(shape)}
    combinations = np.array(list(product(*(range(counts[name] or 1) for name in varied))), dtype=int)
    codes, references = dict(zip(varied, combinations.T, strict=True)), np.zeros(len(combinations), int)
    columns: dict[str, np.ndarray | pd.Categorical] = {}
    for name, count in counts.items():
        if count is None:
            columns[name] = references + 1.0
        else:
            columns[name] = pd.Categorical.from_codes(codes.get(name, references), range(count))
    return pd.DataFrame(columns)

"""The stored design of the covariates: how any table of them becomes the model's columns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort import coding
from referral_core.errors import DataError
from referral_core.reading.cells import quote, quote_some
from referral_core.reading.limits import MAX_TERMS

if TYPE_CHECKING:
    from formulaic import ModelSpec

RESERVED_TERMS = ("Intercept", "shape", "sigma", "Q")


@dataclass(frozen=True)
class Covariate:
    """A number, or a category with its `levels`, the reference first."""

    name: str
    levels: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Term:
    """One column of the design: a number, or one `level` of a category against its `reference`."""

    name: str
    covariate: str
    level: str | None = None
    reference: str | None = None


@dataclass(frozen=True)
class Design:
    """The covariates as the clinic's table had them, from which their columns are rebuilt for anyone."""

    covariates: tuple[Covariate, ...] = ()

    def __post_init__(self) -> None:
        count = sum(1 if one.levels is None else len(one.levels) - 1 for one in self.covariates)
        if count > MAX_TERMS:
            raise DataError(
                f"The covariates make {count:,} model terms, and the limit is {MAX_TERMS}. Use fewer."
            )

    @classmethod
    def of(cls, covariates: pd.DataFrame) -> Design:
        """Categorical columns are coded against their first category. The others are numbers."""
        return cls(
            tuple(
                Covariate(name, tuple(kind.categories) if isinstance(kind, pd.CategoricalDtype) else None)
                for name, kind in covariates.dtypes.items()
            )
        )

    @cached_property
    def describe(self) -> tuple[Term, ...]:
        """What each column of `matrix` stands for."""
        taken = set(RESERVED_TERMS)

        def unique(name: str) -> str:
            while name in taken:
                name += " (covariate)"
            taken.add(name)
            return name

        terms = []
        for one in self.covariates:
            if one.levels is None:
                terms.append(Term(unique(str(one.name)), one.name))
            else:
                reference, *others = one.levels
                terms += [Term(unique(f"{one.name}: {each}"), one.name, each, reference) for each in others]
        return tuple(terms)

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(term.name for term in self.describe)

    @property
    def model_spec(self) -> ModelSpec:
        return coding.model_spec(self._shape)

    def matrix(self, covariates: pd.DataFrame) -> Floats:
        """(people, terms), with no intercept. Columns and categories are matched by name, in any order."""
        if not self.covariates:
            return np.empty((len(covariates), 0))
        values = {coding.placeholder(i): _values(one, covariates) for i, one in enumerate(self.covariates)}
        return np.hstack([term.columns(values) for term in coding.coded_terms(self._shape)])

    @property
    def _shape(self) -> coding.Shape:
        return tuple(None if one.levels is None else len(one.levels) for one in self.covariates)


def _values(covariate: Covariate, table: pd.DataFrame) -> np.ndarray:
    """A covariate's numbers, or the positions of its categories among the stored levels."""
    name, levels = covariate.name, covariate.levels
    if name not in table:
        raise DataError(f"The model needs a value for {quote(name)}.", setting="covariates")
    column = table[name]
    if levels is None:
        numbers = column if column.dtype == float else pd.to_numeric(column, errors="coerce").astype(float)
        values = numbers.to_numpy()
        if not np.isfinite(values).all():
            raise DataError(f"{quote(name)} must be a number for everyone.", setting="covariates")
        return values
    given = column.array if isinstance(column.dtype, pd.CategoricalDtype) else pd.Categorical(column)
    position = {level: code for code, level in enumerate(levels)}
    # The last entry is for blanks, whose code is -1.
    codes = np.array([position.get(level, -1) for level in given.categories] + [-1])[given.codes]
    if (codes < 0).any():
        raise DataError(
            f"{quote(name)} must be one of {quote_some(levels, 12)} for everyone.",
            setting="covariates",
            choices=levels,
        )
    return codes

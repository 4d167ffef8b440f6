"""The stored design of the covariates: how any table of them becomes the model's columns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.covariates import coding
from referral_core.errors import DataError
from referral_core.reading.cells import quote, quote_some
from referral_core.reading.limits import MAX_TERMS

if TYPE_CHECKING:
    from formulaic import ModelSpec

RESERVED_TERMS = ("Intercept", "shape", "sigma", "Q")
_LANDMARKS = (0.1, 0.25, 0.5, 0.75, 0.9)


@dataclass(frozen=True)
class Covariate:
    """A number, curved if it has `knots`; or a category with its `levels`, the reference first."""

    name: str
    levels: tuple[str, ...] | None = None
    knots: tuple[float, ...] = ()
    landmarks: tuple[float, ...] = ()
    """Where a number that is curved or interacts has its ratios: five percentiles, or its only two values."""

    @property
    def reference(self) -> str | float:
        if self.levels is not None:
            return self.levels[0]
        return self.landmarks[(len(self.landmarks) - 1) // 2] if self.landmarks else 0.0

    @property
    def settings(self) -> tuple[str | float, ...]:
        """The values at which to give the effect of another covariate that depends on this one."""
        if self.levels is not None:
            return self.levels
        return tuple(dict.fromkeys((self.landmarks[0], self.reference, self.landmarks[-1])))

    @property
    def makes_groups(self) -> bool:
        """For a covariate in an interaction: whether it is a category, or a number with two values."""
        return self.levels is not None or len(self.landmarks) == 2

    @property
    def bends(self) -> int:
        return max(len(self.knots) - 2, 0)


@dataclass(frozen=True)
class Term:
    """One column of the design: a number, a `bend` of its curve, or a `level` against its `reference`.

    In an interaction, that column is multiplied by another: `times`.
    """

    name: str
    covariate: str
    level: str | None = None
    reference: str | None = None
    bend: int = 0
    times: Term | None = None

    @property
    def is_plain(self) -> bool:
        return not self.bend and self.times is None

    @property
    def effect(self) -> str:
        """The covariate, or the interaction, that it is part of."""
        return str(self.covariate) if self.times is None else f"{self.covariate} × {self.times.covariate}"


@dataclass(frozen=True)
class Design:
    """The covariates as the clinic's table had them, from which their columns are rebuilt for anyone."""

    covariates: tuple[Covariate, ...] = ()
    interactions: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        width = {c.name: 1 + c.bends if c.levels is None else len(c.levels) - 1 for c in self.covariates}
        count = sum(width.values()) + sum(width[first] * width[second] for first, second in self.interactions)
        if count > MAX_TERMS:
            raise DataError(
                f"The covariates make {count:,} model terms, and the limit is {MAX_TERMS}. Use fewer."
            )

    @classmethod
    def of(
        cls,
        covariates: pd.DataFrame,
        curved: Sequence[str] = (),
        interactions: Sequence[tuple[str, str]] = (),
        events: int = 0,
    ) -> Design:
        """Categorical columns are coded against their first category. The others are numbers.

        The number of `events` decides how many knots a curve gets.
        """
        stored = []
        for name, kind in covariates.dtypes.items():
            if isinstance(kind, pd.CategoricalDtype):
                stored.append(Covariate(name, tuple(kind.categories)))
            elif name in curved or any(name in pair for pair in interactions):
                values = covariates[name].to_numpy()
                knots = knots_for(name, values, events) if name in curved else ()
                stored.append(Covariate(name, None, knots, _landmarks(values)))
            else:
                stored.append(Covariate(name))
        return cls(tuple(stored), tuple(interactions))

    def covariate(self, name: str) -> Covariate:
        return next(one for one in self.covariates if one.name == name)

    def modifiers(self, name: str) -> list[Covariate]:
        """The covariates that this one's effect depends on."""
        pairs = [set(pair) for pair in self.interactions]
        return [other for other in self.covariates if {name, other.name} in pairs]

    @property
    def is_plain(self) -> bool:
        """Whether each coefficient is an effect in itself, with no curve and no interaction."""
        return all(term.is_plain for term in self.describe)

    @cached_property
    def describe(self) -> tuple[Term, ...]:
        """What each column of `matrix` stands for."""
        of_variable = [_terms(one, bend) for one, bend in self._variables]
        terms = [term for own in of_variable for term in own]
        for i, j in self._products:
            # Formulaic runs through the first factor's levels fastest.
            pairs = product(of_variable[j], of_variable[i])
            terms += [replace(first, name=f"{first.name} × {by.name}", times=by) for by, first in pairs]
        taken = set(RESERVED_TERMS)

        def unique(name: str) -> str:
            while name in taken:
                name += " (covariate)"
            taken.add(name)
            return name

        return tuple(replace(term, name=unique(term.name)) for term in terms)

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(term.name for term in self.describe)

    @property
    def model_spec(self) -> ModelSpec:
        return coding.model_spec(self._shape, self._products)

    def matrix(self, covariates: pd.DataFrame) -> Floats:
        """(people, terms), with no intercept. Columns and categories are matched by name, in any order."""
        if not self.covariates:
            return np.empty((len(covariates), 0))
        variables = []
        for one in self.covariates:
            own = _values(one, covariates)
            variables += [own, *bends(own, one.knots)]
        values = {coding.placeholder(i): variable for i, variable in enumerate(variables)}
        return np.hstack([term.columns(values) for term in coding.coded_terms(self._shape, self._products)])

    @property
    def _variables(self) -> list[tuple[Covariate, int]]:
        """What formulaic sees: each covariate, as bend 0, and then each bend of its curve."""
        return [(one, bend) for one in self.covariates for bend in range(1 + one.bends)]

    @property
    def _shape(self) -> coding.Shape:
        return tuple(None if one.levels is None else len(one.levels) for one, _ in self._variables)

    @property
    def _products(self) -> coding.Products:
        def positions(name: str) -> list[int]:
            return [i for i, (one, _) in enumerate(self._variables) if one.name == name]

        return tuple((i, j) for a, b in self.interactions for i in positions(a) for j in positions(b))


def could_interact(design: Design) -> list[tuple[str, str]]:
    """Every pair of covariates. One that already interacts is the way round that it was given."""
    pairs = combinations([one.name for one in design.covariates], 2)
    return [(b, a) if (b, a) in design.interactions else (a, b) for a, b in pairs]


def _terms(one: Covariate, bend: int) -> list[Term]:
    if one.levels is None:
        return [Term(f"{one.name}: bend {bend}" if bend else str(one.name), one.name, bend=bend)]
    reference, *others = one.levels
    return [Term(f"{one.name}: {level}", one.name, level, reference) for level in others]


def _landmarks(values: Floats) -> tuple[float, ...]:
    distinct = np.unique(values)
    if len(distinct) <= 2:
        return tuple(distinct.tolist())
    mostly_one_value = np.ptp(np.quantile(values, _LANDMARKS)) == 0
    return round_percentiles(distinct if mostly_one_value else values, _LANDMARKS)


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
        message = f"{quote(name)} must be one of {quote_some(levels, 12)} for everyone."
        raise DataError(message, setting="covariates", choices=levels)
    return codes


# The usual places for three and four knots. Each knot after the second costs a parameter.
_THREE_KNOTS, _FOUR_KNOTS = (0.1, 0.5, 0.9), (0.05, 0.35, 0.65, 0.95)
_EVENTS_FOR_FOUR_KNOTS = 100
FEWEST_VALUES = 5


def could_be_curved(covariates: pd.DataFrame) -> list[str]:
    numbers = covariates.select_dtypes("number")
    return [name for name in numbers if numbers[name].nunique() >= FEWEST_VALUES]


def knots_for(name: str, values: Floats, events: int) -> tuple[float, ...]:
    """Rounded percentiles or, where ties make those coincide, percentiles of the distinct values."""
    distinct = np.unique(values)
    if len(distinct) < FEWEST_VALUES:
        raise DataError(
            f"A curved effect needs at least {FEWEST_VALUES} different values, and {quote(name)} has "
            f"{len(distinct)}. Keep its effect straight, or read it as categories.",
            setting="curved",
        )
    for shares in (_FOUR_KNOTS, _THREE_KNOTS) if events >= _EVENTS_FOR_FOUR_KNOTS else (_THREE_KNOTS,):
        if len(set(np.quantile(values, shares))) == len(shares):
            return round_percentiles(values, shares, steps=20)
    return round_percentiles(distinct, _THREE_KNOTS, steps=20)


def bends(values: Floats, knots: Sequence[float]) -> list[Floats]:
    """The spline's columns besides the number itself: cubic between the knots, and straight outside them.

    With knots t₁ … t_k, and c(t) = max(x − t, 0)³ / (t_k − t₁)², column j is

        c(t_j) − c(t_{k−1}) (t_k − t_j) / (t_k − t_{k−1}) + c(t_k) (t_{k−1} − t_j) / (t_k − t_{k−1})
    """
    if not knots:
        return []
    *early, next_to_last, last = knots

    def cubed(knot: float) -> Floats:
        return np.maximum(values - knot, 0.0) ** 3 / (last - knots[0]) ** 2

    gap = last - next_to_last
    return [
        cubed(knot) - cubed(next_to_last) * (last - knot) / gap + cubed(last) * (next_to_last - knot) / gap
        for knot in early
    ]


def round_percentiles(values: Floats, shares: Sequence[float], steps: int = 8) -> tuple[float, ...]:
    """Round numbers near these percentiles, within the values' range, and as distinct as the percentiles.

    They are multiples of a unit that fits at least `steps` times between the first and the last.
    """
    exact = np.quantile(values, shares)
    spread = np.ptp(exact) or values.std()
    if spread == 0:
        return tuple(exact.tolist())
    power = math.floor(math.log10(spread / steps))
    units = [size * 10.0**p for p in range(power, power - 9, -1) for size in (5, 1)]
    whole = not np.any(values % 1) and np.all(exact % 1 == 0)
    for unit in (max(unit, 1.0) if whole else unit for unit in units if unit <= spread / steps):
        least, most = math.ceil(values.min() / unit), math.floor(values.max() / unit)
        found = np.clip(np.round(exact / unit), least, most) * unit
        if len(set(found)) >= len(set(exact)):
            return tuple(float(f"{value + 0.0:.12g}") for value in found)
    return tuple(exact.tolist())

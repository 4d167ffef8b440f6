"""The comparisons of one kind of person with another that a design's ratios are quoted for.

With a curve or an interaction no single coefficient is a ratio, so every ratio is a difference between two
rows of the design.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Literal

import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.covariates.design import Covariate, Design

Value = str | float
Kind = Literal["category", "indicator", "step", "curve"]


@dataclass(frozen=True)
class Contrast:
    """People whose covariate is `value` against those whose is `reference`, who are otherwise alike.

    A straight effect is a step from 0. `within` fixes each covariate that the effect depends on.
    """

    covariate: str
    kind: Kind
    value: Value
    reference: Value
    within: tuple[tuple[str, Value], ...] = ()

    @property
    def is_reference(self) -> bool:
        return self.value == self.reference

    @property
    def where(self) -> str:
        """Such as "where alcohol is heavy". Empty without an interaction."""
        fixed = " and ".join(f"{name} is {written(value)}" for name, value in self.within)
        return fixed and f"where {fixed}"

    @property
    def heading(self) -> str:
        """What a table puts above this row and the others that share its reference."""
        return _joined(str(self.covariate), self.where)

    @property
    def level(self) -> str:
        """The row's name under that heading. A 0/1 column has none."""
        if self.kind == "indicator":
            return ""
        return f"per {self.value:,.10g}" if self.kind == "step" else written(self.value)

    @property
    def label(self) -> str:
        """The row's name where it stands alone."""
        return self.named(against=self.kind == "curve")

    def named(self, against: bool = True) -> str:
        """With `against`, a category or a point on a curve names its reference."""
        if self.kind in ("indicator", "step"):
            return _joined(str(self.covariate), self.level, self.where)
        reference = f" against {written(self.reference)}" if against else ""
        return _joined(f"{self.covariate}: {self.level}{reference}", self.where)


def contrasts(cohort: Cohort, *, references: bool = False, per_unit: bool = False) -> list[Contrast]:
    """In the order of the covariates. With `references`, each heading has its reference's row too.

    A straight effect is for a round step near the number's SD or, `per_unit`, for a step of 1.
    """
    design, table, found = cohort.design_spec, cohort.covariates, []
    for one in design.covariates:
        modifiers = design.modifiers(one.name)
        pairs = list(_pairs(one, table[one.name], per_unit))
        for values in product(*(other.settings for other in modifiers)):
            within = tuple(zip((other.name for other in modifiers), values, strict=True))
            found += [Contrast(one.name, *pair, within) for pair in pairs]
    return [one for one in found if references or not one.is_reference]


def differences(design: Design, asked: list[Contrast]) -> Floats:
    """(contrasts, terms): multiplied by the coefficients, these give the logs of the time ratios."""
    people = [dict(one.within) | {one.covariate: one.value} for one in asked]
    others = [dict(one.within) | {one.covariate: one.reference} for one in asked]
    return rows_for(design, people) - rows_for(design, others)


def rows_for(design: Design, people: list[dict[str, Value]]) -> Floats:
    """The design's rows for these people. Whatever is not stated is at its reference."""
    reference: Mapping[str, Value] = {one.name: one.reference for one in design.covariates}
    return design.matrix(pd.DataFrame([{**reference, **one} for one in people], columns=list(reference)))


def written(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def _pairs(one: Covariate, column: pd.Series, per_unit: bool) -> Iterator[tuple[Kind, Value, Value]]:
    if one.levels is not None:
        yield from (("category", level, one.reference) for level in one.levels)
    elif one.knots:
        yield from (("curve", value, one.reference) for value in dict.fromkeys(one.landmarks))
    elif column.isin((0, 1)).all():
        yield "indicator", 1.0, 0.0
    else:
        yield "step", 1.0 if per_unit else 10.0 ** round(math.log10(column.std(ddof=0))), 0.0


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))

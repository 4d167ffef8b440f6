"""What there is to draw of each curved effect and each interaction."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.contrasts import Value, rows_for
from referral_core.cohort.covariates.design import Covariate, round_percentiles
from referral_core.estimation.solution import Solution
from referral_core.inference.ratios import ratios_between, wald_p

_MOST_PEOPLE, _POINTS = (0.025, 0.975), 81


@dataclass(frozen=True, eq=False)
class EffectShape:
    """The time ratio `along` one covariate, for each setting of any that it interacts with, `by`.

    Every ratio is against one kind of person, who has the reference value of each covariate.
    """

    solution: Solution
    cohort: Cohort
    along: Covariate
    by: Covariate | None = None

    @property
    def shown(self) -> list[Covariate]:
        return [self.along] if self.by is None else [self.along, self.by]

    @property
    def held(self) -> list[Covariate]:
        """The other covariates that these effects depend on, which stay at their reference."""
        others = [other for one in self.shown for other in self.cohort.design_spec.modifiers(one.name)]
        return [other for other in dict.fromkeys(others) if other not in self.shown]

    @property
    def lines(self) -> list[dict[str, Value]]:
        """Whom each line is for."""
        return [{}] if self.by is None else [{self.by.name: value} for value in self.by.settings]

    @property
    def stated_values(self) -> list[Value]:
        return list(dict.fromkeys(self.along.levels or self.along.landmarks))

    def ratios(self, line: dict[str, Value], values: Iterable[Value]) -> pd.DataFrame:
        design, at = self.cohort.design_spec, list(values)
        people = rows_for(design, [line | {self.along.name: value} for value in at])
        return ratios_between(self.solution, people - rows_for(design, [{}])).drop(columns="p").set_axis(at)

    def grid(self, line: dict[str, Value]) -> Floats:
        """Values of a number across the middle 95% of the line's own people."""
        table = self.cohort.covariates
        if self.by is not None and self.by.makes_groups:
            table = table[table[self.by.name] == line[self.by.name]]
        low, high = round_percentiles(table[self.along.name].to_numpy(), _MOST_PEOPLE, steps=20)
        reference = float(self.along.reference)
        return np.union1d(np.linspace(low, high, _POINTS), [reference] if low < reference < high else [])

    @property
    def p_curved(self) -> float | None:
        """Against a straight effect, in every group. None if it is not curved."""
        own = [
            position
            for position, term in enumerate(self.cohort.design_spec.describe)
            if any(part and part.bend and part.covariate == self.along.name for part in (term, term.times))
        ]
        return wald_p(self.solution, own) if own else None

    @property
    def p_interaction(self) -> float | None:
        pair = {one.name for one in self.shown}
        own = [
            position
            for position, term in enumerate(self.cohort.design_spec.describe)
            if term.times is not None and {term.covariate, term.times.covariate} == pair
        ]
        return wald_p(self.solution, own) if own else None


def effect_shapes(solution: Solution, cohort: Cohort) -> list[EffectShape]:
    """One for each interaction, along a number if it has one; and one for each curve that those omit."""
    design, shapes = cohort.design_spec, []
    for pair in design.interactions:
        along, by = sorted(map(design.covariate, pair), key=lambda one: (one.makes_groups, not one.knots))
        shapes.append(EffectShape(solution, cohort, along, by))
    drawn = [shape.along for shape in shapes]
    curves = [
        EffectShape(solution, cohort, one) for one in design.covariates if one.knots and one not in drawn
    ]
    return curves + shapes

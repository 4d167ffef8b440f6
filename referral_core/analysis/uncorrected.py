"""The clinic's own figures, which ignore why people are referred. Each is made when first asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from referral_core.analysis.settings import ModelSettings
from referral_core.cohort.cohort import Cohort
from referral_core.errors import FitError
from referral_core.estimation.kaplan_meier import KaplanMeier, kaplan_meier
from referral_core.estimation.parameter_tables import coefficient_table
from referral_core.estimation.solution import Solution
from referral_core.inference import naive


@dataclass(frozen=True, eq=False, repr=False)
class Uncorrected:
    """Where there is no curve or table, there is the reason as text."""

    cohort: Cohort
    model: ModelSettings

    @cached_property
    def kaplan_meier(self) -> KaplanMeier:
        return kaplan_meier(self.cohort)

    @cached_property
    def delayed_entry(self) -> KaplanMeier | str:
        try:
            return kaplan_meier(self.cohort, delayed_entry=True, start=self.model.delayed_entry_start)
        except FitError as error:
            return str(error)

    @cached_property
    def naive_solution(self) -> Solution | str:
        return self._solved_by(naive.naive_solution)

    @cached_property
    def delayed_entry_solution(self) -> Solution | str:
        return self._solved_by(naive.delayed_entry_solution)

    @cached_property
    def naive_regression(self) -> pd.DataFrame | str:
        return _coefficients(self.naive_solution)

    @cached_property
    def delayed_entry_regression(self) -> pd.DataFrame | str:
        return _coefficients(self.delayed_entry_solution)

    def _solved_by(self, solve: Callable[[Cohort, str], Solution]) -> Solution | str:
        try:
            return solve(self.cohort, self.model.family)
        except FitError as error:
            return str(error)


def _coefficients(solution: Solution | str) -> pd.DataFrame | str:
    return solution if isinstance(solution, str) else coefficient_table(solution)

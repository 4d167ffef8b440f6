"""The clinic's own figures, which ignore why people are referred. Each is made when first asked for."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from referral_core.analysis.settings import ModelSettings
from referral_core.cohort.cohort import Cohort
from referral_core.errors import FitError
from referral_core.estimation.kaplan_meier import KaplanMeier, kaplan_meier
from referral_core.estimation.parameter_tables import coefficient_table, ratio_table
from referral_core.estimation.solution import Solution
from referral_core.inference.naive import delayed_entry_solution, naive_regression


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
    def naive_regression(self) -> pd.DataFrame | str:
        try:
            return naive_regression(self.cohort, self.model.family)
        except FitError as error:
            return str(error)

    @cached_property
    def delayed_entry_regression(self) -> pd.DataFrame | str:
        solution = self._delayed_entry_solution
        return solution if isinstance(solution, str) else coefficient_table(solution)

    def delayed_entry_ratios(self, hazard: bool) -> pd.DataFrame:
        """Time ratios or, for the Weibull, hazard ratios. Needs that regression."""
        assert not isinstance(self._delayed_entry_solution, str)
        return ratio_table(self._delayed_entry_solution, hazard)

    @cached_property
    def _delayed_entry_solution(self) -> Solution | str:
        try:
            return delayed_entry_solution(self.cohort, self.model.family)
        except FitError as error:
            return str(error)
